// The verdict, and the tables of a design check.

const VERDICTS = {
  passes: ["good", "Passes. "],
  undecided: ["", "Undecided. "],
  fails: ["bad", "Fails. "],
};

const giveOrTake = (value, share) =>
  number(value) + (share === null ? ", with no estimate of its error" : ` ± ${errorText(share)}`);

function fillVerdict() {
  const { verdict, envelope: { utilisation, strength_factor: least }, fatigue } = summary;
  if (!verdict || !summary.converged) return;
  const sentences = [];
  if (utilisation) {
    sentences.push("Von Mises stress over the allowable one reaches " +
      `${giveOrTake(utilisation.value, utilisation.error)}` +
      `${utilisation.case ? `, in the case ${utilisation.case}` : ""}; it may reach 1.`);
  }
  if (least) {
    sentences.push(`The strength factor falls to ${giveOrTake(least.value, least.error)}` +
      `${least.case ? `, in ${least.case}` : ""}; below 1 the elastic stress is past the strength.`);
  }
  if (fatigue) {
    const { names, endurance, ultimate } = data.fatigue;
    const stress = (value) => inUnit(number(value), "stress");
    sentences.push(`Goodman's safety factor for the cycle from ${names.join(" to ")} is ` +
      `${giveOrTake(fatigue.safety_factor, fatigue.error)}; it must be at least 1. ` +
      `The amplitude there is ${stress(fatigue.amplitude)} against an endurance limit of ` +
      `${stress(endurance)}, and the mean ${stress(fatigue.mean)} against an ultimate strength ` +
      `of ${stress(ultimate)}.`);
  }
  if (verdict === "undecided") sentences.push("The error allows either: set a finer accuracy.");
  if (data.has_singular_zones) {
    sentences.push("This leaves out the zones round sharp corners, cracks and the edges of " +
      "supports, where stress is singular.");
  }
  notice(...VERDICTS[verdict], sentences.join(" "), "verdict");
}

function fillLinearised() {
  const rows = summary.lines.filter((line) => line.tresca).flatMap((line) => {
    const cells = ({ membrane, bending, membrane_plus_bending: sums, peak }) => [
      ...[membrane, bending, ...sums].map((value) => number(value, Math.max(...sums))),
      errorText(line.linearised_error),
      ...peak.map((value) => (value === null ? "singular" : number(value, Math.max(...sums)))),
      errorText(line.peak_error)];
    return [[line.name, `${place(line.from)} to ${place(line.to)}`, "von Mises", ...cells(line)],
      ["", "", "Tresca", ...cells(line.tresca)]];
  });
  const heads = ["Line", "Ends", "By", "Membrane", "Bending", "Sum at start", "Sum at end", "Error",
    "Peak at start", "Peak at end", "Error"];
  fill("linearised", rows.length > 0, table(heads, rows, 3),
    note(`${stressNote()}After ASME VIII-2, Annex 5-A: bending is kept only for the components ` +
      "across the line, and the peak is what membrane and bending leave of the whole stress."));
}

function resultantCells({ area, centre, force, moment, error }) {
  const scale = Math.max(Math.hypot(...force), Math.hypot(...moment) / data.mesh.radius);
  const arm = Math.max(Math.hypot(...moment), scale * Math.sqrt(area));
  return [place(centre), number(area), ...numbers(force, scale), ...numbers(moment, arm),
    errorText(error)];
}

function fillFaces() {
  const rows = summary.boundary.flatMap(({ faces }, i) => faces.map((face) => [
    shown.loadCase.conditions[shown.loadCase.boundary[i]]?.name ?? `boundary ${i}`,
    face.numbers.join(", "), ...resultantCells(face)]));
  fill("faces", rows.length > 0,
    table(["Support", "Faces", "Centre", "Area", ...LOAD_HEADS, "Error"], rows.slice(0, 200), 3),
    note("Forces act on the solid, and each moment is about the centre of its face."));
}

function fillSections() {
  const rows = summary.sections.map((section) =>
    [section.name, vector(section.normal), ...resultantCells(section)]);
  fill("sections", rows.length > 0,
    table(["Section", "Normal", "Centre", "Area", ...LOAD_HEADS, "Error"], rows, 3),
    ...leftOut("sections"),
    note("What the side that the normal points to puts on the other, about the cut's centre."));
}
