// The box 2 x 1 x 1 of pages_test.cpp. Its faces are numbered by the x, y and z of their centres.

function checkPicking() {
  const copied = [];
  document.execCommand = () => copied.push(document.activeElement.value) > 0;
  expect("the name makes no element", !element("intruder") && text("title").includes("{{data}}"));
  expect("all faces are listed", document.querySelectorAll("#faces tr.choice").length === 6);
  set("glyphs", { checked: false });
  view(2);
  const before = colour(0, 0).join();
  drag(0, 0);
  expect("a click tells the face",
    text("picked").includes("face 4: plane, normal (0, 0, 1)\narea 2"));
  const [x, y, z] = JSON.parse(copied.at(-1)).face_at;
  expect("copies a point on it",
    Math.abs(x - 1) < 1 && Math.abs(y - 0.5) < 0.5 && z === 1 && text("copied") === "Copied.");
  expect("and marks it", colour(0, 0).join() !== before);
  view(0);
  drag(0, 0, { shiftKey: true });
  expect("Shift adds a face", JSON.parse(copied.at(-1))[1].face_at[0] === 2);
  set("by-number", { checked: true });
  expect("or their numbers", element("selector").value === '{"faces": [4, 6]}');
  drag(30, 0);
  expect("a drag picks nothing", copied.length === 3);
  row("faces", 0).click();
  expect("a row picks its face", text("picked").includes('in group "root"'));
  expect("and turns the view to it", read(0, 0)[0] === 1);
}

// Tells which of the page's drawing functions are called.
function drawn() {
  const names = new Set();
  const symbols = { ...SUPPORT_SYMBOLS };
  for (const name of Object.keys(symbols)) SUPPORT_SYMBOLS[name] = () => names.add(name);
  const write = CanvasRenderingContext2D.prototype.fillText;
  CanvasRenderingContext2D.prototype.fillText = (words) => names.add(words);
  viewer.draw(1);
  CanvasRenderingContext2D.prototype.fillText = write;
  Object.assign(SUPPORT_SYMBOLS, symbols);
  return names;
}

function checkConditions() {
  set("glyphs", { checked: true });
  viewer.camera.lookFrom([-1, 1, -1]);
  viewer.fit();
  expect("each support has its symbol",
    ["clamp", "sliding", "spring"].every((name) => drawn().has(name)));
  const { traction } = shown.loadCase.conditions[3].glyphs[0];
  expect("the pressure pushes", Math.hypot(...minus(traction, [0, 0, -3])) < 1e-9);
  set("case", { value: 1 });
  expect("a case has its own loads", drawn().has("force 5") && drawn().has("moment 7"));
  expect("and lists them", text("boundary").includes("force; moment"));
}

judge(checkPicking, checkConditions);
