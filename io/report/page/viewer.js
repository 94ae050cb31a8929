// Draws the model as `state` says, and tells what lies under a pixel.

// What is this close to the section's plane is not cut away.
const IN_PLANE = 1e-5;

class Viewer {
  // `decorate(pen)` draws what only its page has.
  constructor(canvas, state, decorate = () => {}) {
    this.decorate = decorate;
    this.canvas = canvas;
    this.state = state;
    this.camera = new Camera();
    this.buffer = document.createElement("canvas");
    this.rasters = new Map();
    this.screen = {};
    for (const key of ["x", "y", "z", "light", "level", "ahead"]) {
      this.screen[key] = new Float64Array(model.vertexCount);
    }
  }

  // After a change of `shown`.
  refresh() {
    fieldCache.clear();
    const box = [[Infinity, Infinity, Infinity], [-Infinity, -Infinity, -Infinity]];
    this.largestMotion = 0;
    this.crackMotion = new Float64Array(model.hasCracks ? model.points.length : 0);
    model.owners.forEach((triangle, i) => {
      if (!shown.motion || !isShown(triangle)) return;
      const point = triple(model.points, i);
      this.largestMotion = Math.max(this.largestMotion, Math.hypot(...triple(shown.motion, i)));
      if (model.kinds[triangle] !== CRACK) return;
      if (!shown.cracksOnly) this.crackMotion.set(motionOfCrack(point), 3 * i);
      box[0] = box[0].map((x, axis) => Math.min(x, point[axis]));
      box[1] = box[1].map((x, axis) => Math.max(x, point[axis]));
    });
    this.reach = shown.cracksOnly ? Math.hypot(...minus(box[1], box[0])) : 1;
  }

  get width() {
    return this.canvas.clientWidth;
  }

  get height() {
    return this.canvas.clientHeight;
  }

  // Where the camera's target shows: the legend takes the left of the canvas.
  get centre() {
    return [(this.width + LEGEND_WIDTH) / 2, this.height / 2, 0];
  }

  // At `deformation` 1, the largest displacement shows as 4% of the model's diagonal, and the
  // opening of cracks that are shown alone as 8% of theirs.
  factor() {
    if (!(this.largestMotion > 0)) return 0;
    const exact =
      (0.08 * this.state.deformation * this.reach * data.mesh.radius) / this.largestMotion;
    return Number(exact.toPrecision(2));
  }

  // On a crack, the displacement is the jump: each face takes half of it.
  deformedPoints(crackSide) {
    const factor = this.factor() / data.mesh.radius;
    if (factor === 0) return model.points;
    return model.points.map((x, i) => {
      if (model.vertexKinds[Math.floor(i / 3)] === CRACK) {
        return x + factor * (this.crackMotion[i] + (crackSide / 2) * shown.motion[i]);
      }
      return shown.cracksOnly ? x : x + factor * shown.motion[i];
    });
  }

  fit() {
    const points =
      this.deformedPoints(1).filter((_, i) => isShown(model.owners[Math.floor(i / 3)]));
    this.camera.fit(points, this.width - LEGEND_WIDTH, this.height);
  }

  // Looks at a vertex from outside, with a part of the model `size` wide in view. If no side is
  // open, what hides the vertex is cut away.
  focusOn(vertex, size) {
    const { camera, state } = this;
    const normal = triple(model.normals, vertex);
    const across = unit(cross(normal, Math.abs(normal[0]) < 0.7 ? AXES[0] : AXES[1]));
    const sides = [across, cross(normal, across)].flatMap((v) => [v, times(-1, v)]);
    const slanted =
      [0.3, 1.2, 3].flatMap((slant) => sides.map((v) => plus(normal, times(slant, v))));
    camera.target = triple(this.deformedPoints(1), vertex);
    camera.scale = this.height / size;
    state.cut = 0;
    const isOpen = (direction) => {
      camera.lookFrom(direction);
      this.rasterise(0.25);
      const [x, y] = times(0.25, this.centre).map(Math.round);
      return this.raster.shows(x, y, 0, 4);
    };
    if (!slanted.some(isOpen) && !isOpen(normal)) {
      const [farthest, nearest] = this.depthRange();
      state.cut = Math.max(0, (nearest - 0.02 * this.height) / (nearest - farthest));
    }
    this.draw(2);
  }

