// A cylinder of radius 1.5 that stands on a plate, from z = 1 to 3.

function checkSolids() {
  expect("the cylinder is known", text("faces").includes("cylinder, radius 1.5, axis"));
  row("solids", 1).click();
  expect("a row gives its region", element("selector").value === '{"solids": [2]}');
  view(2);
  expect("the cylinder is on top",
    read(0, 0).at(-1) === 3 && text("readout").includes("of solid 2"));
  document.querySelectorAll("#regions input")[1].click();
  expect("until it is hidden", read(0, 0)?.at(-1) < 1.1);
}

judge(checkSolids);
