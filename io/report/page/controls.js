// Ties the form, the pointer and the keys to the viewer.

const element = (id) => document.getElementById(id);
const SWITCHES = ["surface", "planes", "section", "triangles", "glyphs", "markers"];
const NUMBERS = ["low", "high", "deformation", "cut"];

// A singular peak would leave all the rest in one colour, so its last half percent is left out.
function colourRange(field, full) {
  const { sorted } = fieldValues(field);
  if (sorted.length === 0) return { low: 0, high: 1 };
  const isStress = !/^(u.|displacement)$/.test(field);
  const trim = !full && isStress && summary.max.von_mises_is_singular;
  const skip = trim ? Math.floor(0.005 * sorted.length) : 0;
  const [low, high] = [sorted[sorted[0] < 0 ? skip : 0], sorted.at(-1 - skip)];
  // A uniform field must look uniform, not like its rounding errors.
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (high - low < 0.01 * size) return { low: low - 0.055 * size, high: high + 0.065 * size };
  return { low, high };
}

// The address may set the view: report.html#field=uz&azimuth=30&glyphs=0.
function initialState(address) {
  const stressed = fieldValues("von_mises").sorted.length > 0;
  const asked = address.get("field");
  const field = Object.hasOwn(FIELDS, asked) ? asked : stressed ? "von_mises" : "displacement";
  const state = { field, ...colourRange(field), deformation: 1, cut: 0 };
  Object.assign(state, { surface: true, planes: true, section: true, triangles: false });
  Object.assign(state, { glyphs: true, markers: true, zoom: 1, azimuth: -55, elevation: 25 });
  for (const [key, text] of address) {
    if (SWITCHES.includes(key)) state[key] = text !== "0";
    if (typeof state[key] === "number" && Number.isFinite(Number(text))) state[key] = Number(text);
  }
  return state;
}

function bindForm(viewer) {
  const { state, camera } = viewer;
  const show = () => {
    element("field").value = state.field;
    for (const key of SWITCHES) element(key).checked = state[key];
    for (const key of NUMBERS) element(key).value = Number(state[key].toPrecision(4));
    element("factor").value = `× ${number(viewer.factor())}`;
  };
  const change = (values) => {
    Object.assign(state, values);
    show();
    viewer.redraw();
  };
  for (const [key, { name }] of Object.entries(FIELDS)) element("field").add(new Option(name, key));
  for (const id of ["planes", "section"]) element(id).parentElement.hidden = !model.section;
  element("controls").onsubmit = (event) => event.preventDefault();
  element("field").onchange = ({ target }) =>
    change({ field: target.value, ...colourRange(target.value) });
  element("full-range").onclick = () => change(colourRange(state.field, true));
  for (const key of SWITCHES) {
    element(key).onchange = ({ target }) => change({ [key]: target.checked });
  }
  for (const key of NUMBERS) {
    const input = element(key);
    input[input.type === "range" ? "oninput" : "onchange"] = () =>
      change(Number.isFinite(input.valueAsNumber) ? { [key]: input.valueAsNumber } : {});
  }
  for (const button of document.querySelectorAll("[data-view]")) {
    button.onclick = () => {
      if (button.dataset.view === "home") camera.home();
      else camera.lookAlong(Number(button.dataset.view));
      viewer.fit();
      viewer.redraw();
    };
  }
  element("save").onclick = () => {
    viewer.draw(2);
    const download = `${document.title}-${state.field}.png`;
    const href = viewer.canvas.toDataURL();
    Object.assign(document.createElement("a"), { download, href }).click();
  };
  show();
}

function showReadout(viewer, x, y) {
  const readout = element("readout");
  const hit = viewer.pick(x, y);
  readout.hidden = !hit;
  if (!hit) return;
  const condition = data.conditions[model.conditions[hit.triangle] - 1];
  readout.textContent = [
    Number.isFinite(hit.value) && `${FIELDS[viewer.state.field].name} ${number(hit.value)}`,
    `at ${place(hit.point)}`,
    condition && `${condition.label}: ${condition.description}`,
  ].filter(Boolean).join("\n");
  readout.style.left = `${Math.min(x + 14, viewer.width - readout.offsetWidth)}px`;
  readout.style.top = `${Math.min(y + 14, viewer.height - readout.offsetHeight)}px`;
}

function bindPointer(viewer) {
  const { canvas, camera } = viewer;
  const pressed = new Map();
  const position = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const turn = (dx, dy) => camera.turnTo(camera.azimuth - 0.4 * dx, camera.elevation + 0.4 * dy);
  const drag = (event, from, to) => {
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      camera.zoom(Math.hypot(...minus(to, other)) / (Math.hypot(...minus(from, other)) || 1));
      camera.move(...times(0.5, minus(to, from)));
    } else if (event.shiftKey || event.buttons > 1) {
      camera.move(...minus(to, from));
    } else {
      turn(...minus(to, from));
    }
  };
  canvas.onpointerdown = (event) => {
    pressed.set(event.pointerId, position(event));
    if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
    element("readout").hidden = true;
  };
  canvas.onpointermove = (event) => {
    const to = position(event);
    if (!pressed.has(event.pointerId)) return showReadout(viewer, ...to);
    drag(event, pressed.get(event.pointerId), to);
    pressed.set(event.pointerId, to);
    return viewer.redraw();
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
  canvas.onpointerleave = () => (element("readout").hidden = true);
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    camera.zoom(Math.exp(-0.0015 * pixels), ...minus(position(event), viewer.centre));
    viewer.redraw();
  }, { passive: false });
  const keys = {
    ArrowLeft: () => turn(-25, 0),
    ArrowRight: () => turn(25, 0),
    ArrowUp: () => turn(0, -25),
    ArrowDown: () => turn(0, 25),
    "+": () => camera.zoom(1.25),
    "-": () => camera.zoom(0.8),
  };
  canvas.onkeydown = (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
    viewer.redraw();
  };
}

function startViewer() {
  const state = initialState(new URLSearchParams(location.hash.slice(1)));
  const viewer = new Viewer(element("picture"), state);
  viewer.camera.turnTo(state.azimuth, state.elevation);
  bindForm(viewer);
  bindPointer(viewer);
  let size = "";
  const fitToWindow = () => {
    if (size === `${viewer.width} ${viewer.height}`) return;
    size = `${viewer.width} ${viewer.height}`;
    viewer.fit();
    viewer.camera.zoom(state.zoom);
    viewer.draw(2);
  };
  fitToWindow();
  new ResizeObserver(fitToWindow).observe(viewer.canvas);
  if (data.mesh.simplified) {
    element("hint").append(" This picture is simplified; the VTU files have every point.");
  }
  return viewer;
}
