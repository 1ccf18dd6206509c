// How things look. The states' hues are from Okabe and Ito's palette, and none
// is told by its colour alone: each has a thickness or a texture of its own.

const INK = "#111", ARROW = "#a0187a";
const LOOKS = new Map([
  [RUNNING, { name: "running", fill: "#0072b2", text: "#fff", thickness: 1 }],
  [READY, { name: "ready", fill: "#e69f00", thickness: 0.36 }],
  [WAITING, { name: "waiting", fill: "#fbe9dd", edge: "#d55e00", texture: "stripes", thickness: 1 }],
  [SLEEPING, { name: "sleeping", fill: "#def4ec", edge: "#00835f", texture: "dots", thickness: 1 }],
  [SUSPENDED, { name: "suspended", fill: "#eee", edge: "#444", texture: "crosses", thickness: 1 }],
  [PARKED, { name: "parked by Go", fill: "#888", thickness: 0.12 }],
  [INHERITING, { name: "inherits", fill: "#f6d9ea", edge: "#a0187a", thickness: 1 }],
  [HOLDING, { name: "holds a lock", fill: "#d3ecfa", edge: "#2a7fb0", thickness: 1 }],
  [SPINNING, { name: "spins", fill: "#111", text: "#fff", thickness: 1 }],
]);

// A Painter draws on one canvas, in CSS pixels.
class Painter {
  patterns = new Map();

  constructor(canvas, width, height) {
    this.rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
    canvas.width = Math.round(width * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    this.g = canvas.getContext("2d");
    this.g.scale(devicePixelRatio, devicePixelRatio);
    this.g.textBaseline = "middle";
  }

  font(size, weight = 400) {
    this.g.font = `${weight} ${size * this.rem}px system-ui, sans-serif`;
  }

  box(fill, x, y, width, height) {
    this.g.fillStyle = fill;
    this.g.fillRect(x, y, width, height);
  }

  text(fill, text, x, y) {
    this.g.fillStyle = fill;
    this.g.fillText(text, x, y);
  }

  width(text) {
    return this.g.measureText(text).width;
  }

  // shorten cuts text down to a width.
  shorten(text, width) {
    if (this.width(text) <= width) return text;
    const letters = [...text];
    const cut = n => letters.slice(0, n).join("") + "…";
    return cut(Math.max(0, firstAbove(letters.length, n => this.width(cut(n)), width) - 1));
  }

  // clipped runs draw with everything outside a rectangle masked.
  clipped(x, y, width, height, draw) {
    this.g.save();
    this.g.beginPath();
    this.g.rect(x, y, width, height);
    this.g.clip();
    draw();
    this.g.restore();
  }

  pattern(look) {
    if (!this.patterns.has(look)) {
      const size = Math.round(this.rem * 0.55);
      const tile = Object.assign(document.createElement("canvas"), { width: size, height: size });
      const g = tile.getContext("2d");
      g.fillStyle = look.fill;
      g.fillRect(0, 0, size, size);
      g.fillStyle = g.strokeStyle = look.edge;
      if (look.texture === "dots") {
        g.arc(size / 2, size / 2, size / 6, 0, 2 * Math.PI);
        g.fill();
      } else {
        g.moveTo(0, size), g.lineTo(size, 0);
        if (look.texture === "crosses") g.moveTo(0, 0), g.lineTo(size, size);
        g.stroke();
      }
      this.patterns.set(look, this.g.createPattern(tile, "repeat"));
    }
    return this.patterns.get(look);
  }

  // bar draws a span of a lane, with the first of the labels that fits.
  bar(activity, labels, x, middle, width, fullHeight) {
    const look = LOOKS.get(activity);
    const height = fullHeight * look.thickness, top = middle - height / 2;
    if (width < 4) return this.box(look.edge ?? look.fill, x, top, Math.max(width, 1), height);
    this.box(look.texture ? this.pattern(look) : look.fill, x, top, width - 1, height);
    if (look.edge) {
      this.g.strokeStyle = look.edge;
      this.g.lineWidth = 1.5;
      this.g.strokeRect(x + 0.75, top + 0.75, width - 2.5, height - 1.5);
    }
    const pad = this.rem * 0.25;
    const label = width > this.rem && labels.find(text => this.width(text) + 1.6 * pad < width);
    if (!label) return;
    if (look.texture) this.box(look.fill, x + 1.5, top + 1.5, this.width(label) + 2 * pad - 3, height - 3);
    this.text(look.text ?? INK, label, x + pad, middle + 1);
  }

  arrow(x0, y0, x1, y1, weight) {
    const g = this.g, head = this.rem * 0.45 + weight * 1.6, angle = Math.atan2(y1 - y0, x1 - x0);
    const back = (turn, length) => [x1 - length * Math.cos(angle + turn), y1 - length * Math.sin(angle + turn)];
    // A white edge keeps the arrow clear of the bars that it crosses.
    for (const [colour, width] of [["#fff9", weight + 2], [ARROW, weight]]) {
      g.beginPath();
      g.moveTo(x0, y0), g.lineTo(...back(0, head * 0.8));
      g.strokeStyle = colour, g.lineWidth = width;
      g.stroke();
    }
    g.beginPath();
    g.moveTo(x1, y1), g.lineTo(...back(0.42, head)), g.lineTo(...back(-0.42, head));
    g.fillStyle = ARROW;
    g.fill();
  }
}
