// The cards and tables of the report.

// The summary, with the answers of the load case that is shown.
let summary;

function leftOut(key) {
  const rest = summary.counts[key] - summary[key].length;
  return rest > 0 ? [note(`${count(rest)} more are in summary.json.`)] : [];
}

function charts(sources) {
  const parse = (svg) => new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  return make("div", "charts", ...sources.map(parse));
}

const withError = (value, share, kind) => make("span", "", number(value),
  make("small", "", inUnit("", kind) + (share === null ? "" : ` ± ${errorText(share)}`)));

// In the envelope, each figure is that of the case that governs it.
function fillCards() {
  const { error, growth } = summary;
  const card = (name, value, detail) =>
    element("cards").append(make("div", "card", name, make("strong", "", value), detail));
  const cardsOf = (figure, add) => {
    const { name, answers } = (shown.envelope && data.governing[figure]) || shown.loadCase;
    const ofCase = data.case_count > 0 ? `, in ${name}` : "";
    add(answers, (title, value, detail) => card(title, value, detail + ofCase));
  };
  element("cards").replaceChildren();
  addFeatureCards(card);
  if (!data.has_stress) return;
  const usage = shown.envelope ? summary.envelope.utilisation : summary.utilisation;
  if (usage) {
    const name = usage.case ?? shown.loadCase.name;
    card("Utilisation", withError(usage.value, usage.error),
      `at ${place(usage.at)}${name ? `, in ${name}` : ""}`);
  }
  if (summary.fatigue) {
    card("Safety factor in fatigue", withError(summary.fatigue.safety_factor, summary.fatigue.error),
      `at ${place(summary.fatigue.at)}`);
  }
  cardsOf("stress", ({ max, estimate }, add) => {
    if (!max.von_mises_at) return;
    add("Peak von Mises, surface", withError(max.von_mises_regular, estimate.von_mises, "stress"),
      `at ${place(max.von_mises_regular_at)}`);
    if (max.von_mises_inside) {
      add("Peak von Mises, inside",
        withError(max.von_mises_inside, estimate.von_mises_inside, "stress"),
        `at ${place(max.von_mises_inside_at)}`);
    }
    if (max.von_mises_is_singular) {
      add("Singular peak", withError(max.von_mises, null, "stress"),
        `grows with every finer mesh; at ${place(max.von_mises_at)}`);
    }
  });
  cardsOf("displacement", ({ max, estimate }, add) =>
    add(`Largest ${MOTION.toLowerCase()}`,
      withError(max.displacement, estimate.displacement, "length"),
      `at ${place(max.displacement_at)}`));
  cardsOf("K", ({ cracks, counts }, add) => {
    if (cracks.length === 0 || cracks.length < counts.cracks) return;
    const worst = cracks.reduce((a, b) => (b.K1.max > a.K1.max ? b : a));
    add("Largest K1", withError(worst.K1.max, worst.K1.error), `on crack ${cracks.indexOf(worst)}`);
  });
  if (growth) {
    card("Cycles", withError(growth.cycles, growth.error),
      growth.stopped_by ? `stopped by ${growth.stopped_by}` : "so far");
  }
  if (error) {
    card("Displacement error", number(error.displacement), `traction ${number(error.traction)}`);
  }
}

function fillCases(choose) {
  const ifChecked = (cell) => (summary.envelope.utilisation ? [cell] : []);
  const rows = data.cases.map(({ name, answers: { max, estimate, ...answers } }, i) => [
    withSwatch(paletteColour(i), name),
    max.von_mises_regular_at ? place(max.von_mises_regular_at) : "–",
    withError(max.von_mises_regular, estimate.von_mises),
    ...ifChecked(withError(answers.utilisation?.value, answers.utilisation?.error)),
    withError(max.displacement, estimate.displacement),
    withError(answers.strain_energy, answers.strain_energy && estimate.strain_energy),
  ]);
  const heads = ["Case", "Peak at", headed("Peak von Mises", "stress"), ...ifChecked("Utilisation"),
    headed("Largest displacement", "length"), headed("Strain energy", "moment")];
  const rest = data.case_count - rows.length;
  fill("cases", data.case_count > 0, table(heads, rows, 2, choose),
    note(`The tables below are those of the case ${shown.loadCase.name}.`),
    hint("A click on a row shows that case."),
    ...(rest > 0 ? [note(`${count(rest)} more are in summary.json, and not in the picture.`)]
      : []));
}

const CYLINDRICAL_HEADS = ["σrr", "σθθ", "σaa", "σrθ", "σθa", "σra"];

