// The symbols of supports and loads.

// Darker than the faces that they stand on.
const glyphColour = (kind) => cssColour(times(0.7, KIND_COLOURS[kind]));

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

// Strokes the path that `trace` makes, with a white rim.
function stroke(pen, colour, width, trace) {
  pen.beginPath();
  trace();
  for (const [strokeStyle, lineWidth] of [["#fff", width + 1.4], [colour, width]]) {
    Object.assign(pen, { strokeStyle, lineWidth, lineJoin: "round" }).stroke();
  }
}

// Each stands on the surface at the origin, and x leads away from the solid.
const SUPPORT_SYMBOLS = {
  clamp: (pen, colour) => pointer(pen, [0, 0], [1, 0], [[11, 5.5]], colour),
  roller: (pen, colour) => {
    pointer(pen, [0, 0], [1, 0], [[8, 4.5]], colour);
    stroke(pen, colour, 1.6, () => [-6, 6].forEach((y) => pen.lineTo(12, y)));
  },
  sliding: (pen, colour) => stroke(pen, colour, 1.8, () => pen.arc(5, 0, 4.5, 0, 2 * Math.PI)),
  spring: (pen, colour) =>
    stroke(pen, colour, 1.4, () =>
      [0, 0, 4, -4, 4, -4, 0, 0].forEach((y, i) => pen.lineTo(4 * i, y))),
  rigid: (pen, colour) => pointer(pen, [0, 0], [1, 0], [[0, 5], [6, 5]], colour),
};

// An arrow stays outside the solid: it starts at the surface if it pulls.
function drawTraction(pen, viewer, pixel, { traction, normal }, strongest, colour) {
  const span = viewer.camera.direction(times(38 / strongest, traction));
  if (dot(traction, normal) > 0) arrow(pen, pixel, plus(pixel, span), colour);
  else arrow(pen, minus(pixel, span), pixel, colour);
}

// A force has one head and a moment two. A dashed line ties a remote point to its faces.
function drawResultant(pen, viewer, { resultant, glyphs }, colour) {
  const motion = glyphs[0].displacement;
  const [centre, at] = [resultant.centre, resultant.at].map((p) => viewer.locate(p, motion).pixel);
  pen.setLineDash([4, 3]);
  stroke(pen, colour, 1.2, () => [centre, at].forEach(([x, y]) => pen.lineTo(x, y)));
  pen.setLineDash([]);
  for (const [name, heads] of [["force", 1], ["moment", 2]]) {
    if (Math.hypot(...resultant[name]) === 0) continue;
    const span = viewer.camera.direction(times(70, unit(resultant[name])));
    const length = Math.max(26, Math.hypot(span[0], span[1]));
    const second = heads === 2 ? [[22, 6], [22, 1.8]] : [];
    const tip = plus(at, span);
    pointer(pen, tip, at, [[12, 6], [12, 1.8], ...second, [length, 1.8]], colour);
    const size = inUnit(number(Math.hypot(...resultant[name])), name);
    label(pen, `${name} ${size}`, tip[0] + 8, tip[1] - 8, { colour });
  }
}

// A leader runs outwards from a glyph that shows, or faintly from a hidden one. `taken` holds the
// places of the names so far, which it keeps clear of.
function drawName(pen, viewer, { name, factor, kind }, glyphs, taken) {
  const places = glyphs.map(({ point, displacement }) => viewer.locate(point, displacement));
  const { pixel, visible } = places.find((each) => each.visible) ?? places[0];
  const outward = unit([...minus(pixel, viewer.centre).slice(0, 2), 0]);
  const end = plus(pixel, [46 * outward[0], 46 * outward[1] - 10, 0]);
  const text = withFactor(factor, name.slice(0, 30));
  const width = 7 * text.length;
  let left = outward[0] < 0 ? end[0] - width : end[0];
  left = Math.max(0, Math.min(left, viewer.width - width));
  end[1] = Math.max(56, Math.min(end[1], viewer.height - 12));
  const step = end[1] > viewer.height / 2 ? -16 : 16;
  while (taken.some(([x, y, w]) => left < x + w && x < left + width && Math.abs(y - end[1]) < 15)) {
    end[1] += step;
  }
  taken.push([left, end[1], width]);
  const colour = glyphColour(kind);
  pen.setLineDash(visible ? [] : [3, 3]);
  stroke(pen, colour, 1, () => [pixel, end].forEach(([x, y]) => pen.lineTo(x, y)));
  pen.setLineDash([]);
  const [x, align] = outward[0] < 0 ? [left + width - 3, "right"] : [left + 3, "left"];
  label(pen, text, x, end[1], { align, colour, bold: true });
}

function drawGlyphs(pen, viewer) {
  const named = [];
  for (const condition of shown.loadCase.conditions) {
    const { kind, symbol, resultant } = condition;
    const glyphs = condition.glyphs.filter(({ region }) => !shown.hiddenRegions.has(region));
    const colour = glyphColour(kind);
    const strongest = Math.max(...glyphs.map((glyph) => Math.hypot(...glyph.traction)));
    for (const glyph of glyphs) {
      const { pixel, visible } = viewer.locate(glyph.point, glyph.displacement);
      if (visible && SUPPORT_SYMBOLS[symbol]) {
        const [dx, dy] = viewer.camera.direction(glyph.normal);
        pen.save();
        pen.translate(pixel[0], pixel[1]);
        pen.rotate(Math.atan2(dy, dx));
        SUPPORT_SYMBOLS[symbol](pen, colour);
        pen.restore();
      } else if (visible && symbol === "traction" && strongest > 0) {
        drawTraction(pen, viewer, pixel, glyph, strongest, colour);
      }
    }
    if (resultant && glyphs.length > 0) drawResultant(pen, viewer, condition, glyphColour(LOAD));
    if (kind !== FREE && glyphs.length > 0) named.push([condition, glyphs]);
  }
  const taken = [];
  for (const [condition, glyphs] of named.slice(0, 16)) {
    drawName(pen, viewer, condition, glyphs, taken);
  }
  drawFieldLoads(pen, viewer);
}

// Their names stand in a corner, gravity with its arrow. The axis of a spin runs through the model.
function drawFieldLoads(pen, viewer) {
  const { loads } = shown.loadCase;
  const colour = glyphColour(LOAD);
  fieldLoadRows(loads).forEach(([name, value], i) => {
    const [x, y] = [viewer.width - 44, 24 + 26 * i];
    label(pen, `${name} ${value}`, x, y, { align: "right", colour });
    const { gravity, spin, point } = loads[i];
    if (gravity) {
      const half = viewer.camera.direction(times(12, unit(gravity)));
      arrow(pen, minus([x + 20, y], half), plus([x + 20, y], half), colour);
    } else if (spin) {
      const middle = plus(point, times(dot(minus(data.mesh.centre, point), spin), spin));
      const [tail, tip] = [-0.8, 0.8].map((share) =>
        viewer.locate(plus(middle, times(share * data.mesh.radius, spin)), [0, 0, 0]).pixel);
      arrow(pen, tail, tip, colour);
    }
  });
}
