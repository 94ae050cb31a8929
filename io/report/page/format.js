// Numbers as text, and small vector algebra.

const data = JSON.parse(document.getElementById("data").textContent);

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

// Rounded at the fourth digit of `scale`, unless that is 0.
function roundBeside(value, scale) {
  const step = 10 ** (Math.floor(Math.log10(scale)) - 3);
  return step > 0 ? Math.round(value / step) * step : value;
}

function number(value, scale = 0, digits = 4) {
  if (value === null || !Number.isFinite(value)) return "–";
  const rounded = Number(roundBeside(value, scale).toPrecision(digits));
  const size = Math.abs(rounded);
  if (size === 0) return "0";
  const plain = size >= 1e-3 && size < 1e6;
  return withMinus(plain ? String(rounded) : rounded.toExponential().replace("+", ""));
}

const numbers = (values, scale = Math.hypot(...values)) => values.map((x) => number(x, scale));
const vector = (values) => `(${numbers(values).join(", ")})`;
const count = (value) => value.toLocaleString("en-US");
const percent = (share) => `${(100 * share).toFixed(2)}%`;
const errorText = (share) => (share === null ? "–" : `${number(100 * share, 0, 2)}%`);
const withFactor = (factor, name) => (factor === 1 ? name : `${number(factor)} × ${name}`);

// The label of a "length", "force", "stress" or "moment", if the job gives units.
const unitOf = (kind) => (data.units?.[kind] ?? "").replace("^2", "²");
const inUnit = (text, kind) => (unitOf(kind) ? `${text} ${unitOf(kind)}` : text);
const headed = (name, kind) => (unitOf(kind) ? `${name} [${unitOf(kind)}]` : name);

// Coordinates to about a thousandth of the model, however far that is from the origin.
function place(point) {
  const parts = point.map((x) => Number(roundBeside(x, 2 * data.mesh.radius).toPrecision(14)));
  return withMinus(`(${parts.join(", ")})`);
}
