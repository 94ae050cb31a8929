// What is drawn over the model: words, the legend and the axes.

const INK = "#1c2733";
const LEGEND_WIDTH = 130;

function label(pen, text, x, y, { align = "left", bold = false, colour = INK } = {}) {
  pen.font = `${bold ? 600 : 400} 13px system-ui, sans-serif`;
  Object.assign(pen, { textAlign: align, textBaseline: "middle", lineJoin: "round" });
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3, fillStyle: colour });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

function drawLegend(pen, viewer) {
  const { field, low, high } = viewer.state;
  const { name, sorted, legend } = fieldValues(field);
  const [x, top, step] = [18, 64, Math.min(22, (viewer.height - 190) / BANDS.length)];
  const factor = viewer.factor();
  const ofCase = FIELDS[field].ofCases ?? (shown.envelope ? "envelope" : shown.loadCase.name);
  const title =
    shown.cracksOnly ? name.replace(/^Displacement( jump)?/, "Displacement jump") : name;
  label(pen, headed(title, FIELDS[field].unit) + (ofCase ? `: ${ofCase}` : ""), x, 22,
    { bold: true });
  const shape = (factor > 0 ? `deformed × ${number(factor)}` : "undeformed") +
    (shown.envelope && viewer.state.glyphs ? `, with the loads of ${shown.loadCase.name}` : "");
  label(pen, shape, x, 40, { colour: "#5d6b7a" });
  if (sorted.length === 0) {
    [...legend].slice(0, 12).forEach(([text, colour], i) => {
      pen.fillStyle = cssColour(colour);
      pen.fillRect(x, top + 24 * i, 18, 18);
      label(pen, text, x + 26, top + 24 * i + 9);
    });
    return;
  }
  BANDS.forEach((colour, band) => {
    pen.fillStyle = cssColour(colour);
    pen.fillRect(x, top + step * (BANDS.length - 1 - band), 18, step + 0.5);
  });
  const scale = Math.max(Math.abs(low), Math.abs(high));
  for (let k = 0; k <= BANDS.length; k += 2) {
    const value = high - ((high - low) * k) / BANDS.length;
    let beyond = "";
    if (k === 0 && sorted.at(-1) > high + 1e-3 * scale) beyond = "≥ ";
    if (k === BANDS.length && sorted[0] < low - 1e-3 * scale) beyond = "≤ ";
    label(pen, beyond + number(value, scale, 3), x + 26, top + step * k);
  }
}

function drawAxes(pen, viewer) {
  const origin = [56, viewer.height - 52];
  ["#d1495b", "#2a9d6f", "#1f6fb2"].forEach((colour, axis) => {
    const direction = viewer.camera.direction(AXES[axis]);
    if (Math.abs(direction[2]) > 0.99) return;
    arrow(pen, origin, plus(origin, times(32, direction)), colour);
    const [x, y] = plus(origin, plus(times(32, direction), times(9, unit(direction.slice(0, 2)))));
    label(pen, "xyz"[axis], x, y, { align: "center", colour });
  });
}
