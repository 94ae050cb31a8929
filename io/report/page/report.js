// Puts the report together.

// The error above which a job without `accuracy` is warned of its mesh.
const POOR_ESTIMATE = 0.05;

// Green says that the figures are good, not merely that the iteration has ended.
function fillStatus() {
  const { stress, displacement, K } = data.governing ?? {};
  const errors = [...data.cases, stress, displacement, K].filter(Boolean).flatMap(
    ({ answers: { estimate } }) => [estimate.von_mises, estimate.displacement, estimate.K]);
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
  const size = `${count(summary.triangles)} triangles · ${count(summary.unknowns)} unknowns`;
  element("subtitle").append(`${size} · ${number(summary.seconds.total, 0, 2)} s`);
  element("footer").append(
    `Betti ${summary.release}. Units are those of the job, and tension is positive.`);

  if (!summary.converged) {
    notice("bad", "Do not use these figures. ",
      `The solver stopped at a residual of ${number(summary.residual, 0, 2)}, ` +
      `short of its tolerance of ${number(summary.solver.tolerance)}.`);
  }
  for (const warning of summary.warnings) notice("", "Warning: ", warning);
  for (const repair of summary.repairs) notice("plain", "Mesh: ", repair);
  element("notices").append(...leftOut("warnings"), ...leftOut("repairs"));
}

// A singular peak would leave all the rest in one colour. So von Mises stress ends at its regular
// peak, and other stresses leave out their last half percent.
function colourRange(field, full) {
  const { sorted } = fieldValues(field);
  if (sorted.length === 0) return { low: 0, high: 1 };
  const isStress = !/^(u.|displacement)$/.test(field);
  const trim = !full && isStress && summary.max.von_mises_is_singular;
  const skip = trim ? Math.floor(0.005 * sorted.length) : 0;
  const regular = trim && field === "von_mises" && summary.max.von_mises_regular;
  const low = sorted[sorted[0] < 0 ? skip : 0];
  const high = regular > low ? Math.min(regular, sorted.at(-1)) : sorted.at(-1 - skip);
  // A uniform field must look uniform, not like its rounding errors.
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (high - low < 0.01 * size) return { low: low - 0.055 * size, high: high + 0.065 * size };
  return { low, high };
}

// Of the shown vertices at a hot spot, the one with the highest stress.
function vertexAt(point) {
  const { values } = fieldValues("von_mises");
  const target = toModel(point);
  let [best, least] = [0, Infinity];
  model.vertexKinds.forEach((kind, i) => {
    const gap = kind === FREE ? Math.hypot(...minus(triple(model.points, i), target)) : Infinity;
    if (gap < least || (gap === least && !(values[i] <= values[best]) && values[i] >= 0)) {
      [best, least] = [i, gap];
    }
  });
  return best;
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
  fillJoints();
  fillProbes();
  fillCracks();
  fill("lines", plots.lines.length > 0, charts(plots.lines));
  fill("convergence", true, charts(plots.convergence));
  fillDetails();
}

function describe({ triangle, vertex, point, value }) {
  const { name, governing } = fieldValues(controls.state.field);
  const known = Number.isFinite(value);
  const face = model.faces[triangle];
  return [
    known ? `${name} ${number(value)}` : FIELDS[controls.state.field].category?.(triangle).name,
    known && shown.envelope && `in ${data.cases[governing[vertex]].name}`,
    `at ${place(point)}${face > 0 ? `, on face ${face}` : ""}`,
  ];
}

function decorate(pen) {
  if (controls.state.fronts) drawFronts(pen, viewer);
  if (controls.state.markers) drawMarkers(pen, viewer);
}

const controls = new Controls({
  field: HAS_STRESS ? "von_mises" : "displacement",
  case: data.governing ? ENVELOPE : 0,
  range: colourRange,
  showCase,
  describe,
  decorate,
});
const { viewer } = controls;
element("full-range").onclick = () => controls.change(colourRange(controls.state.field, true));
controls.start();
fillHeader();
fillGrowth();
fillPasses();
