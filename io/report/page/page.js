// Fills the page from the summary. Users' words enter it as text nodes only.

function make(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

// The first `wordColumns` columns hold words, the rest numbers.
function table(heads, rows, wordColumns) {
  const line = (tag, cells) =>
    make("tr", "", ...cells.map((cell, i) => make(tag, i < wordColumns ? "words" : "", cell)));
  const lines = rows.map((cells) => line("td", cells));
  return make("div", "scroll", make("table", "", ...(heads ? [line("th", heads)] : []), ...lines));
}

const note = (text) => make("p", "note", text);

function leftOut(key, shown = summary[key].length) {
  const rest = data.counts[key] - shown;
  return rest > 0 ? [note(`${count(rest)} more are in summary.json.`)] : [];
}

function charts(sources) {
  const parse = (svg) => new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  return make("div", "charts", ...sources.map(parse));
}

function fill(id, wanted, ...children) {
  element(id).hidden = !wanted;
  element(id).append(...children);
}

function fillHeader() {
  element("title").append(document.title);
  element("status").append(summary.converged ? "Converged" : "Not converged");
  element("status").classList.toggle("bad", !summary.converged);
  const size = `${count(summary.triangles)} triangles · ${count(summary.unknowns)} unknowns`;
  element("subtitle").append(`${size} · ${number(summary.seconds.total, 0, 2)} s`);
  element("footer").append(
    `Betti ${summary.release}. Units are those of the job, and tension is positive.`);

  const notice = (tone, head, text) =>
    element("notices").append(make("p", `notice ${tone}`, make("b", "", head), text));
  if (!summary.converged) {
    notice("bad", "Do not use these figures. ",
      `The solver stopped at a residual of ${number(summary.residual, 0, 2)}, ` +
      `short of its tolerance of ${number(summary.solver.tolerance)}.`);
  }
  for (const warning of summary.warnings) notice("", "Warning: ", warning);
  for (const repair of summary.repairs) notice("plain", "Mesh repaired: ", repair);
  element("notices").append(...leftOut("warnings"), ...leftOut("repairs"));
}

function fillCards() {
  const { max, imbalance, cracks, error } = summary;
  const card = (name, value, detail) =>
    element("cards").append(make("div", "card", name, make("strong", "", value), detail));
  if (max.von_mises_at) {
    const singular = max.von_mises_is_singular ? ", where stress is singular" : "";
    card("Peak von Mises, surface", number(max.von_mises),
      `at ${place(max.von_mises_at)}${singular}`);
    const scale = Math.max(max.greatest_principal, -max.least_principal);
    const ends = numbers([max.least_principal, max.greatest_principal], scale);
    card("Principal stresses", ends.join(" to "), "on the surface");
  }
  card(`Largest ${MOTION.toLowerCase()}`, number(max.displacement),
    `at ${place(max.displacement_at)}`);
  if (cracks.length > 0 && cracks.length === data.counts.cracks) {
    const worst = cracks.reduce((a, b) => (b.K1.max > a.K1.max ? b : a));
    card("Largest K1", number(worst.K1.max), `on crack ${cracks.indexOf(worst)}`);
  }
  if (imbalance) {
    card("Force imbalance", percent(imbalance.force), `moment ${percent(imbalance.moment)}`);
  }
  if (error) {
    card("Displacement error", number(error.displacement), `traction ${number(error.traction)}`);
  }
}

function fillBoundary() {
  const { boundary, imbalance } = summary;
  const largest = (key) => Math.max(...boundary.map((entry) => Math.hypot(...entry[key])));
  const forceScale = largest("force");
  const momentScale = Math.max(largest("moment"), forceScale * data.mesh.radius);
  const loads = (force, moment) => [...numbers(force, forceScale), ...numbers(moment, momentScale)];
  const rows = boundary.map(({ area, force, moment }, i) => {
    const { label: name, kind, description } = data.conditions[i];
    const swatch = make("span", "swatch");
    swatch.style.background = cssColour(KIND_COLOURS[kind]);
    return [make("span", "", swatch, name), description, number(area), ...loads(force, moment)];
  });
  if (boundary.length > 1 && boundary.length === data.counts.boundary) {
    const sum = (key) => boundary.map((entry) => entry[key]).reduce(plus);
    rows.push([make("b", "", "Sum"), "", "", ...loads(sum("force"), sum("moment"))]);
  }
  const balance = imbalance
    ? ` With any weight, the net force is ${percent(imbalance.force)} of the loads and the net ` +
      `moment ${percent(imbalance.moment)}; both fall as the mesh gets finer.`
    : "";
  fill("boundary", rows.length > 0,
    table(["Condition", "Kind", "Area", "Fx", "Fy", "Fz", "Mx", "My", "Mz"], rows, 2),
    ...leftOut("boundary"),
    note(`Forces act on the solid, and moments are about the origin.${balance}`));
}

function fillProbes() {
  const heads = "Probe Point ux uy uz σxx σyy σzz σxy σyz σxz".split(" ").concat("von Mises");
  const rows = summary.probes.map(({ point, displacement, stress, von_mises: mises }, i) =>
    displacement
      ? [`P${i}`, place(point), ...numbers(displacement), ...numbers(stress), number(mises)]
      : [`P${i}`, `${place(point)} is outside the solid`, ...Array(10).fill("–")]);
  fill("probes", rows.length > 0, table(heads, rows, 2), ...leftOut("probes"));
}

function fillCracks() {
  const modes = ["K1", "K2", "K3"];
  const rows = summary.cracks.map((crack, i) => {
    const ends = modes.flatMap((mode) => [crack[mode].min, crack[mode].max]);
    return [`${i}`, data.conditions[crack.condition]?.label ?? "", number(crack.max_opening),
      ...numbers(ends)];
  });
  const heads = modes.flatMap((mode) => [`${mode} min`, `${mode} max`]);
  fill("cracks", rows.length > 0,
    table(["Crack", "Condition", "Largest opening", ...heads], rows, 2),
    ...leftOut("cracks"), charts(data.charts.cracks),
    note("The files crack-N.csv hold K at every point of each front."));
}

function fillDetails() {
  const { model: job } = data;
  const { solver, seconds } = summary;
  const fmm = solver.fmm ? ` (order ${solver.fmm.order}, ${solver.fmm.levels} levels)` : "";
  const phases = ["mesh", "assembly", "solve", "results"];
  const rows = [
    ["Domain", job.domain.replace("_", "-") + (solver.rim ? `, rim ${solver.rim}` : "")],
    ["Material", `Young's modulus ${number(job.young)}, Poisson's ratio ${number(job.poisson)}`],
    job.gravity && ["Gravity", `${vector(job.gravity)}, density ${number(job.density)}`],
    job.remote_stress && ["Remote stress", vector(job.remote_stress)],
    summary.volume !== null && ["Volume", number(summary.volume)],
    summary.strain_energy !== null && ["Strain energy", number(summary.strain_energy)],
    ["Mesh", `${count(summary.triangles)} triangles, ${count(summary.nodes)} nodes`],
    ["Method", `${solver.method}, ${solver.operator}${fmm}`],
    ["Iterations", `${summary.iterations} of ${solver.krylov}, ` +
      `residual ${number(summary.residual, 0, 2)}`],
    ["Seconds", phases.map((phase) => `${phase} ${seconds[phase].toFixed(2)}`).join(", ")],
    ["Machine", `threads ${solver.threads}, ${solver.vector_target}, ` +
      `${count(Math.round(summary.peak_memory_mb))} MB`],
  ];
  fill("details", true, table(null, rows.filter(Boolean), 2));
}

fillHeader();
fillCards();
fillBoundary();
fillProbes();
fillCracks();
fill("lines", data.charts.lines.length > 0, charts(data.charts.lines));
fill("convergence", true, charts(data.charts.convergence));
fillDetails();
const viewer = startViewer();
