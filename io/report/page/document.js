// Makes the elements of a page. Users' words enter it as text nodes only.

const element = (id) => document.getElementById(id);

function make(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

// The first `wordColumns` columns hold words, the rest numbers. `choose(row, event)` makes the rows
// work as buttons.
function table(heads, rows, wordColumns, choose) {
  const line = (tag, cells) =>
    make("tr", "", ...cells.map((cell, i) => make(tag, i < wordColumns ? "words" : "", cell)));
  const lines = rows.map((cells) => line("td", cells));
  (choose ? lines : []).forEach((row, i) => {
    Object.assign(row, { className: "choice", tabIndex: 0 });
    row.onclick = (event) => {
      choose(i, event);
      element("viewer").scrollIntoView({ block: "nearest" });
    };
    row.onkeydown = (event) => event.key === "Enter" && row.onclick(event);
  });
  const head = heads ? [make("thead", "", line("th", heads))] : [];
  return make("div", "scroll", make("table", "", ...head, make("tbody", "", ...lines)));
}

const note = (text) => make("p", "note", text);
// One that is left out in print.
const hint = (text) => make("p", "note on-screen", text);

function notice(tone, head, text, id = "notices") {
  element(id).append(make("p", `notice ${tone}`, make("b", "", head), text));
}

function withSwatch(colour, text) {
  const swatch = make("span", "swatch");
  swatch.style.background = cssColour(colour);
  return make("span", "", swatch, text);
}

// Replaces what stands under a section's heading.
function fill(id, wanted, ...children) {
  element(id).hidden = !wanted;
  element(id).replaceChildren(element(id).firstChild, ...children);
}

// The loads that act through the volume, as pairs of a name and a value.
function fieldLoadRows(loads) {
  const row = (load) => {
    if (load.gravity) return ["Gravity", vector(load.gravity)];
    if (load.remote_stress) return ["Remote stress", inUnit(vector(load.remote_stress), "stress")];
    if (!load.spin) return ["Temperature change", number(load.temperature_change)];
    return ["Spin", `${number(load.rate)} about ${vector(load.spin)} through ${place(load.point)}`];
  };
  return loads.map((load) => [withFactor(load.factor, row(load)[0]), row(load)[1]]);
}
