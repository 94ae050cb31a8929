// What is drawn over the model: supports, loads, markers, the legend and the axes.

const INK = "#1c2733";
const LEGEND_WIDTH = 130;

function label(pen, text, x, y, { align = "left", bold = false, colour = INK } = {}) {
  pen.font = `${bold ? 600 : 400} 13px system-ui, sans-serif`;
  Object.assign(pen, { textAlign: align, textBaseline: "middle", lineJoin: "round" });
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3, fillStyle: colour });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

// Fills a polygon given along and across the direction from `tip` to `tail`.
function pointer(pen, tip, tail, outline, colour) {
  pen.save();
  pen.translate(tip[0], tip[1]);
  pen.rotate(Math.atan2(tail[1] - tip[1], tail[0] - tip[0]));
  pen.beginPath();
  const mirrored = outline.map(([along, across]) => [along, -across]).reverse();
  for (const corner of [[0, 0], ...outline, ...mirrored]) pen.lineTo(...corner);
  pen.closePath();
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: 1.6, fillStyle: colour, lineJoin: "round" });
  pen.stroke();
  pen.fill();
  pen.restore();
}

function arrow(pen, tail, tip, colour) {
  const length = Math.hypot(tail[0] - tip[0], tail[1] - tip[1]);
  const head = Math.min(9, length);
  pointer(pen, tip, tail, [[head, 4], [head, 1], [length, 1]], colour);
}

function drawGlyphs(pen, viewer) {
  for (const { kind, glyphs } of data.conditions) {
    const colour = cssColour(KIND_COLOURS[kind]);
    const strongest = Math.max(...glyphs.map((glyph) => Math.hypot(...glyph.traction)));
    for (const { point, displacement, normal, traction } of glyphs) {
      const at = viewer.locate(point, displacement);
      if (!at.visible) continue;
      if (kind === SUPPORT) {
        const outside = plus(at.pixel, viewer.camera.direction(normal));
        pointer(pen, at.pixel, outside, [[11, 5.5]], colour);
      } else if (kind === LOAD && strongest > 0) {
        // An arrow stays outside the solid: it starts at the surface if it pulls.
        const span = viewer.camera.direction(times(38 / strongest, traction));
        if (dot(traction, normal) > 0) arrow(pen, at.pixel, plus(at.pixel, span), colour);
        else arrow(pen, minus(at.pixel, span), at.pixel, colour);
      }
    }
  }
}

// A hidden point is drawn faintly.
function marker(pen, { pixel: [x, y], visible }, text, bold) {
  pen.globalAlpha = visible ? 1 : 0.55;
  pen.beginPath();
  pen.arc(x, y, 4, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: bold ? "#fff" : INK, strokeStyle: bold ? INK : "#fff" });
  pen.lineWidth = 1.8;
  pen.fill();
  pen.stroke();
  label(pen, text, x + 8, y + (bold ? 12 : -10), { bold });
  pen.globalAlpha = 1;
}

function drawMarkers(pen, viewer) {
  summary.probes.slice(0, 20).forEach(({ point, displacement }, i) => {
    marker(pen, viewer.locate(point, displacement ?? [0, 0, 0]), `P${i}`, false);
  });
  const { values, sorted } = fieldValues(viewer.state.field);
  if (sorted.length === 0) return;
  const lowest = -sorted[0] > sorted.at(-1);
  const vertex = values.indexOf(lowest ? sorted[0] : sorted.at(-1));
  const point = fromModel(triple(model.points, vertex));
  marker(pen, viewer.locate(point, triple(model.displacement, vertex)), lowest ? "min" : "max", true);
}

function drawLegend(pen, viewer) {
  const { field, low, high } = viewer.state;
  const { name, sorted } = fieldValues(field);
  const [x, top, step] = [18, 64, Math.min(22, (viewer.height - 190) / BANDS.length)];
  const factor = viewer.factor();
  label(pen, name, x, 22, { bold: true });
  const shape = factor > 0 ? `deformed × ${number(factor)}` : "undeformed";
  label(pen, shape, x, 40, { colour: "#5d6b7a" });
  if (sorted.length === 0) {
    [FREE, SUPPORT, LOAD, CRACK].filter((kind) => model.kinds.includes(kind)).forEach((kind, i) => {
      pen.fillStyle = cssColour(KIND_COLOURS[kind]);
      pen.fillRect(x, top + 24 * i, 18, 18);
      label(pen, KIND_NAMES[kind], x + 26, top + 24 * i + 9);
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
