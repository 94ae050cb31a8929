// Ties the pointer and the keys to the viewer.

// `describe(hit)` gives its lines.
function showReadout(viewer, describe, x, y) {
  const readout = element("readout");
  const hit = viewer.pick(x, y);
  readout.hidden = !hit;
  if (!hit) return;
  const condition = !shown.envelope && conditionAt(hit.triangle);
  readout.textContent = [
    ...describe(hit),
    condition && `${condition.name}: ${condition.description}`,
  ].filter(Boolean).join("\n");
  readout.style.left = `${Math.min(x + 14, viewer.width - readout.offsetWidth)}px`;
  readout.style.top = `${Math.min(y + 14, viewer.height - readout.offsetHeight)}px`;
}

// `click(hit, event)` is called for a press without a drag.
function bindPointer(viewer, describe, click) {
  const { canvas, camera } = viewer;
  const pressed = new Map();
  let travel = 0;
  const position = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const turn = (dx, dy) => camera.turnTo(camera.azimuth - 0.4 * dx, camera.elevation + 0.4 * dy);
  const drag = (event, from, to) => {
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      camera.zoom(Math.hypot(...minus(to, other)) / (Math.hypot(...minus(from, other)) || 1));
      camera.move(...times(0.5, minus(to, from)));
    } else if (event.shiftKey || event.buttons > 1) {
      camera.move(...minus(to, from));
    } else {
      turn(...minus(to, from));
    }
  };
  canvas.onpointerdown = (event) => {
    pressed.set(event.pointerId, position(event));
    travel = pressed.size > 1 || event.button > 0 ? Infinity : 0;
    if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
    element("readout").hidden = true;
  };
  canvas.onpointermove = (event) => {
    const to = position(event);
    if (!pressed.has(event.pointerId)) return showReadout(viewer, describe, ...to);
    travel += Math.hypot(...minus(to, pressed.get(event.pointerId)));
    drag(event, pressed.get(event.pointerId), to);
    pressed.set(event.pointerId, to);
    return viewer.redraw();
  };
  canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
  canvas.onpointerup = (event) => {
    if (pressed.delete(event.pointerId) && travel < 4) {
      click?.(viewer.pick(...position(event)), event);
    }
  };
  canvas.onpointerleave = () => (element("readout").hidden = true);
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    camera.zoom(Math.exp(-0.0015 * pixels), ...minus(position(event), viewer.centre));
    viewer.redraw();
  }, { passive: false });
  const keys = {
    ArrowLeft: () => turn(-25, 0),
    ArrowRight: () => turn(25, 0),
    ArrowUp: () => turn(0, -25),
    ArrowDown: () => turn(0, 25),
    "+": () => camera.zoom(1.25),
    "-": () => camera.zoom(0.8),
  };
  canvas.onkeydown = (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
    viewer.redraw();
  };
}
