// An orthographic camera that turns about the model's up direction.

// Azimuths and elevations from which a model looks solid, the usual one first.
const OBLIQUE_VIEWS = [25, -25, 55, -55].flatMap((elevation) =>
  [-55, -125, 35, 125, -20, -160, 70, 160].map((azimuth) => [azimuth, elevation]));

class Camera {
  constructor() {
    const up = unit(data.up);
    const across = Math.abs(up[0]) < 0.9 ? AXES[0] : AXES[1];
    const first = unit(minus(across, times(dot(across, up), up)));
    this.frame = [first, cross(up, first), up];
    this.homeAngles = [-55, 25];
    this.home();
  }

  home() {
    this.turnTo(...this.homeAngles);
  }

  // Angles are in degrees.
  turnTo(azimuth, elevation) {
    this.azimuth = azimuth;
    this.elevation = Math.max(-90, Math.min(90, elevation));
    const [a, e] = times(Math.PI / 180, [this.azimuth, this.elevation]);
    const inFrame = (v) => this.frame.map((axis, i) => times(v[i], axis)).reduce(plus);
    this.right = inFrame([-Math.sin(a), Math.cos(a), 0]);
    this.towards = inFrame([Math.cos(a) * Math.cos(e), Math.sin(a) * Math.cos(e), Math.sin(e)]);
    this.up = cross(this.towards, this.right);
  }

  // Looks from the positive end of an axis; along y from the negative one, so that x runs right.
  lookAlong(axis) {
    this.lookFrom(times(axis === 1 ? -1 : 1, AXES[axis]));
  }

  lookFrom(direction) {
    const [x, y, z] = this.frame.map((axis) => dot(axis, unit(direction)));
    const degrees = 180 / Math.PI;
    const azimuth = Math.hypot(x, y) < 1e-9 ? -90 : degrees * Math.atan2(y, x);
    this.turnTo(azimuth, degrees * Math.atan2(z, Math.hypot(x, y)));
  }

  // Fills a window of that size with the points; `scale` is pixels per unit length.
  fit(points, width, height) {
    const extents = [this.right, this.up, this.towards].map((direction) => {
      let [low, high] = [Infinity, -Infinity];
      for (let i = 0; i < points.length / 3; ++i) {
        const along = dot(triple(points, i), direction);
        [low, high] = [Math.min(low, along), Math.max(high, along)];
      }
      if (low > high) [low, high] = [-1, 1];
      return { middle: times((low + high) / 2, direction), size: high - low };
    });
    this.target = extents.map((extent) => extent.middle).reduce(plus);
    this.scale = 0.84 * Math.min(width / extents[0].size, height / extents[1].size, 10 * height);
  }

  move(dx, dy) {
    const shift = plus(times(-dx, this.right), times(dy, this.up));
    this.target = plus(this.target, times(1 / this.scale, shift));
  }

  // The point at (dx, dy) from the window's centre stays where it is.
  zoom(factor, dx = 0, dy = 0) {
    this.move(-dx, -dy);
    this.scale = Math.max(20, Math.min(2e6, this.scale * factor));
    this.move(dx, dy);
  }

  // A direction on the screen, where y runs down.
  direction(v) {
    return [dot(v, this.right), -dot(v, this.up), dot(v, this.towards)];
  }
}
