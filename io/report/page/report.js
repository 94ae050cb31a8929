// Puts the report together.

// The error above which a job without `accuracy` is warned of its mesh.
const POOR_ESTIMATE = 0.05;

// Green says that the figures are good, not merely that the iteration has ended.
function fillStatus() {
  const { stress, displacement, K } = data.governing ?? {};
  const errors = [...data.cases, stress, displacement, K].filter(Boolean).flatMap(
    ({ answers: { estimate, temperature } }) => [temperature?.error ?? 0,
      ...(data.has_stress ? [estimate.von_mises, estimate.displacement, estimate.K] : [])]);
  const worst = Math.max(...errors);
  const [tone, words] = !summary.converged ? ["bad", "Not converged"]
    : summary.estimate.displacement === null ? ["poor", "Errors not estimated"]
    : worst > (summary.accuracy ?? POOR_ESTIMATE) ? ["poor", `Error up to ${errorText(worst)}`]
    : ["good", "Converged"];
  element("status").append(words);
  element("status").classList.add(tone);
}

function fillHeader() {
  element("title").append(document.title);
  fillStatus();
  element("subtitle").append(`${data.date} · Betti ${summary.release}`);
  element("footer").append(`${document.title} · ${data.date} · Betti ${summary.release}. ` +
    "Tension is positive. Each ± is an estimate of the error of the solution, not of the model.");

  if (!summary.converged) {
    notice("bad", "Do not use these figures. ",
      `The solver stopped at a residual of ${number(summary.residual, 0, 2)}, ` +
      `short of its tolerance of ${number(summary.solver.tolerance)}.`, "verdict");
  }
  const { warnings } = summary.counts;
  element("warnings").append(`${count(warnings)} warning${warnings > 1 ? "s" : ""}, below`);
  element("warnings").hidden = warnings === 0;
  for (const warning of summary.warnings) notice("", "Warning: ", warning);
  for (const repair of summary.repairs) notice("plain", "Mesh: ", repair);
  element("notices").append(...leftOut("warnings"), ...leftOut("repairs"));
}

// A singular peak would leave all the rest in one colour. So a field ends at its regular peak
// if it has one, and other stresses leave out their last half percent.
function colourRange(field, full) {
  const { sorted } = fieldValues(field);
  if (sorted.length === 0) return { low: 0, high: 1 };
  // All that matters of a strength factor is how near it comes to 1.
  if (field === "strength_factor" && !full) return { low: 0, high: 4 };
  const isStress = !/^(u.|displacement|settlement|temperature)$/.test(field);
  const cases = shown.envelope || field === "fatigue" ? data.cases : [shown.loadCase];
  const trim = !full && isStress && cases.some(({ answers }) => answers.max.von_mises_is_singular);
  const skip = trim ? Math.floor(0.005 * sorted.length) : 0;
  const regular = trim && regularPeak(field)?.value;
  const low = sorted[sorted[0] < 0 ? skip : 0];
  const high = regular > low ? Math.min(regular, sorted.at(-1)) : sorted.at(-1 - skip);
  // A uniform field must look uniform, not like its rounding errors.
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (high - low < 0.01 * size) return { low: low - 0.055 * size, high: high + 0.065 * size };
  return { low: low > 0 && low < 0.01 * high ? 0 : low, high };
}

function showHotSpot(index) {
  controls.change({ opened: false, markers: true });
  const vertex = vertexAt(summary.hot_spots[index].at);
  viewer.focusOn(vertex, 0.7);
  controls.change({ spot: { index, vertex } });
}

function showCase() {
  if (shown.envelope) shown.loadCase = data.cases[data.governing.leading] ?? data.cases[0];
  const { answers, charts: plots } = shown.loadCase;
  summary = { ...data.summary, ...answers, counts: { ...data.summary.counts, ...answers.counts } };
  shown.motion = shown.envelope ? null : fieldsOf(shown.loadCase).displacement;
  controls.state.spot = null;
  fillCards();
  fillCases((index) => controls.change({ case: index }));
  fillHotSpots(showHotSpot);
  fillBoundary();
  fillLinearised();
  fillFaces();
  fillSections();
  fillJoints();
  fillProbes();
  fillCracks();
  fill("lines", plots.lines.length > 0, charts(plots.lines));
  fill("convergence", true, charts(plots.convergence));
  fillDetails();
  fillFeatures();
}

function describe({ triangle, vertex, point, value }) {
  const { name, governing } = fieldValues(controls.state.field);
  const known = Number.isFinite(value);
  const face = model.faces[triangle];
  return [
    known ? `${name} ${number(value)}` : FIELDS[controls.state.field].category?.(triangle).name,
    known && shown.envelope && governing && `in ${data.cases[governing[vertex]].name}`,
    `at ${place(point)}${face > 0 ? `, on face ${face}` : ""}`,
  ];
}

function decorate(pen) {
  if (controls.state.fronts) drawFronts(pen, viewer);
  if (controls.state.markers) drawMarkers(pen, viewer);
}

function peak() {
  const at = regularPeak(controls.state.field)?.at;
  return at ? vertexAt(at) : undefined;
}

// Of the two checks, that which is nearer to its limit.
function firstField() {
  if (!data.has_stress) return "temperature";
  if (FIELDS.strength_factor) return "strength_factor";
  const usage = (field) => (field === "fatigue" ? 1 / (data.summary.fatigue.safety_factor ?? Infinity)
    : data.summary.envelope.utilisation.value);
  const checks = ["utilisation", "fatigue"].filter((field) => FIELDS[field]);
  return checks.sort((a, b) => usage(b) - usage(a))[0] ?? (HAS_STRESS ? "von_mises" : "displacement");
}

// A notebook's frame is named "picture", and then the case to show, if any.
const inFrame = /^picture (.*)/s.exec(window.name);
const framedCase = data.cases.findIndex(({ name }) => name === inFrame?.[1]);
document.body.classList.toggle("picture", inFrame !== null);
fillBasis();
const controls = new Controls({
  field: firstField(),
  peak,
  case: framedCase < 0 && data.governing ? ENVELOPE : Math.max(framedCase, 0),
  range: colourRange,
  showCase,
  describe,
  decorate,
});
const { viewer } = controls;
element("full-range").onclick = () => controls.change(colourRange(controls.state.field, true));
controls.start();
fillHeader();
fillVerdict();
fillGrowth();
fillPasses();
