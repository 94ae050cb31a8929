// Works a page as a reader would. `judge` runs checks, and leaves a verdict in the page.

const failures = [];
const expect = (claim, holds) => holds || failures.push(claim);
const near = (a, b, tolerance) => Math.abs(a - b) <= tolerance;
const text = (id) => document.getElementById(id).textContent;
const row = (id, index) => document.querySelectorAll(`#${id} tr.choice`)[index];
const view = (axis) => document.querySelector(`[data-view='${axis}']`).click();
const set = (id, values, type = "change") =>
  Object.assign(document.getElementById(id), values).dispatchEvent(new Event(type));

// Places are in pixels from the middle of the view.
function at(dx, dy) {
  const { left, top } = viewer.canvas.getBoundingClientRect();
  const [x, y] = viewer.centre;
  return { clientX: left + x + dx, clientY: top + y + dy, cancelable: true };
}

function point(type, dx, dy, more) {
  viewer.canvas.dispatchEvent(new PointerEvent(type, { ...at(dx, dy), ...more }));
}

function drag(dx, dy, more) {
  viewer.draw(1);
  point("pointerdown", 0, 0, more);
  point("pointermove", dx, dy, more);
  point("pointerup", dx, dy, more);
}

// The numbers that show beside the pointer, or null.
function read(dx, dy) {
  viewer.draw(1);
  point("pointermove", dx, dy);
  const found = text("readout").replaceAll("−", "-").match(/-?[\d.]+(e-?\d+)?/g);
  return document.getElementById("readout").hidden ? null : found.map(Number);
}

function colour(dx, dy) {
  viewer.draw(1);
  const [x, y] = viewer.centre;
  return viewer.canvas.getContext("2d").getImageData(2 * (x + dx), 2 * (y + dy), 1, 1).data;
}

function judge(...checks) {
  for (const check of checks) {
    try {
      check();
    } catch (error) {
      failures.push(error.stack);
    }
  }
  expect("nothing is fetched", performance.getEntriesByType("resource").length === 0);
  const verdict = { id: "verdict", textContent: failures.join("\n") || "all hold" };
  document.body.append(Object.assign(document.createElement("pre"), verdict));
}
