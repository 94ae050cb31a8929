// The sample with a disc inside, whose fronts have the radii 0.125 and 0.25.

function checkTables() {
  expect("the life has its card", text("cards").includes("Cycles12000 ± 4%stopped by extension"));
  expect("size against cycles is drawn", text("growth").includes("Size against cycles"));
  expect("K is drawn along the front", document.querySelector("#cracks svg") !== null);
}

function checkCrack() {
  view(2);
  expect("the solid hides the crack", read(0, 0)[3] === 1);
  set("opened", { checked: true });
  set("markers", { checked: false });
  let [jump, x, y, z] = read(20, 20);
  expect("the crack shows alone", z === 0.5 && Math.hypot(x - 1, y - 0.5) < 0.25);
  expect("with its jump", near(jump, Math.hypot(0.01 * x, 0.002 * y, 0.03 * x * x), 5e-4));

  const [dx, dy] = minus(viewer.locate([1.125, 0.5, 0.5], [0, 0, 0]).pixel, viewer.centre);
  const withFronts = colour(dx, dy).join();
  set("fronts", { checked: false });
  expect("an earlier front is drawn on it", colour(dx, dy).join() !== withFronts);

  const centre = model.vertexKinds.findIndex((kind, i) =>
    kind === CRACK && Math.hypot(...triple(model.points, i)) < 1e-6);
  const [upper, lower] = [1, -1].map((side) => triple(viewer.deformedPoints(side), centre)[2]);
  expect("its faces stand apart by the jump",
    viewer.factor() > 1 && near((lower - upper) * data.mesh.radius, 0.03 * viewer.factor(), 1e-4));
}

judge(checkTables, checkCrack);
