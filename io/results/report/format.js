// Numbers as text, and small vector algebra.

const data = JSON.parse(document.getElementById("data").textContent);
const summary = data.summary;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const times = (s, a) => a.map((x) => s * x);
const plus = (a, b) => a.map((x, i) => x + b[i]);
const minus = (a, b) => a.map((x, i) => x - b[i]);
const unit = (a) => times(1 / (Math.hypot(...a) || 1), a);
const cross = (a, b) => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
const AXES = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

const withMinus = (text) => text.replaceAll("-", "−");

// A value that is lost beside `scale` shows as 0.
function number(value, scale = 0, digits = 4) {
  if (value === null || !Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (size === 0 || size < 5e-5 * scale) return "0";
  const rounded = Number(value.toPrecision(digits));
  const plain = size >= 1e-3 && size < 1e6;
  return withMinus(plain ? String(rounded) : rounded.toExponential().replace("+", ""));
}

const numbers = (values, scale = Math.hypot(...values)) => values.map((x) => number(x, scale));
const vector = (values) => `(${numbers(values).join(", ")})`;
const count = (value) => value.toLocaleString("en-US");
const percent = (share) => `${(100 * share).toFixed(2)}%`;

// Coordinates to about a ten-thousandth of the model, however far that is from the origin.
function place(point) {
  const step = 10 ** (Math.floor(Math.log10(2 * data.mesh.radius)) - 3);
  const parts = point.map((x) => Number((Math.round(x / step) * step).toPrecision(14)));
  return withMinus(`(${parts.join(", ")})`);
}
