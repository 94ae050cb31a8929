// The face picker: a click on a face tells what it is, and copies its selector.

const PICKED_COLOUR = [255, 214, 10];
const MOST_ROWS = 2000;
const faces = new Map(data.faces.map((face) => [face.number, face]));
const picked = new Set();

FIELDS.faces = {
  name: "Faces",
  category: (t) =>
    (model.kinds[t] === CRACK ? ofKind(CRACK) : { colour: paletteColour(model.faces[t]) }),
};
addCategories();
for (const field of Object.values(FIELDS)) {
  const { category } = field;
  field.category = (t) =>
    (picked.has(model.faces[t]) ? { name: "picked", colour: PICKED_COLOUR } : category(t));
}

function shapeText({ kind, radius, direction }) {
  const name = kind === "plane" ? "normal" : "axis";
  const along = direction ? `, ${name} (${numbers(direction, 10).join(", ")})` : "";
  return kind + (radius ? `, radius ${number(radius, 0, 3)}` : "") + along;
}

const extentText = ({ extent }) => numbers(extent).join(" × ");

function faceLines(face) {
  return [
    `face ${face.number}: ${shapeText(face)}`,
    `area ${number(face.area)}, extent ${extentText(face)}`,
    face.groups.length > 0 && `in group ${face.groups.join(", ")}`,
    data.solids.length > 1 && face.solids.length > 0 && `of solid ${face.solids.join(" and ")}`,
  ].filter(Boolean);
}

// The selector stays in its box, ready for Ctrl-C, where the browser keeps the clipboard closed.
function offer(lines, selector) {
  const box = element("selector");
  element("picked").value = lines.join("\n");
  box.value = selector;
  element("copied").value = "";
  if (!selector) return;
  box.focus({ preventScroll: true });
  box.select();
  const tell = (copied) =>
    (element("copied").value = copied ? "Copied." : "Press Ctrl-C to copy it.");
  tell(document.execCommand("copy"));
  navigator.clipboard?.writeText(box.value).then(() => tell(true), () => {});
}

const keyed = (key, values) => `{"${key}": [${values.join(", ")}]}`;

// A point on a face survives a revision of the part, which its number may not.
function selectorOf(ids) {
  if (ids.length === 0) return "";
  if (element("by-number").checked) return keyed("faces", ids);
  const parts = ids.map((id) => faces.get(id)).map(({ number: id, point }) =>
    (point ? keyed("face_at", point) : keyed("faces", [id])));
  return parts.length === 1 ? parts[0] : `[${parts.join(", ")}]`;
}

function offerFaces() {
  const ids = [...picked].sort((a, b) => a - b);
  const area = ids.reduce((sum, id) => sum + faces.get(id).area, 0);
  const many = ids.length > 0 ? `${ids.length} faces, area ${number(area)}` : "Click a face.";
  offer(ids.length === 1 ? faceLines(faces.get(ids[0])) : [many], selectorOf(ids));
}

function pick(face, event) {
  if (!(event.shiftKey || event.ctrlKey || event.metaKey)) picked.clear();
  if (faces.has(face) && !picked.delete(face)) picked.add(face);
  offerFaces();
  fieldCache.clear();
  controls.change({});
}

// Turns the view to the vertex of a face that is nearest to its centre.
function showFace(face, event) {
  const centre = toModel(face.centre);
  let [best, least] = [-1, Infinity];
  model.owners.forEach((triangle, i) => {
    if (model.faces[triangle] !== face.number) return;
    const gap = Math.hypot(...minus(triple(model.points, i), centre));
    if (gap < least) [best, least] = [i, gap];
  });
  const size = (4 * Math.hypot(...face.extent)) / data.mesh.radius;
  if (best >= 0) viewer.focusOn(best, Math.min(2.5, Math.max(0.2, size)));
  pick(face.number, event);
}

function fillFaces() {
  const rows = data.faces.slice(0, MOST_ROWS).map((face) => [`${face.number}`, shapeText(face),
    face.groups.join(", "), place(face.centre), number(face.area), extentText(face)]);
  fill("faces", true,
    table(["Face", "Kind", "Groups", "Centre", "Area", "Extent"], rows, 4,
      (i, event) => showFace(data.faces[i], event)),
    note(rows.length < faces.size ? `The picture has ${count(faces.size - rows.length)} more.`
      : "A click on a row turns the view to that face."));
}

function fillSolids() {
  const rows = data.solids.map((solid, i) =>
    [withSwatch(paletteColour(i), `${solid.number}`), solid.names.join(", "), extentText(solid)]);
  const choose = (i) => {
    const { number: id } = data.solids[i];
    picked.clear();
    offer([`solid ${id}, extent ${rows[i][2]}`], keyed("solids", [id]));
    fieldCache.clear();
    controls.change({ field: FIELDS.regions ? "regions" : "faces" });
  };
  fill("solids", rows.length > 1, table(["Solid", "Names", "Extent"], rows, 2, choose),
    note('A click on a row copies the region, for the key "in" of "materials".'));
}

function showCase() {
  const { conditions, loads } = shown.loadCase;
  const rows = conditions.map(({ label: name, kind, description }) =>
    [withSwatch(KIND_COLOURS[kind], name), description]).concat(fieldLoadRows(loads));
  fill("boundary", rows.length > 0, table(null, rows, 2));
}

const hasConditions = data.cases.some(({ conditions }) => conditions.length > 0);
const controls = new Controls({
  field: hasConditions ? "conditions" : "faces",
  showCase,
  describe: ({ triangle, point }) => [
    ...(faces.has(model.faces[triangle]) ? faceLines(faces.get(model.faces[triangle])) : []),
    `at ${place(point)}`,
  ],
  click: (hit, event) => pick(hit && model.faces[hit.triangle], event),
});
const { viewer } = controls;
element("title").append(document.title);
element("subtitle").append(`${count(faces.size)} faces`);
if (data.defect) notice("bad", "A solve would be refused: ", data.defect);
for (const warning of data.warnings) notice("", "Warning: ", warning);
element("by-number").onchange = offerFaces;
controls.start();
pick(null, {});
fillSolids();
fillFaces();