  // Turns the whole model so that a vertex shows, and makes that the view to come back to. If it
  // shows from nowhere, what hides it is cut away.
  turnTowards(vertex) {
    const { camera, state } = this;
    const point = fromModel(triple(model.points, vertex));
    const motion = shown.motion ? triple(shown.motion, vertex) : [0, 0, 0];
    const facingOf = (angles) => {
      camera.turnTo(...angles);
      return dot(triple(model.normals, vertex), camera.towards);
    };
    const shows = (angles) => {
      camera.turnTo(...angles);
      this.fit();
      this.rasterise(0.5);
      return this.locate(point, motion).visible;
    };
    // The usual views come first if they are nearly as good. A cavity is seen from its back.
    const merit = (angles) => Math.abs(facingOf(angles)) + (facingOf(angles) > 0 ? 1 : 0) -
      0.02 * OBLIQUE_VIEWS.indexOf(angles);
    const facing = OBLIQUE_VIEWS.filter((angles) => Math.abs(facingOf(angles)) > 0.35)
      .sort((a, b) => merit(b) - merit(a));
    const open = facing.find(shows);
    camera.homeAngles = open ?? facing[0] ?? camera.homeAngles;
    if (!shows(camera.homeAngles) && !model.section) {
      const [farthest, nearest] = this.depthRange();
      const cut = (nearest - this.screen.z[vertex]) / (nearest - farthest) - 0.03;
      state.cut = Math.max(0, Number(cut.toFixed(2)));
    }
  }

  depthRange() {
    const { z } = this.screen;
    return [z.reduce((a, b) => Math.min(a, b), Infinity),
      z.reduce((a, b) => Math.max(a, b), -Infinity)];
  }

  // The side of the section that is cut away, 1 or -1; or 0 for neither.
  cutSide() {
    const active = model.section && this.state.section && this.state.planes;
    return active ? Math.sign(dot(model.section.normal, this.camera.towards)) : 0;
  }

  project(points, density) {
    const { x, y, z, light, level, ahead } = this.screen;
    const { right, up, towards, target } = this.camera;
    const scale = density * this.camera.scale;
    const [cx, cy] = times(density, this.centre);
    const lamp = unit(plus(towards, plus(times(0.55, up), times(-0.3, right))));
    const { values } = fieldValues(this.state.field);
    const { low, high } = this.state;
    const front = this.cutSide();
    const p = [0, 0, 0];
    for (let i = 0; i < model.vertexCount; ++i) {
      let facing = 0;
      for (let axis = 0; axis < 3; ++axis) {
        p[axis] = points[3 * i + axis] - target[axis];
        facing += model.normals[3 * i + axis] * lamp[axis];
      }
      x[i] = cx + scale * dot(p, right);
      y[i] = cy - scale * dot(p, up);
      z[i] = scale * dot(p, towards);
      light[i] = model.vertexKinds[i] === PLANE ? 1 : 0.68 + 0.32 * Math.min(1, Math.abs(facing));
      level[i] = (values[i] - low) / (high - low || 1);
      ahead[i] = front ? front * model.section.distances[i] - IN_PLANE : 0;
    }
  }

  drawTriangles(wanted) {
    const { triangles, kinds } = model;
    const { colours } = fieldValues(this.state.field);
    for (let t = 0; t < kinds.length; ++t) {
      if (!wanted(kinds[t]) || !isShown(t)) continue;
      const [a, b, c] = [triangles[3 * t], triangles[3 * t + 1], triangles[3 * t + 2]];
      const plain = colours?.[t] ?? KIND_COLOURS[FREE];
      this.raster.triangle(t, a, b, c, this.screen, plain);
    }
  }

  // With `outline`, the edges of what is hidden or cut away are drawn too.
  drawEdges(pairs, keep, thickness, outline) {
    const { ahead } = this.screen;
    for (let i = 0; i < pairs.length; i += 2) {
      const gone = ahead[pairs[i]] + ahead[pairs[i + 1]] > 0 || !isShown(model.owners[pairs[i]]);
      if (gone && !outline) continue;
      this.raster.line(pairs[i], pairs[i + 1], this.screen, keep, thickness);
    }
  }