// The principal values of some stresses, and their components in the job's cylindrical frame.
function readings(entries) {
  const heads = ["σ1", "σ2", "σ3", "Tresca", ...(data.cylindrical ? CYLINDRICAL_HEADS : [])];
  const cells = ({ principal_stress: values, tresca, cylindrical_stress: turned }) =>
    numbers([...values, tresca, ...(turned ?? [])], Math.hypot(...values));
  return [[...heads, "Error"], entries.map((entry) =>
    [...cells(entry), entry.singular ? "–" : errorText(entry.stress_error)])];
}

const stressNote = () => (unitOf("stress") ? `Stresses are in ${unitOf("stress")}. ` : "");

function fillHotSpots(choose) {
  const { max, estimate, hot_spots: spots } = summary;
  const [heads, cells] = readings(spots);
  const rows = spots.map(({ at, face, von_mises: mises, error, singular }, i) =>
    [`H${i}`, place(at), singular ? "singular" : "regular", `${face ?? "–"}`,
      withError(mises, singular ? null : error), ...cells[i]]);
  const peaks = [["Greatest principal stress", "greatest_principal"],
    ["Least principal stress", "least_principal"], ["Tresca stress", "tresca"],
  ].filter(([, key]) => max[`${key}_regular_at`]).map(([name, key]) =>
    [name, place(max[`${key}_regular_at`]), withError(max[`${key}_regular`], estimate[key])]);
  fill("hot_spots", rows.length > 0,
    table(["Spot", "Point", "Kind", "Face", "von Mises", ...heads], rows, 3, choose),
    table(["Peak outside the singular zones", "Point", "Value"], peaks, 2),
    note(`${stressNote()}The stress at a singular spot has no limit: ` +
      "to judge it, model the fillet or the support as it really is."),
    hint("A click on a row turns the view to it."));
}

const LOAD_HEADS = [["F", "force"], ["M", "moment"]].flatMap(([letter, kind]) =>
  [..."xyz"].map((axis) => headed(letter + axis, kind)));

function fillBoundary() {
  const { boundary, imbalance } = summary;
  const largest = (key) => Math.max(...boundary.map((entry) => Math.hypot(...entry[key])));
  const reach = Math.hypot(...data.mesh.centre) + data.mesh.radius;
  const forceScale = Math.max(largest("force"), largest("moment") / reach);
  const momentScale = Math.max(largest("moment"), forceScale * data.mesh.radius);
  const loads = (force, moment) => [...numbers(force, forceScale), ...numbers(moment, momentScale)];
  const rows = boundary.map(({ area, force, moment, error }, i) => {
    const { name = `boundary ${i}`, kind = FREE, description = "" } =
      shown.loadCase.conditions[shown.loadCase.boundary[i]] ?? {};
    const { translation, rotation } = boundary[i];
    const motion =
      translation ? `; moves by ${vector(translation)}, turns by ${vector(rotation)}` : "";
    return [withSwatch(KIND_COLOURS[kind], name), description + motion, number(area),
      ...loads(force, moment), errorText(error)];
  });
  if (boundary.length > 1 && boundary.length === summary.counts.boundary) {
    const sum = (key) => boundary.map((entry) => entry[key]).reduce(plus);
    rows.push([make("b", "", "Sum"), "", "", ...loads(sum("force"), sum("moment")), ""]);
  }
  const balance = imbalance
    ? ` With any weight, the net force is ${percent(imbalance.force)} of the loads and the net ` +
      `moment ${percent(imbalance.moment)}.`
    : "";
  fill("boundary", rows.length > 0,
    table(["Condition", "Kind", "Area", ...LOAD_HEADS, "Error"], rows, 2),
    ...leftOut("boundary"),
    note(`Forces act on the solid, and moments are about the origin.${balance}`));
}

function fillJoints() {
  const rows = summary.joints.map(({ materials, area, force, moment, error }) =>
    [materials.join(" and "), number(area), ...numbers(force), ...numbers(moment),
      errorText(error)]);
  fill("joints", rows.length > 0,
    table(["Between", "Area", ...LOAD_HEADS, "Error"], rows, 1),
    ...leftOut("joints"),
    note("Each force acts on the first of the two, and moments are about the origin."));
}

