// What the results rest on: the files, materials, supports, loads and cracks, as the job gives them.

const MOST_LOAD_FIGURES = 6;
const GROWTH_LAWS = {
  paris: "Paris: da/dN = C ΔK^m",
  walker: "Walker: da/dN = C (ΔK / (1 − R)^(1 − gamma))^m",
  nasgro: "NASGRO, after Forman and Mettu",
};
const UNITS_OF_KEYS = {
  displacement: "length", at: "length", force: "force", bearing: "force", moment: "moment",
  pressure: "stress", traction: "stress", centre: "length", radii: "length",
};

// A value of the job with all its digits.
function spelled(value) {
  if (value === null) return "free";
  if (Array.isArray(value)) {
    const more = value.length > 24 ? `, and ${count(value.length - 24)} more` : "";
    return `(${value.slice(0, 24).map(spelled).join(", ")}${more})`;
  }
  if (typeof value !== "object") return typeof value === "number" ? withMinus(`${value}`) : `${value}`;
  return Object.entries(value).filter(([, item]) => item !== false).map(([key, item]) =>
    (item === true ? key : `${key} ${inUnit(spelled(item), UNITS_OF_KEYS[key])}`)).join(", ");
}

// The item of the job at a place such as "cases[1].boundary[0]". A host's condition has none.
const jobItem = (place) =>
  place.split(/[.[\]]+/).filter(Boolean).reduce((item, key) => item?.[key], data.job);

function fillInputs() {
  const { inputs, accuracy, release } = data.summary;
  const units = ["length", "force", "stress"].filter(unitOf).map((kind) => `${kind} ${unitOf(kind)}`);
  const { parameters, scale } = data.job?.mesh ?? {};
  const rows = [
    ["Date", data.date],
    ["Program", `Betti ${release}: boundary elements, linear elastic, small strains`],
    ...inputs.map(({ file, sha256 }) =>
      ["Input", make("span", "", `${file}, SHA-256 `, make("code", "", sha256))]),
    data.job_was_changed && ["", "Keys were set after the job's file was read. " +
      "This page lists the values that were solved."],
    parameters && ["Parameters", spelled(parameters)],
    scale && ["Scale", `${spelled(scale)} times the file's lengths`],
    ["Units", units.join(", ") || "not named; any that are consistent"],
    ["Accuracy", accuracy ? `${errorText(accuracy)} asked for` : "that of the given mesh"],
    ...["in_situ", "coulomb", "reference_temperature"].map((key) =>
      data.job?.[key] !== undefined && [key.replace("_", " "), spelled(data.job[key])]),
    data.cylindrical && ["Cylindrical frame",
      `the axis a runs along ${vector(data.cylindrical.axis)} through ${place(data.cylindrical.point)}`],
  ];
  fill("basis", true, table(null, rows.filter(Boolean), 2));
}

function fillMaterials() {
  const rows = data.materials.map(({ young, poisson, density, expansion, allowable, conductivity }, i) => {
    const { in: region, thickness, strength } = jobItem(data.regions[i]) ?? {};
    const rest = data.materials.length > 1 ? "the rest" : "all";
    const where = thickness ? `a layer ${inUnit(spelled(thickness), "length")} thick` : region;
    return [data.regions[i], spelled(where ?? (i === 0 ? rest : "")), ...(data.has_stress ? [number(young, 0, 6), number(poisson)] : ["–", "–"]),
      ...[density, expansion, allowable, conductivity].map((x) => number(x || null, 0, 6)),
      spelled(strength ?? "–")];
  });
  fill("materials", true, table(["Material", "In", headed("Young's modulus", "stress"),
    "Poisson's ratio", "Density", "Expansion", headed("Allowable", "stress"), "Conductivity", "Strength"], rows, 2));
}

// From the side on which most of the supports and loads show.
function drawLoadFigure(canvas, loadCase) {
  shown.loadCase = loadCase;
  const state = { field: "conditions", low: 0, high: 1, cut: 0, surface: true, glyphs: true };
  const figure = new Viewer(canvas, state);
  const score = (angles) => {
    figure.camera.turnTo(...angles);
    return loadCase.conditions.filter(({ glyphs }) =>
      glyphs.some(({ normal }) => dot(normal, figure.camera.towards) > 0.2)).length;
  };
  figure.camera.turnTo(...OBLIQUE_VIEWS.reduce((a, b) => (score(b) > score(a) ? b : a)));
  figure.refresh();
  figure.fit();
  figure.camera.zoom(0.85);
  figure.draw(2);
}

function fillLoading() {
  const cases = data.cases.filter((each) => !each.is_combination);
  const listed = new Set();
  const rows = cases.flatMap(({ name: ofCase, conditions, loads }) => [
    ...conditions.filter(({ label }) => !label.startsWith("cracks") && !listed.has(label)).map(
      ({ label, name, kind, description }) => {
        listed.add(label);
        const { on, name: _, ...values } = jobItem(label) ?? {};
        return [/^(cases|stages)/.test(label) ? ofCase : "all", withSwatch(KIND_COLOURS[kind], name),
          on === undefined ? "" : spelled(on), spelled(values) || description];
      }),
    ...fieldLoadRows(loads).map(([name, value]) =>
      [ofCase || "all", withSwatch(KIND_COLOURS[LOAD], name), "the whole solid", value]),
  ]).sort((a, b) => (b[0] === "all") - (a[0] === "all"));
  const sums = (data.job?.combinations ?? []).map(({ name, factors }) => [name,
    Object.entries(factors).map(([each, factor]) => `${spelled(factor)} × ${each}`).join(" + ")]);
  const canvases = cases.slice(0, MOST_LOAD_FIGURES).map(() => make("canvas", ""));
  fill("loading", rows.length > 0, make("div", "charts", ...canvases),
    table(["Case", "Name", "On", "Given"], rows, 4),
    ...(sums.length > 0 ? [table(["Combination", "What it adds to the loads of all"], sums, 2)] : []));
  canvases.forEach((canvas, i) => drawLoadFigure(canvas, cases[i]));
}

function fillFlaws() {
  const { cracks = [], growth = {} } = data.job ?? {};
  const rows = [...cracks.slice(0, 200).map((crack, i) => [`cracks[${i}]`, spelled(crack)]),
    ...Object.entries(growth).map(([key, value]) => [GROWTH_LAWS[key] ?? key, spelled(value)])];
  fill("flaws", rows.length > 0, table(null, rows, 2));
}

function fillBasis() {
  fillInputs();
  fillMaterials();
  fillLoading();
  fillFlaws();
}
