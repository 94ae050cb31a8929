// A depth-buffer rasteriser. It needs no graphics card, so it works over any remote desktop.
// Vertices are x and y in pixels, and a depth in pixels that grows towards the viewer.

const BANDS = [
  [44, 62, 160], [38, 100, 205], [36, 143, 226], [50, 183, 220], [72, 207, 182], [116, 216, 128],
  [170, 222, 84], [222, 222, 62], [250, 194, 48], [248, 146, 38], [231, 88, 34], [190, 30, 40],
];

class Raster {
  constructor(width, height) {
    this.width = width;
    this.height = height;
    this.image = new ImageData(width, height);
    this.pixels = new Uint32Array(this.image.data.buffer);
    this.depth = new Float32Array(width * height);
    this.owner = new Int32Array(width * height);
  }

  // Nothing nearer than `front` is drawn.
  clear(front) {
    this.front = front;
    this.pixels.fill(0xffffffff);
    this.depth.fill(-Infinity);
    this.owner.fill(-1);
  }

  // `level` runs from 0 to 1 over the bands; where it is NaN, the triangle has the colour `plain`.
  // Where `ahead` is positive, nothing is drawn.
  triangle(id, a, b, c, { x, y, z, light, level, ahead }, plain) {
    const { width, pixels, depth, owner, front } = this;
    const [x0, y0] = [x[a], y[a]];
    const x1 = x[b] - x0, y1 = y[b] - y0, x2 = x[c] - x0, y2 = y[c] - y0;
    const area = x1 * y2 - x2 * y1;
    if (area === 0) return;
    const left = Math.max(0, Math.ceil(Math.min(x0, x[b], x[c])));
    const right = Math.min(width - 1, Math.floor(Math.max(x0, x[b], x[c])));
    const top = Math.max(0, Math.ceil(Math.min(y0, y[b], y[c])));
    const bottom = Math.min(this.height - 1, Math.floor(Math.max(y0, y[b], y[c])));
    const sx = y2 / area, sy = -x2 / area, tx = -y1 / area, ty = x1 / area;
    const banded = !Number.isNaN(level[a]);
    for (let row = top; row <= bottom; ++row) {
      let entered = false;
      for (let column = left; column <= right; ++column) {
        const s = sx * (column - x0) + sy * (row - y0);
        const t = tx * (column - x0) + ty * (row - y0);
        const r = 1 - s - t;
        if (r < -1e-9 || s < -1e-9 || t < -1e-9) {
          if (entered) break;
          continue;
        }
        entered = true;
        const at = row * width + column;
        const near = r * z[a] + s * z[b] + t * z[c];
        if (near <= depth[at] || near > front) continue;
        if (r * ahead[a] + s * ahead[b] + t * ahead[c] > 0) continue;
        let colour = plain;
        if (banded) {
          const band = Math.floor(BANDS.length * (r * level[a] + s * level[b] + t * level[c]));
          colour = BANDS[Math.max(0, Math.min(BANDS.length - 1, band))];
        }
        const lit = r * light[a] + s * light[b] + t * light[c];
        pixels[at] =
          0xff000000 | ((colour[2] * lit) << 16) | ((colour[1] * lit) << 8) | (colour[0] * lit);
        depth[at] = near;
        owner[at] = id;
      }
    }
  }

  // Darkens the pixels of a line, where it is not hidden, to the share `keep` of their brightness.
  line(a, b, { x, y, z }, keep, thickness) {
    const { width, height } = this;
    const dx = x[b] - x[a], dy = y[b] - y[a];
    const flat = Math.abs(dx) > Math.abs(dy);
    const [start, span, limit] = flat ? [x[a], dx, width] : [y[a], dy, height];
    const last = Math.min(limit - 1, Math.floor(Math.max(start, start + span)));
    for (let k = Math.max(0, Math.ceil(Math.min(start, start + span))); k <= last; ++k) {
      const s = (k - start) / span;
      const near = z[a] + s * (z[b] - z[a]);
      const first = Math.round((flat ? y[a] + s * dy : x[a] + s * dx) - (thickness - 1) / 2);
      for (let j = first; j < first + thickness; ++j) {
        const [column, row] = flat ? [k, j] : [j, k];
        if (this.shows(column, row, near, 2.5 * thickness)) this.darken(row * width + column, keep);
      }
    }
  }

  darken(at, keep) {
    for (let channel = 0; channel < 3; ++channel) this.image.data[4 * at + channel] *= keep;
  }

  contains(column, row) {
    return column >= 0 && row >= 0 && column < this.width && row < this.height;
  }

  // Whether a point is at most `slack` behind what is drawn at its pixel.
  shows(column, row, near, slack) {
    if (!this.contains(column, row) || near > this.front) return false;
    return near + slack >= this.depth[row * this.width + column];
  }
}
