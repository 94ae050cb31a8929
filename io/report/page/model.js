// The mesh of the picture, and what is shown of it. Points lie in the unit ball.

const [FREE, SUPPORT, LOAD, CRACK, PLANE] = [0, 1, 2, 3, 4];

function decode(base64, ArrayType) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; ++i) bytes[i] = text.charCodeAt(i);
  return new ArrayType(bytes.buffer);
}

const model = {
  points: decode(data.mesh.points, Float32Array),
  middles: decode(data.mesh.middles, Uint8Array),
  triangles: decode(data.mesh.triangles, Int32Array),
  kinds: decode(data.mesh.kinds, Uint8Array),
  regions: decode(data.mesh.regions, Int16Array),
  faces: decode(data.mesh.faces, Int32Array),
};
model.vertexCount = model.points.length / 3;
// One triangle at each vertex. All of them have its kind and its region.
model.owners = new Int32Array(model.vertexCount);
model.triangles.forEach((vertex, i) => (model.owners[vertex] = Math.floor(i / 3)));
model.vertexKinds = Uint8Array.from(model.owners, (t) => model.kinds[t]);
model.hasCracks = model.kinds.includes(CRACK);
model.usedRegions = [...new Set(model.regions)].filter((r) => r >= 0).sort((a, b) => a - b);

for (const loadCase of data.cases) {
  loadCase.conditionOf = decode(loadCase.condition_of_triangle, Uint8Array);
}

// Where loads of several cases share their faces, only the last has glyphs. The others take the
// places that they have in another case, for their names and resultants.
const placedConditions = new Map(data.cases.flatMap(({ conditions }) =>
  conditions.filter(({ glyphs }) => glyphs.length > 0).map((each) => [each.label, each])));
for (const condition of data.cases.flatMap(({ conditions }) => conditions)) {
  const placed = placedConditions.get(condition.label);
  if (condition.glyphs.length > 0 || !placed) continue;
  condition.glyphs = placed.glyphs.map((glyph) =>
    ({ ...glyph, displacement: [0, 0, 0], traction: [0, 0, 0] }));
  condition.resultant &&=
    { ...condition.resultant, centre: placed.resultant.centre, at: placed.resultant.at };
}

const shown = {
  loadCase: data.cases[0],
  envelope: false, // With it, `loadCase` is the one that governs.
  hiddenRegions: new Set(),
  cracksOnly: false,
  motion: null, // The displacements of the vertices, or null.
};

const isShown = (triangle) =>
  shown.cracksOnly
    ? model.kinds[triangle] === CRACK
    : !shown.hiddenRegions.has(model.regions[triangle]);
const conditionAt = (triangle) =>
  shown.loadCase.conditions[shown.loadCase.conditionOf[triangle] - 1];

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
    // An edge between two middle nodes lies inside a quadratic element.
    if (!pair.every((vertex) => model.middles[vertex])) edges.all.push(...pair);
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

// Up to `most` places where a crack meets the surface, each with the surface's vertices there.
function findMouths(most) {
  const places = new Map();
  const key = (vertex) => triple(model.points, vertex).join();
  model.vertexKinds.forEach((kind, i) => kind === CRACK && places.set(key(i), []));
  if (places.size === 0) return [];
  model.vertexKinds.forEach((kind, i) => kind === FREE && places.get(key(i))?.push(i));
  const mouths = [...places.values()].filter((vertices) => vertices.length > 0);
  return mouths.filter((_, i) => i % Math.ceil(mouths.length / most) === 0);
}

// A crack has only its jump. The picture moves it along with the nearest points of its mouth.
function motionOfCrack(point) {
  let [sum, total] = [[0, 0, 0], 0];
  for (const vertices of shown.motion ? model.mouths : []) {
    const gap = minus(point, triple(model.points, vertices[0]));
    const weight = 1 / (dot(gap, gap) ** 2 + 1e-30);
    for (const i of vertices) {
      sum = plus(sum, times(weight / vertices.length, triple(shown.motion, i)));
    }
    total += weight;
  }
  return times(1 / (total || 1), sum);
}

model.normals = vertexNormals();
model.section = findSection();
model.edges = findEdges();
model.mouths = findMouths(48);
