// What the model can be coloured by. A colouring has `compute()`, which gives a value for each
// vertex, or `category(triangle)`, which gives a name and a colour.

const KIND_NAMES = ["free", "support", "load", "crack", "plane"];
const KIND_COLOURS = [
  [205, 211, 219], [47, 111, 208], [236, 112, 28], [150, 96, 200], [232, 236, 240],
];
const cssColour = (rgb) => `rgb(${rgb.join(" ")})`;
const PALETTE = [
  [120, 170, 225], [240, 170, 100], [130, 200, 140], [225, 130, 135], [175, 150, 215],
  [200, 170, 135], [235, 165, 210], [205, 205, 110], [115, 205, 210], [170, 178, 188],
];
const paletteColour = (index) => PALETTE[index % PALETTE.length];
const ofKind = (kind) => ({ name: KIND_NAMES[kind], colour: KIND_COLOURS[kind] });

const FIELDS = {};

function addCategories() {
  FIELDS.conditions = {
    name: "Supports and loads",
    category: (t) => ofKind(conditionAt(t)?.kind ?? model.kinds[t]),
  };
  if (model.usedRegions.length < 2) return;
  const ofRegion = (region) => ({ name: data.regions[region], colour: paletteColour(region) });
  FIELDS.regions = {
    name: element("regions").firstChild.textContent,
    category: (t) => (model.regions[t] < 0 ? ofKind(PLANE) : ofRegion(model.regions[t])),
  };
}

const fieldCache = new Map();

// A field's values at the vertices that are shown. `sorted` holds those that exist, `colours` has
// one for each triangle of a category, and `legend` lists those by name.
function fieldValues(key) {
  if (!fieldCache.has(key)) {
    const field = FIELDS[key];
    const computed = field.compute?.() ?? { values: new Float64Array(model.vertexCount).fill(NaN) };
    const values = computed.values.map((value, i) => (isShown(model.owners[i]) ? value : NaN));
    const legend = new Map();
    const colours = field.category && Array.from(model.kinds, (_, t) => {
      const { name, colour } = field.category(t);
      if (name && isShown(t)) legend.set(name, colour);
      return colour;
    });
    const sorted = values.filter(Number.isFinite).sort();
    fieldCache.set(key, { ...computed, name: field.name, values, sorted, colours, legend });
  }
  return fieldCache.get(key);
}