function fillProbes() {
  const heads =
    "Probe Point ux uy uz σxx σyy σzz σxy σyz σxz".split(" ").concat("von Mises", "Error");
  const blanks = (length) => Array(length).fill("–");
  const rows = summary.probes.flatMap((probe, i) => {
    const { point, displacement, stress, stress_across: across, K } = probe;
    const where = place(point) + (K ? `, where K is ${vector(K)}` : "");
    if (!displacement) {
      return [[`P${i}`, K ? where : `${where} is outside the solid`, ...blanks(11)]];
    }
    const row = [`P${i}`, where, ...numbers(displacement), ...numbers(stress),
      number(probe.von_mises), errorText(probe.von_mises_error)];
    if (!across) return [row];
    return [row, ["", "across the interface", ...blanks(3), ...numbers(across),
      number(vonMises(across)), "–"]];
  });
  const inside = summary.probes.filter((probe) => probe.stress);
  const [more, cells] = readings(inside);
  const turned = inside.map((probe, i) => [`P${summary.probes.indexOf(probe)}`, ...cells[i]]);
  fill("probes", rows.length > 0, table(heads, rows, 2), table(["Probe", ...more], turned, 1),
    note(stressNote() + (unitOf("length") ? `Displacements are in ${unitOf("length")}.` : "")),
    ...leftOut("probes"));
}

function fillCracks() {
  const modes = ["K1", "K2", "K3"];
  const rows = summary.cracks.map((crack, i) => {
    const ends = modes.flatMap((mode) => [crack[mode].min, crack[mode].max]);
    return [`${i}`, shown.loadCase.conditions[crack.condition]?.label ?? "",
      number(crack.max_opening), ...numbers(ends),
      errorText(Math.max(...modes.map((mode) => crack[mode].error)) || null), number(crack.J.max)];
  });
  const heads = modes.flatMap((mode) => [`${mode} min`, `${mode} max`]);
  fill("cracks", rows.length > 0,
    table(["Crack", "Condition", "Largest opening", ...heads, "Error", "J max"], rows, 2),
    ...leftOut("cracks"), charts(shown.loadCase.charts.cracks),
    note("The files crack-N.csv hold K at every point of each front."));
}

function fillGrowth() {
  const steps = summary.growth?.steps ?? [];
  const rows = steps.map((step, i) => [`${i}`, number(step.cycles), number(step.length),
    number(step.depth), number(step.extension), number(step.max_K_range),
    `${step.kink_degrees.toFixed(1)}°`]);
  fill("growth", rows.length > 0, charts(data.charts.growth),
    table(["Step", "Cycles", "Length", "Depth", "Extension", "Range of K", "Kink angle"], rows, 1),
    note("The picture and the other tables show the last step. " +
      "growth-fronts.csv holds every front."));
}

function fillPasses() {
  const keys = ["von_mises", "displacement", "strain_energy", "probes", "K"];
  const rows = summary.passes.map((pass, i) => [
    `${i + 1}`, count(pass.unknowns), number(pass.seconds, 0, 2), number(pass.von_mises_regular),
    ...keys.map((key) => errorText(pass.estimate[key] || null)),
  ]);
  const heads = ["Pass", "Unknowns", "Seconds", "Peak von Mises", "Its error", "Of displacement",
    "Of energy", "Of probes", "Of K"];
  fill("passes", rows.length > 0, charts(data.charts.passes), table(heads, rows, 1),
    note(`The accuracy asked for is ${errorText(summary.accuracy)}. ` +
      "Errors are the worst of all load cases."));
}

function fillDetails() {
  const { solver, seconds } = summary;
  const fmm = solver.fmm ? ` (order ${solver.fmm.order}, ${solver.fmm.levels} levels)` : "";
  const phases = ["mesh", "assembly", "solve", "results"];
  const rows = [
    ["Domain", data.domain.replace("_", "-") + (solver.rim ? `, rim ${solver.rim}` : "")],
    summary.volume !== null && ["Volume", number(summary.volume)],
    summary.strain_energy !== null &&
      ["Strain energy", withError(summary.strain_energy, summary.estimate.strain_energy)],
    ["Mesh", `${count(summary.triangles)} triangles of order ${summary.order}, ` +
      `${count(summary.nodes)} nodes, ${count(summary.unknowns)} unknowns`],
    ["Method", `${solver.method}, ${solver.operator}${fmm}`],
    ["Iterations", `${summary.iterations} of ${solver.krylov}, ` +
      `residual ${number(summary.residual, 0, 2)}`],
    ["Seconds", phases.map((phase) => `${phase} ${seconds[phase].toFixed(2)}`).join(", ")],
    ["Machine", `threads ${solver.threads}, ${solver.vector_target}, ` +
      `${count(Math.round(summary.peak_memory_mb))} MB`],
  ];
  fill("details", true, table(null, rows.filter(Boolean), 2));
}
