// A box of 2 x 1 x 1, whose end is pulled by 10 y (2 - z), and by 1.5 times that in "design".

function checkBasis() {
  expect("the title is the job's", text("title") === "Lever");
  expect("the date and release show", /\d{4}-\d\d-\d\d.*Betti 1.2.3/.test(text("subtitle")));
  expect("the input has its hash", text("basis").includes("a.json, SHA-256 ba7816bf8f01cfea"));
  expect("the units are named", text("basis").includes("length mm, force N, stress MPa"));
  expect("the material has its allowable stress", /2000\.25––20––$/.test(text("materials")));
  expect("loads are listed as given", /wall.*sliding.*bendhand.*-10 \* y/.test(text("loading")));
  expect("so are combinations", text("loading").includes("design1.5 × bend"));
  expect("each case is drawn", document.querySelectorAll("#loading canvas").length === 2);
}

function checkVerdict() {
  const { value, at: where } = summary.envelope.utilisation;
  expect("the verdict leads", /^Fails.*design.*Goodman/.test(text("verdict")));
  expect("the section has the whole pull", /middle.*111.2500/.test(text("sections")));
  expect("the line is linearised", /across.*von Mises.*Tresca/.test(text("linearised")));
  viewer.draw(1);
  expect("the first view shows the peak", where[1] === 1 && viewer.locate(where, [0, 0, 0]).visible);
  const greatest = (field) => fieldValues(field).sorted.at(-1);
  expect("its colours are the utilisation",
    element("field").value === "utilisation" && near(greatest("utilisation"), value, 0.02));
  expect("Goodman's field has its peak",
    near(greatest("fatigue") * summary.fatigue.safety_factor, 1, 0.02));
  expect("axial stress is that along x", near(greatest("saa"), greatest("sxx"), 1e-9));
}

judge(checkBasis, checkVerdict);
