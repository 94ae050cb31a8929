// What the report marks on the model: the peak, the probes, a hot spot, and the fronts of cracks.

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

const motionAt = (vertex) => (shown.motion ? triple(shown.motion, vertex) : [0, 0, 0]);

function drawMarkers(pen, viewer) {
  const { probes, hot_spots: spots } = shown.loadCase.answers;
  probes.slice(0, 20).forEach(({ point, displacement }, i) => {
    marker(pen, viewer.locate(point, displacement ?? [0, 0, 0]), `P${i}`, false);
  });
  const { spot } = viewer.state;
  if (spots[spot?.index]) {
    marker(pen, viewer.locate(spots[spot.index].at, motionAt(spot.vertex)), `H${spot.index}`,
      false);
  }
  const { values, sorted } = fieldValues(viewer.state.field);
  if (sorted.length === 0) return;
  const lowest = -sorted[0] > sorted.at(-1);
  const vertex = values.indexOf(lowest ? sorted[0] : sorted.at(-1));
  const point = fromModel(triple(model.points, vertex));
  const half = model.vertexKinds[vertex] === CRACK ? 0.5 : 1;
  marker(pen, viewer.locate(point, times(half, motionAt(vertex))), lowest ? "min" : "max", true);
}

// They show through the solid. The last is bold.
function drawFronts(pen, viewer) {
  const locate = (point) =>
    viewer.locate(point, shown.cracksOnly ? [0, 0, 0] : motionOfCrack(toModel(point))).pixel;
  data.fronts.forEach((lines, step) => {
    const last = step === data.fronts.length - 1;
    for (const line of lines) {
      stroke(pen, last ? "#6a1fb0" : INK, last ? 2 : 0.8, () =>
        line.map(locate).forEach(([x, y]) => pen.lineTo(x, y)));
    }
  });
}
