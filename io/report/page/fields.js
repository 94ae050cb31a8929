// The fields of the report, in one load case or as the envelope of all.

function decodeShares({ unit: step, shares }) {
  return Float64Array.from(decode(shares, Int16Array), (share) => share * step);
}

function fieldsOf(loadCase) {
  loadCase.decoded ??= Object.fromEntries(
    Object.entries(loadCase.fields).map(([key, shares]) => [key, decodeShares(shares)]));
  return loadCase.decoded;
}

function vonMises([xx, yy, zz, xy, yz, xz]) {
  const normal = (xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2;
  return Math.sqrt(normal / 2 + 3 * (xy * xy + yz * yz + xz * xz));
}

// The trigonometric roots of the characteristic polynomial: `turn` 0 is the greatest, 1 the least.
function principal(s, turn) {
  const mean = (s[0] + s[1] + s[2]) / 3;
  const radius = vonMises(s) / 3;
  if (radius === 0) return mean;
  const [xx, yy, zz, xy, yz, xz] = Array.from(s, (x, i) => (i < 3 ? x - mean : x) / radius);
  const determinant = dot([xx, xy, xz], cross([xy, yy, yz], [xz, yz, zz]));
  const angle = Math.acos(Math.max(-1, Math.min(1, determinant / 2)));
  return mean + 2 * radius * Math.cos((angle + 2 * Math.PI * turn) / 3);
}

// Adds the field `at(fields, vertex)`. Its envelope takes the value with the greatest `rank`, and
// `governing` tells from which case.
function addField(key, name, at, rank = Math.abs) {
  const compute = () => {
    const values = new Float64Array(model.vertexCount).fill(NaN);
    const governing = new Uint8Array(model.vertexCount);
    (shown.envelope ? data.cases : [shown.loadCase]).forEach((loadCase, index) => {
      const fields = fieldsOf(loadCase);
      for (let i = 0; i < values.length; ++i) {
        const value = at(fields, i);
        if (index === 0 || rank(value) > rank(values[i])) {
          [values[i], governing[i]] = [value, index];
        }
      }
    });
    return { values, governing };
  };
  FIELDS[key] = { name, compute };
}

// Cracks have no stress.
const ofStress = (measure) => ({ stress }, i) =>
  model.vertexKinds[i] === CRACK ? NaN : measure(stress.subarray(6 * i, 6 * i + 6));
const HAS_STRESS = model.kinds.some((kind) => kind !== CRACK);
const MOTION = HAS_STRESS ? "Displacement" : "Displacement jump";

addField("von_mises", "von Mises stress", ofStress(vonMises));
addField("error", "Error of von Mises stress", ({ error }, i) =>
  model.vertexKinds[i] === FREE ? error[i] : NaN);
addField("greatest_principal", "Greatest principal stress",
  ofStress((s) => principal(s, 0)), (x) => x);
addField("least_principal", "Least principal stress",
  ofStress((s) => principal(s, 1)), (x) => -x);
["xx", "yy", "zz", "xy", "yz", "xz"].forEach((axes, k) => {
  addField(`s${axes}`, `Stress ${axes}`, ofStress((s) => s[k]));
});
addField("displacement", MOTION, ({ displacement }, i) => Math.hypot(...triple(displacement, i)));
["x", "y", "z"].forEach((axis, k) => {
  addField(`u${axis}`, `${MOTION} ${axis}`, ({ displacement }, i) => displacement[3 * i + k]);
});
addCategories();

// At a triangle's highest corner.
function governingCase(triangle) {
  const { values, governing } =
    fieldValues(model.kinds[triangle] === CRACK ? "displacement" : "von_mises");
  const index =
    governing[triple(model.triangles, triangle).reduce((a, b) => (values[b] > values[a] ? b : a))];
  return { name: data.cases[index].name, colour: paletteColour(index) };
}

if (data.cases.length > 1) FIELDS.governing = { name: "Governing case", category: governingCase };
