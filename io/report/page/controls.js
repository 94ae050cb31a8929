// Ties the form to the viewer. A page has only some of these controls.

const SWITCHES =
  ["surface", "planes", "section", "triangles", "glyphs", "markers", "fronts", "opened"];
const NUMBERS = ["low", "high", "deformation", "cut"];
const ENVELOPE = -1;

class Controls {
  // The page gives its first `field`, and may give:
  //   case                              the first load case to show, or ENVELOPE
  //   describe(hit), click(hit, event)  as bindPointer takes them
  //   decorate(pen)                     as Viewer takes it
  //   showCase(index)                   after `shown.loadCase` has changed; ENVELOPE for all
  //   range(field)                      the ends of the colours
  //   peak()                            the vertex that the first view should show, if any
  constructor(page) {
    this.page = page;
    this.state = {
      field: page.field, case: 0, low: 0, high: 1, deformation: 1, cut: 0, zoom: 1, azimuth: -55,
      elevation: 25, ...Object.fromEntries(SWITCHES.map((key) => [key, true])), triangles: false,
      opened: false,
    };
    this.viewer = new Viewer(element("picture"), this.state, page.decorate);
  }

  // The address may set the view: report.html#field=uz&case=1&azimuth=30&glyphs=0.
  start(address = new URLSearchParams(location.hash.slice(1))) {
    const { state, viewer, page } = this;
    this.addChoices();
    this.bind();
    const asked = {};
    for (const [key, text] of address) {
      if (SWITCHES.includes(key)) asked[key] = text !== "0";
      if (typeof state[key] === "number" && Number.isFinite(Number(text))) {
        asked[key] = Number(text);
      }
    }
    if (Object.hasOwn(FIELDS, address.get("field"))) asked.field = address.get("field");
    const known = [...element("case").options].some(({ value }) => Number(value) === asked.case);
    asked.opened = model.hasCracks && Boolean(asked.opened);
    this.change({ ...asked, case: known ? asked.case : (page.case ?? 0) });
    const isViewGiven = ["azimuth", "elevation", "cut"].some((key) => key in asked);
    const peak = isViewGiven ? undefined : page.peak?.();
    if (peak === undefined) viewer.camera.turnTo(state.azimuth, state.elevation);
    else viewer.turnTowards(peak);
    this.show();
    bindPointer(viewer, page.describe, page.click);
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
    matchMedia("print").onchange = fitToWindow;
    if (data.mesh.simplified) {
      element("hint").append(" This picture is simplified; the VTU files have every point.");
    }
  }

  // Takes new values for `state`, and draws them.
  change(values) {
    const { state, viewer, page } = this;
    if (values.opened && !values.field) values = { ...values, field: "displacement" };
    if (values.field === "governing") values = { ...values, case: ENVELOPE };
    if (values.case >= 0 && state.field === "governing") values = { field: page.field, ...values };
    Object.assign(state, values);
    shown.cracksOnly = state.opened;
    if ("case" in values) {
      shown.envelope = state.case === ENVELOPE;
      shown.loadCase = data.cases[Math.max(0, state.case)];
      page.showCase(state.case);
    }
    const reshown = ["case", "opened", "regions"].some((key) => key in values);
    if (reshown) viewer.refresh();
    if (reshown || "field" in values) Object.assign(state, page.range?.(state.field), values);
    if ("opened" in values) viewer.fit();
    this.show();
    viewer.redraw();
  }

  show() {
    const { state } = this;
    for (const key of ["field", "case"]) element(key).value = state[key];
    for (const key of SWITCHES.filter(element)) element(key).checked = state[key];
    for (const key of NUMBERS.filter(element)) {
      element(key).value = Number(state[key].toPrecision(4));
    }
    if (element("factor")) element("factor").value = `× ${number(this.viewer.factor())}`;
  }

  addChoices() {
    for (const [key, { name }] of Object.entries(FIELDS)) {
      element("field").add(new Option(name, key));
    }
    data.cases.forEach(({ name }, i) => element("case").add(new Option(name, i)));
    if (FIELDS.governing) element("case").add(new Option("Envelope of all", ENVELOPE));
    element("case-choice").hidden = data.cases.length < 2;
    element("regions").hidden = model.usedRegions.length < 2;
    for (const region of model.usedRegions) {
      const box = Object.assign(make("input", ""), { type: "checkbox", checked: true });
      box.onchange = () => {
        shown.hiddenRegions[box.checked ? "delete" : "add"](region);
        this.change({ regions: shown.hiddenRegions.size });
      };
      element("regions").append(make("label", "check", box, ` ${data.regions[region]}`));
    }
    const { section, hasCracks } = model;
    const needs = { planes: section, section, fronts: hasCracks, opened: hasCracks };
    for (const id of Object.keys(needs).filter(element)) {
      element(id).parentElement.hidden = !needs[id];
    }
  }

  bind() {
    const { viewer, state } = this;
    element("controls").onsubmit = (event) => event.preventDefault();
    element("field").onchange = ({ target }) => this.change({ field: target.value });
    element("case").onchange = ({ target }) => this.change({ case: Number(target.value) });
    for (const key of SWITCHES.filter(element)) {
      element(key).onchange = ({ target }) => this.change({ [key]: target.checked });
    }
    for (const key of NUMBERS.filter(element)) {
      const input = element(key);
      input[input.type === "range" ? "oninput" : "onchange"] = () =>
        this.change(Number.isFinite(input.valueAsNumber) ? { [key]: input.valueAsNumber } : {});
    }
    for (const button of document.querySelectorAll("[data-view]")) {
      button.onclick = () => {
        if (button.dataset.view === "home") viewer.camera.home();
        else viewer.camera.lookAlong(Number(button.dataset.view));
        viewer.fit();
        this.change(button.dataset.view === "home" ? { cut: 0 } : {});
      };
    }
    element("save").onclick = () => {
      viewer.draw(2);
      const download = `${document.title}-${state.field}.png`;
      const href = viewer.canvas.toDataURL();
      Object.assign(document.createElement("a"), { download, href }).click();
    };
  }
}
