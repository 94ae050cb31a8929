// The report of the sample with its grids.

function checkText() {
  const name = "</title><\/script><img src=x id=intruder> & {{data}} \ufffd";
  expect("names make no elements", !document.getElementById("intruder"));
  for (const id of ["title", "notices", "boundary", "lines"]) {
    expect(`the name is text in ${id}`, text(id).includes(name));
  }
  expect("the peak has its card",
    text("cards").includes("Peak von Mises, surface51 ± 2%at (2, 1, 1)"));
  expect("the support has its force", text("boundary").includes("held in x, y, z1−1500"));
  expect("the balance is given", text("boundary").includes("0.10%"));
  expect("probes are listed", /30\.5.*outside/.test(text("probes")));
  for (const id of ["cracks", "lines", "convergence"]) {
    expect(`${id} has a chart`, document.querySelector(`#${id} svg`)?.getBBox().width > 500);
  }
}

function checkPicture() {
  view(2);
  expect("the section shows the plane", read(0, -20)[3] === 0.5);
  set("section", { checked: false });
  set("deformation", { value: 0 }, "input");
  view(1);
  let [value, px, py, pz] = read(100, -30);
  expect("the front face shows", py === 0 && px > 1 && pz > 0.5);
  expect("the value under the pointer is the field's", near(value, 10 + 20 * px + pz, 0.03));
  expect("low stress is blue", colour(-300, 20)[2] > 2 * colour(-300, 20)[0]);
  expect("high stress is red", colour(300, 20)[0] > 2 * colour(300, 20)[2]);

  viewer.canvas.dispatchEvent(new WheelEvent("wheel", { ...at(0, 0), deltaY: -Math.LN2 / 0.0015 }));
  expect("the wheel zooms", near(read(200, -60)[1], px, 0.01));
  drag(50, 0, { shiftKey: true });
  expect("a drag with Shift moves", near(read(250, -60)[1], px, 0.01));
  drag(-225, 0);
  expect("a drag turns", read(0, 0)[1] === 2);
  expect("the condition is named", /force/.test(document.getElementById("readout").textContent));

  set("field", { value: "greatest_principal" });
  [value, px, py, pz] = read(10, 10);
  expect("principal stress is right", near(value, 50 + pz, 0.03));
  set("field", { value: "uz" });
  expect("displacement is right", near(read(0, 0)[0], -0.12, 1e-4));
  const before = read(0, 0)[3];
  set("deformation", { value: 1 }, "input");
  expect("the shape deforms", near(read(0, 0)[3] - before, 0.12 * viewer.factor(), 0.01));
  expect("by a factor that shows", viewer.factor() > 0.5);

  view(2);
  expect("the top face shows", read(0, 0)[3] === 1);
  set("cut", { value: 0.3 }, "input");
  expect("a cut shows the plane inside", read(0, -20)[3] === 0.5);
  set("planes", { checked: false });
  expect("and the bottom without it", read(0, -20)[3] === 0);
  set("field", { value: "conditions" });
  set("triangles", { checked: true });
  set("surface", { checked: false });
  expect("the surface can be hidden", read(0, 0) === null);
}

judge(checkText, checkPicture);
