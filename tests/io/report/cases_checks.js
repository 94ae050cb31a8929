// The sample with two regions, three passes, and the cases "pull" and "push".
// Their von Mises stresses are 10 + 20 x + z and 52 - 20 x.

function checkCases() {
  set("deformation", { value: 0 }, "input");
  view(1);
  expect("the envelope shows first", element("case").value === "-1");
  expect("each figure names its own case",
    /52 ± 2%at[^L]*in pushLargest displacement9 .*in pull/.test(text("cards")));
  expect("an error above the accuracy is not green", /^Error up to 2%/.test(text("status")));
  set("case", { value: 0 });
  let [value, px, , pz] = read(200, -30);
  expect("a case can be chosen", near(value, 10 + 20 * px + pz, 0.03));
  set("field", { value: "error" });
  expect("the error is a field", near(read(200, -30)[0], px / 2, 0.01));

  set("field", { value: "von_mises" });
  row("cases", 1).click();
  expect("a row shows its case", near(read(200, -30)[0], 52 - 20 * px, 0.03));
  expect("with its peak", text("cards").includes("52 ± 2%"));
  expect("and its own loads", text("boundary").includes("cases[1].boundary[0]pressure"));

  set("case", { value: -1 });
  expect("the envelope takes the first case", near(read(200, -30)[0], value, 0.03));
  expect("and names it", text("readout").includes("in pull"));
  [value, px] = read(-200, -30);
  expect("or the second", near(value, 52 - 20 * px, 0.03) && text("readout").includes("in push"));
  expect("the worst case governs", text("cards").includes("in push"));
  set("field", { value: "least_principal" });
  expect("the envelope of compression is the least", near(read(-200, -30)[0], -value, 0.03));
  set("field", { value: "governing" });
  expect("each case has its colour", colour(-200, -30).join() !== colour(200, -30).join());
  set("case", { value: 0 });
  expect("a single case has no governing one", element("field").value === "von_mises");
  expect("nor the loads of another", !text("boundary").includes("cases[1]"));
}

function checkRegions() {
  const box = document.querySelectorAll("#regions input")[1];
  expect("the joint has its force", text("joints").includes("materials[0] and material1−1500"));
  box.click();
  expect("a hidden region is gone", read(200, -30) === null && read(-200, -30) !== null);
  expect("and leaves the colour range", element("high").valueAsNumber < 31.1);
  box.click();
  expect("until it is shown again", read(200, -30) !== null);
}

function checkHotSpots() {
  expect("hot spots are listed", /H0\(2, 1, 1\)regular651 ± 2%.*H1.*singular/.test(text("hot_spots")));
  view(0);
  row("hot_spots", 1).click();
  const [, x, y, z] = read(0, 0) ?? read(3, 0) ?? read(-3, 0);
  expect("a row turns the view to its spot", Math.hypot(x, y, z - 0.5) < 0.03);
}

function checkPasses() {
  expect("the passes have charts", document.querySelectorAll("#passes svg").length === 2);
  expect("and a table", text("passes").includes("39,000351"));
}

judge(checkCases, checkRegions, checkHotSpots, checkPasses);
