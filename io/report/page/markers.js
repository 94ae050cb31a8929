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

const vertexCache = new Map();

// Of the shown vertices at a point, the one with the highest stress.
function vertexAt(point) {
  const key = `${point} ${shown.envelope} ${shown.loadCase.name} ${[...shown.hiddenRegions]}`;
  if (vertexCache.has(key)) return vertexCache.get(key);
  const { values } = fieldValues("von_mises");
  const target = toModel(point);
  let [best, least] = [0, Infinity];
  model.vertexKinds.forEach((kind, i) => {
    const gap = kind === FREE ? Math.hypot(...minus(triple(model.points, i), target)) : Infinity;
    if (gap < least || (gap === least && !(values[i] <= values[best]) && values[i] >= 0)) {
      [best, least] = [i, gap];
    }
  });
  vertexCache.set(key, best);
  return best;
}

// The peak outside the singular zones, as { value, at }, for the fields that have one.
function regularPeak(field) {
  const { max, utilisation } = shown.loadCase.answers;
  const { envelope, fatigue } = data.summary;
  if (field === "fatigue") return { value: 1 / (fatigue.safety_factor ?? Infinity), at: fatigue.at };
  if (field === "strength_factor") {
    return shown.envelope ? envelope.strength_factor : shown.loadCase.answers.strength_factor;
  }
  if (field === "utilisation") return shown.envelope ? envelope.utilisation : utilisation;
  const name = field === "tresca" && !shown.envelope ? "tresca_regular" : "von_mises_regular";
  if (!name.startsWith(field) || !max[`${name}_at`]) return null;
  return shown.envelope ? envelope.von_mises_regular : { value: max[name], at: max[`${name}_at`] };
}

// The lines that are linearised, and the centres of sections.
function drawChecks(pen, viewer) {
  const { lines, sections } = shown.loadCase.answers;
  const locate = (point) => viewer.locate(point, motionAt(vertexAt(point)));
  for (const { name, from, to } of lines.filter((line) => line.tresca).slice(0, 12)) {
    const ends = [from, to].map(locate);
    stroke(pen, INK, 2, () => ends.forEach(({ pixel: [x, y] }) => pen.lineTo(x, y)));
    marker(pen, ends.find((end) => end.visible) ?? ends[0], name, false);
  }
  for (const { name, centre } of sections.slice(0, 12)) marker(pen, locate(centre), name, false);
}

function drawMarkers(pen, viewer) {
  const { probes, hot_spots: spots } = shown.loadCase.answers;
  drawChecks(pen, viewer);
  probes.slice(0, 20).forEach(({ point, displacement }, i) => {
    marker(pen, viewer.locate(point, displacement ?? [0, 0, 0]), `P${i}`, false);
  });
  const { spot } = viewer.state;
  if (spots[spot?.index]) {
    marker(pen, viewer.locate(spots[spot.index].at, motionAt(spot.vertex)), `H${spot.index}`,
      false);
  }
  const peak = shown.hiddenRegions.size === 0 && regularPeak(viewer.state.field);
  if (peak) {
    const value = inUnit(number(peak.value), FIELDS[viewer.state.field].unit);
    marker(pen, viewer.locate(peak.at, motionAt(vertexAt(peak.at))), `peak ${value}`, true);
    return;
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
