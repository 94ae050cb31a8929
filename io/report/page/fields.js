// The fields of the report, in one load case or as the envelope of all.

function decodeShares({ unit: step, shares }) {
  return Float64Array.from(decode(shares, Int16Array), (share) =>
    (share === -32768 ? NaN : share * step));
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
  FIELDS[key] = { name, compute, unit: /^(u.|displacement)$/.test(key) ? "length" : "stress" };
}

// Cracks have no stress.
const ofStress = (measure) => ({ stress }, i) =>
  model.vertexKinds[i] === CRACK ? NaN : measure(stress.subarray(6 * i, 6 * i + 6), i);
const HAS_STRESS = model.kinds.some((kind) => kind !== CRACK);
const MOTION = HAS_STRESS ? "Displacement" : "Displacement jump";

// A plane of points has an allowable stress only if all materials agree on it.
function allowableAt(vertex) {
  const region = model.regions[model.owners[vertex]];
  const [first, ...rest] = region < 0 ? data.materials : [data.materials[region]];
  return (rest.every(({ allowable }) => allowable === first.allowable) && first.allowable) || NaN;
}

function addGoodmanField({ between, names, endurance, ultimate }) {
  const compute = () => {
    const [first, second] = between.map((index) => fieldsOf(data.cases[index]).stress);
    const usage = ofStress((s, i) => {
      const half = (sign) => vonMises(s.map((x, k) => (x + sign * second[6 * i + k]) / 2));
      return half(-1) / endurance + half(1) / ultimate;
    });
    return { values: Float64Array.from(model.owners, (_, i) => usage({ stress: first }, i)) };
  };
  FIELDS.fatigue = { name: "1 / safety factor", compute, ofCases: names.join(" to ") };
}

function addCylindricalFields({ axis, point }) {
  const component = (a, b) => ofStress(([xx, yy, zz, xy, yz, xz], i) => {
    const hoop = unit(cross(axis, minus(fromModel(triple(model.points, i)), point)));
    const frame = [cross(hoop, axis), hoop, axis];
    return dot(frame[a], [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]].map((r) => dot(r, frame[b])));
  });
  [["Radial stress", 0, 0], ["Hoop stress", 1, 1], ["Axial stress", 2, 2],
    ["Shear, radial and hoop", 0, 1], ["Shear, hoop and axial", 1, 2],
    ["Shear, radial and axial", 0, 2],
  ].forEach(([name, a, b]) => addField(`s${"rta"[a]}${"rta"[b]}`, name, component(a, b)));
}

if (data.summary.envelope.utilisation) {
  addField("utilisation", "Utilisation", ofStress((s, i) => vonMises(s) / allowableAt(i)));
  delete FIELDS.utilisation.unit;
}
if (data.summary.fatigue && data.fatigue.between.every((index) => data.cases[index])) {
  addGoodmanField(data.fatigue);
}
addField("von_mises", "von Mises stress", ofStress(vonMises));
addField("error", "Error of von Mises stress", ({ error }, i) =>
  model.vertexKinds[i] === FREE ? error[i] : NaN);
addField("tresca", "Tresca stress", ofStress((s) => principal(s, 0) - principal(s, 1)));
addField("greatest_principal", "Greatest principal stress",
  ofStress((s) => principal(s, 0)), (x) => x);
addField("least_principal", "Least principal stress",
  ofStress((s) => principal(s, 1)), (x) => -x);
["xx", "yy", "zz", "xy", "yz", "xz"].forEach((axes, k) => {
  addField(`s${axes}`, `Stress ${axes}`, ofStress((s) => s[k]));
});
if (data.cylindrical) addCylindricalFields(data.cylindrical);
addField("displacement", MOTION, ({ displacement }, i) => Math.hypot(...triple(displacement, i)));
["x", "y", "z"].forEach((axis, k) => {
  addField(`u${axis}`, `${MOTION} ${axis}`, ({ displacement }, i) => displacement[3 * i + k]);
});
// What only some jobs have: its name, its unit, and which value an envelope keeps.
const FURTHER_FIELDS = {
  strength_factor: ["Strength factor", null, (x) => -x],
  tension: ["Tension (1) or none (0)"],
  coulomb: ["Change of Coulomb stress", "stress", (x) => x],
  temperature: ["Temperature", null, (x) => x],
  heat_flux: ["Heat flux"],
  contact_pressure: ["Contact pressure", "stress"],
  gap: ["Gap", "length"],
  slip: ["Slip", "length"],
  contact_state: ["Contact: open (0), slipping (1), stuck (2)"],
};
if (data.domain === "half_space") {
  addField("settlement", "Settlement", ({ displacement }, i) => -dot(triple(displacement, i), data.up));
  FIELDS.settlement.unit = "length";
}
if (!data.has_stress) Object.keys(FIELDS).forEach((key) => delete FIELDS[key]);
for (const [key, [name, kind, rank]] of Object.entries(FURTHER_FIELDS)) {
  if (!data.cases[0].fields[key]) continue;
  addField(key, name, (fields, i) => fields[key][i], rank);
  FIELDS[key].unit = kind;
}
addCategories();

// At a triangle's highest corner.
function governingCase(triangle) {
  const { values, governing } =
    fieldValues(model.kinds[triangle] === CRACK ? "displacement" : "von_mises");
  const index =
    governing[triple(model.triangles, triangle).reduce((a, b) => (values[b] > values[a] ? b : a))];
  return { name: data.cases[index].name, colour: paletteColour(index) };
}

if (data.cases.length > 1 && data.has_stress) FIELDS.governing = { name: "Governing case", category: governingCase };
