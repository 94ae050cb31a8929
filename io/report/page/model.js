// The mesh of the picture, and the fields on it. Points lie in the unit ball.

const [FREE, SUPPORT, LOAD, CRACK, PLANE] = [0, 1, 2, 3, 4];
const KIND_NAMES = ["free", "support", "load", "crack", "plane"];
const KIND_COLOURS = [
  [205, 211, 219], [47, 111, 208], [236, 112, 28], [150, 96, 200], [232, 236, 240],
];
const cssColour = (rgb) => `rgb(${rgb.join(" ")})`;

function decode(base64, ArrayType) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; ++i) bytes[i] = text.charCodeAt(i);
  return new ArrayType(bytes.buffer);
}

function decodeShares({ unit: step, shares }) {
  return Float64Array.from(decode(shares, Int16Array), (share) => share * step);
}

const model = {
  points: decode(data.mesh.points, Float32Array),
  displacement: decodeShares(data.mesh.displacement),
  stress: decodeShares(data.mesh.stress),
  triangles: decode(data.mesh.triangles, Int32Array),
  kinds: decode(data.mesh.kinds, Uint8Array),
  conditions: decode(data.mesh.conditions, Uint8Array),
};
model.vertexCount = model.points.length / 3;
model.vertexKinds = new Uint8Array(model.vertexCount);
model.triangles.forEach((vertex, i) => {
  model.vertexKinds[vertex] = model.kinds[Math.floor(i / 3)];
});

const triple = (array, i) => [array[3 * i], array[3 * i + 1], array[3 * i + 2]];
const toModel = (point) => times(1 / data.mesh.radius, minus(point, data.mesh.centre));
const fromModel = (point) => plus(times(data.mesh.radius, point), data.mesh.centre);

function vertexNormals() {
  const normals = new Float32Array(model.points.length);
  for (let t = 0; t < model.kinds.length; ++t) {
    const corners = triple(model.triangles, t);
    const [a, b, c] = corners.map((vertex) => triple(model.points, vertex));
    const area = cross(minus(b, a), minus(c, a));
    for (const vertex of corners) {
      for (let axis = 0; axis < 3; ++axis) normals[3 * vertex + axis] += area[axis];
    }
  }
  for (let i = 0; i < model.vertexCount; ++i) normals.set(unit(triple(normals, i)), 3 * i);
  return normals;
}

// Vertices are doubled along sharp edges and changes of condition, so there an edge has one
// triangle. Returns pairs of vertices.
function findEdges() {
  const n = model.vertexCount;
  const keys = Float64Array.from(model.triangles, (a, i) => {
    const b = model.triangles[i % 3 === 2 ? i - 2 : i + 1];
    return Math.min(a, b) * n + Math.max(a, b);
  }).sort();
  const edges = { all: [], sharp: [] };
  keys.forEach((key, i) => {
    if (key === keys[i - 1]) return;
    const pair = [Math.floor(key / n), key % n];
    if (model.vertexKinds[pair[0]] === PLANE) return;
    edges.all.push(...pair);
    if (key !== keys[i + 1]) edges.sharp.push(...pair);
  });
  return edges;
}

// The first plane of points, with each vertex's distance from it; or null.
function findSection() {
  const first = model.vertexKinds.indexOf(PLANE);
  if (first < 0) return null;
  const [origin, normal] = [triple(model.points, first), triple(model.normals, first)];
  const distance = (point) => dot(minus(point, origin), normal);
  const distances = Float32Array.from(model.vertexKinds, (kind, i) =>
    kind === PLANE ? 0 : distance(triple(model.points, i)));
  return { normal, distance, distances };
}

model.normals = vertexNormals();
model.section = findSection();
model.edges = findEdges();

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

// Cracks have no stress.
const ofStress = (measure) => (i) =>
  model.vertexKinds[i] === CRACK ? NaN : measure(model.stress.subarray(6 * i, 6 * i + 6));

const FIELDS = {
  von_mises: { name: "von Mises stress", at: ofStress(vonMises) },
  greatest_principal: { name: "Greatest principal stress", at: ofStress((s) => principal(s, 0)) },
  least_principal: { name: "Least principal stress", at: ofStress((s) => principal(s, 1)) },
};
["xx", "yy", "zz", "xy", "yz", "xz"].forEach((axes, k) => {
  FIELDS[`s${axes}`] = { name: `Stress ${axes}`, at: ofStress((s) => s[k]) };
});
const MOTION = model.kinds.every((kind) => kind === CRACK) ? "Displacement jump" : "Displacement";
FIELDS.displacement = { name: MOTION, at: (i) => Math.hypot(...triple(model.displacement, i)) };
["x", "y", "z"].forEach((axis, k) => {
  FIELDS[`u${axis}`] = { name: `${MOTION} ${axis}`, at: (i) => model.displacement[3 * i + k] };
});
FIELDS.conditions = { name: "Supports and loads", at: () => NaN };

// A field's values at the vertices; `sorted` holds those that exist.
function fieldValues(key) {
  const field = FIELDS[key];
  if (!field.values) {
    field.values = Float64Array.from({ length: model.vertexCount }, (_, i) => field.at(i));
    field.sorted = field.values.filter(Number.isFinite).sort();
  }
  return field;
}