  rasterise(density) {
    const { surface, planes, triangles, cut } = this.state;
    const [width, height] = [this.width, this.height].map((size) => Math.ceil(density * size));
    this.raster = this.rasters.get(density);
    if (this.raster?.width !== width || this.raster?.height !== height) {
      this.raster = new Raster(width, height);
      this.rasters.set(density, this.raster);
    }
    this.density = density;
    this.project(this.deformedPoints(-1), density);
    const [farthest, nearest] = this.depthRange();
    this.raster.clear(cut > 0 ? nearest - cut * (nearest - farthest) : Infinity);
    if (surface && model.hasCracks) {
      this.drawTriangles((kind) => kind === CRACK);
      this.project(this.deformedPoints(1), density);
    }
    this.drawTriangles((kind) => (kind === PLANE ? planes : surface));
    if (triangles) this.drawEdges(model.edges.all, 0.6, 1, false);
    this.drawEdges(model.edges.sharp, 0.35, density, true);
  }

  // `density` is the number of samples along a CSS pixel: 1 while moving, 2 at rest.
  draw(density) {
    if (this.width === 0) return;
    this.rasterise(density);
    Object.assign(this.buffer, { width: this.raster.width, height: this.raster.height });
    this.buffer.getContext("2d").putImageData(this.raster.image, 0, 0);
    Object.assign(this.canvas, { width: 2 * this.width, height: 2 * this.height });
    const pen = this.canvas.getContext("2d");
    pen.scale(2, 2);
    pen.drawImage(this.buffer, 0, 0, this.width, this.height);
    if (this.state.glyphs && !shown.cracksOnly) drawGlyphs(pen, this);
    this.decorate(pen);
    drawLegend(pen, this);
    drawAxes(pen, this);
  }

  // Draws roughly at the next frame, and finely once the changes stop.
  redraw() {
    cancelAnimationFrame(this.frame);
    clearTimeout(this.rest);
    this.frame = requestAnimationFrame(() => {
      this.draw(1);
      this.rest = setTimeout(() => this.draw(2), 180);
    });
  }

  // Where a point of the solid shows.
  locate(point, displacement) {
    const moved = toModel(plus(point, times(this.factor(), displacement)));
    const offset = this.camera.direction(minus(moved, this.camera.target));
    const pixel = plus(this.centre, times(this.camera.scale, offset));
    const [x, y, near] = times(this.density, pixel);
    const slack = this.density * Math.max(4, 0.01 * this.camera.scale);
    const cutAway = this.cutSide() * model.section?.distance(toModel(point)) > IN_PLANE;
    const visible = !cutAway && this.raster.shows(Math.round(x), Math.round(y), near, slack);
    return { pixel, visible };
  }

  // The triangle under a CSS pixel, with the undeformed point and the value there; or null.
  pick(x, y) {
    const [column, row] = [x, y].map((value) => Math.round(this.density * value));
    if (!this.raster.contains(column, row)) return null;
    const triangle = this.raster.owner[row * this.raster.width + column];
    if (triangle < 0) return null;
    const corners = triple(model.triangles, triangle);
    const [a, b, c] = corners.map((v) => [this.screen.x[v] - column, this.screen.y[v] - row, 0]);
    // The lower face of a crack is not where `screen` has it: stay within the triangle.
    const areas = [cross(b, c)[2], cross(c, a)[2], cross(a, b)[2]];
    const parts = times(1 / dot(areas, [1, 1, 1]), areas).map((w) => Math.max(0, w));
    const weights = times(1 / dot(parts, [1, 1, 1]), parts);
    const point = corners.map((v, k) => times(weights[k], triple(model.points, v))).reduce(plus);
    const { values } = fieldValues(this.state.field);
    const value = dot(weights, corners.map((v) => values[v]));
    const vertex = corners[weights.indexOf(Math.max(...weights))];
    return { triangle, vertex, point: fromModel(point), value };
  }
}
