// The lanes. A frame costs in proportion to its pixels, not to the run: only
// lanes in view are drawn, and of the things that share a pixel only one.

function formatTime(nanoseconds, resolution = 1) {
  const [unit, name] = [[1e9, "s"], [1e6, "ms"], [1e3, "µs"]].find(([unit]) => nanoseconds >= unit) ?? [1, "ns"];
  const digits = Math.max(0, Math.ceil(Math.log10(unit / resolution) - 1e-9));
  return `${(nanoseconds / unit).toFixed(digits)} ${name}`;
}

const STEP_REM = 0.8; // the least room for a step at the zoom that the page opens with

class Timeline {
  byTime = false; // else by order, spaced to be read
  cursor = 0;
  left = 0; // the position at the left edge
  scale = 1; // pixels for one unit of position
  scroll = 0; // pixels of process lanes above the view

  constructor(canvas, run) {
    this.canvas = canvas;
    this.run = run;
    this.measure();
    this.places = this.layOut();
  }

  // layOut puts steps one unit apart, but leaves room for the name of each call
  // before the next call in its lane.
  layOut() {
    const { paint } = this, clear = [], widths = new Map();
    let place = -1;
    paint.font(0.8, 600);
    const places = this.run.steps.map(({ actor, call }) => {
      place++;
      if (call) {
        if (!widths.has(call)) widths.set(call, Math.min(paint.width(call) / paint.rem + 0.6, 12) / STEP_REM);
        place = Math.max(place, clear[actor] ?? 0);
        clear[actor] = place + widths.get(call);
      }
      return place;
    });
    return [...places, place + 10];
  }

  measure() {
    const { width, height } = this.canvas.getBoundingClientRect();
    const paint = (this.paint = new Painter(this.canvas, width, height)), rem = paint.rem;
    paint.font(1, 700);
    const longest = this.run.processes.reduce((a, lane) => (lane.name.length > a.length ? lane.name : a), "hart 00");
    this.gutter = Math.min(paint.width(longest) + 2 * rem, width / 5);
    this.width = width, this.height = height, this.plot = width - this.gutter - rem;
    this.axisHeight = 1.5 * rem;
    this.hartHeight = Math.min(1.55 * rem, (0.3 * height) / this.run.harts.length);
    this.top = this.axisHeight + this.run.harts.length * this.hartHeight + 0.4 * rem;
    this.laneHeight = Math.max(2.4 * rem, Math.min(4.2 * rem, (height - this.top) / this.run.processes.length));
    this.barHeight = Math.min(1.7 * rem, this.laneHeight * 0.48);
  }

  // position takes steps up to the one after the last, where the lanes end.
  position(step) {
    const steps = this.run.steps;
    if (!this.byTime) return this.places[step];
    return step < steps.length ? steps[step].time : steps.at(-1).time + 1;
  }

  x(step) {
    return this.gutter + (this.position(step) - this.left) * this.scale;
  }

  // barMiddle is the y of a process's bars; its calls are named above them.
  barMiddle(process) {
    return this.top - this.scroll + (process + 1) * this.laneHeight - this.barHeight / 2 - this.paint.rem * 0.2;
  }

  stepNear(x) {
    const after = Math.min(firstAbove(this.run.steps.length, i => this.x(i), x), this.run.steps.length - 1);
    return after > 0 && x - this.x(after - 1) < this.x(after) - x ? after - 1 : after;
  }

  get leastScale() {
    return (this.plot - this.paint.rem) / (this.position(this.run.steps.length) - this.position(0));
  }

  get mostScroll() {
    return Math.max(0, this.run.processes.length * this.laneHeight - (this.height - this.top));
  }

  pan(dx, dy) {
    const first = this.position(0) - this.paint.rem / this.scale;
    const last = this.position(this.run.steps.length) - this.plot / this.scale;
    this.left = Math.max(first, Math.min(this.left + dx / this.scale, last));
    this.scroll = Math.max(0, Math.min(this.scroll + dy, this.mostScroll));
    this.frame ??= requestAnimationFrame(() => this.draw());
  }

  // zoom keeps still what is at x: by default the cursor, if it is in view.
  zoom(factor, x = Math.max(this.gutter, Math.min(this.x(this.cursor), this.width))) {
    const fixed = this.left + (x - this.gutter) / this.scale;
    const most = this.paint.rem * (this.byTime ? 0.5 : 8);
    this.scale = Math.max(this.leastScale, Math.min(this.scale * factor, most));
    this.left = fixed - (x - this.gutter) / this.scale;
    this.pan(0, 0);
  }

  // open shows the cursor, at the zoom at which every call's name fits.
  open() {
    this.scale = Math.max(this.leastScale, STEP_REM * this.paint.rem);
    this.left = this.position(this.cursor) - this.plot / 4 / this.scale;
    this.pan(0, 0);
  }

  resize() {
    const rem = this.paint.rem, share = (this.x(this.cursor) - this.gutter) / this.plot;
    this.measure();
    this.scale *= this.paint.rem / rem;
    this.left = this.position(this.cursor) - (share * this.plot) / this.scale;
    this.zoom(1);
  }

  // switchAxis keeps the same steps in view.
  switchAxis() {
    const first = this.stepNear(this.gutter), end = this.stepNear(this.width) + 1;
    this.byTime = !this.byTime;
    this.left = this.position(first);
    this.scale = this.plot / Math.max(1, this.position(end) - this.left);
    this.zoom(1, this.gutter);
  }

  // moveCursor also brings the step, and the lane of its process, into view.
  moveCursor(step) {
    this.cursor = step;
    const beyond = (value, low, high) => Math.min(0, value - low) + Math.max(0, value - high);
    const laneTop = this.run.steps[step].actor * this.laneHeight - this.scroll;
    this.pan(
      beyond(this.x(step), this.gutter + this.plot * 0.1, this.gutter + this.plot * 0.8),
      beyond(laneTop, 0, this.height - this.top - this.laneHeight),
    );
  }

  draw() {
    this.frame = undefined;
    const { paint, run, gutter, width, height, top } = this;
    const first = Math.floor(this.scroll / this.laneHeight);
    const end = Math.min(run.processes.length, Math.ceil((this.scroll + height - top) / this.laneHeight));
    paint.box("#fff", 0, 0, width, height);
    paint.box("#f1f2f4", 0, 0, width, top);
    paint.clipped(0, top, width, height, () => {
      for (let p = first; p < end; p++) this.drawName(p);
    });
    paint.font(Math.min(0.9, (0.7 * this.hartHeight) / paint.rem));
    const hartMiddle = i => this.axisHeight + (i + 0.5) * this.hartHeight;
    run.harts.forEach((lane, i) => paint.text(INK, lane.name, paint.rem * 0.8, hartMiddle(i) + 1));
    paint.clipped(gutter, 0, width, height, () => {
      run.harts.forEach((lane, i) => this.drawSpans(lane, hartMiddle(i), this.hartHeight * 0.84, ({ label }) => [label, [...label].slice(0, 3).join("") + "…", [...label][0]]));
      this.drawAxis();
      paint.clipped(gutter, top, width, height, () => {
        paint.font(0.85);
        for (let p = first; p < end; p++) this.drawSpans(run.processes[p], this.barMiddle(p), this.barHeight, processLabels);
        this.drawWakes();
      });
      this.drawCursor();
      paint.clipped(gutter, top, width, height, () => {
        for (let p = first; p < end; p++) this.drawCalls(p);
      });
    });
    paint.box("#bbb", 0, top - 1, width, 1);
    if (this.mostScroll > 0) {
      const view = height - top, thumb = Math.max(paint.rem, (view * view) / (view + this.mostScroll));
      paint.box("#777", width - 7, top + ((view - thumb) * this.scroll) / this.mostScroll, 5, thumb);
    }
  }

  drawName(process) {
    const { paint } = this, y = this.top - this.scroll + process * this.laneHeight;
    const acts = process === this.run.steps[this.cursor].actor;
    if (acts) paint.box("#fff3b0", 0, y, this.gutter, this.laneHeight);
    paint.box("#e4e4e4", 0, y + this.laneHeight - 1, this.width, 1);
    paint.font(1, 700);
    paint.text(INK, paint.shorten(this.run.processes[process].name, this.gutter - 1.2 * paint.rem), paint.rem * 0.8, this.barMiddle(process));
  }

  drawAxis() {
    const { paint } = this;
    // A step takes one unit at least, so the gap leaves room between event numbers too.
    const least = Math.max(1, (6.5 * paint.rem) / this.scale), decade = 10 ** Math.floor(Math.log10(least));
    const gap = [1, 2, 5, 10].map(n => n * decade).find(n => n >= least);
    const origin = this.run.data.dropped + 1; // the number of the first event
    const first = this.byTime ? Math.max(0, this.left) : this.stepNear(this.gutter) + origin;
    paint.font(0.8);
    for (let tick = Math.ceil(first / gap) * gap; this.byTime || tick - origin < this.run.steps.length; tick += gap) {
      const x = this.byTime ? this.gutter + (tick - this.left) * this.scale : this.x(tick - origin);
      if (x > this.width) break;
      paint.box("#999", x, this.axisHeight * 0.25, 1, this.axisHeight * 0.6);
      paint.text("#444", this.byTime ? formatTime(tick, gap) : `event ${tick}`, x + 4, this.axisHeight * 0.55);
    }
  }

  drawSpans({ spans }, middle, height, labels) {
    const start = i => this.x(i < spans.length ? spans[i].step : this.run.steps.length);
    const spanAt = x => firstAbove(spans.length, start, x) - 1;
    for (let i = Math.max(0, spanAt(this.gutter)); i < spans.length && start(i) < this.width; ) {
      const from = Math.max(start(i), this.gutter - 2), to = Math.min(start(i + 1), this.width + 4);
      if (spans[i].activity !== ABSENT && to > this.gutter) {
        this.paint.bar(spans[i].activity, labels(spans[i]), from, middle, to - from, height);
      }
      i = Math.max(i + 1, spanAt(Math.floor(from) + 1));
    }
  }

  drawCalls(process) {
    const { paint } = this, { calls } = this.run.processes[process], rem = paint.rem;
    const at = i => this.x(calls[i]), base = this.barMiddle(process) - this.barHeight / 2;
    const name = (step, fill) => {
      const text = this.run.steps[step].call, x = this.x(step);
      if (fill) paint.box(fill, x + 1, base - 1.08 * rem, paint.width(text) + 0.4 * rem, 1.04 * rem);
      paint.text(INK, text, x + 0.25 * rem, base - 0.5 * rem);
    };
    paint.font(0.8, 600);
    for (let i = firstAbove(calls.length, at, this.gutter); i < calls.length && at(i) < this.width; ) {
      const room = (i + 1 < calls.length ? at(i + 1) : Infinity) - at(i);
      const named = room > 2 * rem && paint.width(this.run.steps[calls[i]].call) + 0.4 * rem < room;
      const tick = (named ? 0.95 : 0.4) * rem;
      paint.box(INK, at(i) - 0.75, base - tick, 1.5, tick);
      if (named) name(calls[i], "#ffffffd0");
      i = Math.max(i + 1, firstAbove(calls.length, at, at(i) + 3));
    }
    const step = this.run.steps[this.cursor];
    if (step.actor === process && step.call) name(this.cursor, "#fff3b0");
  }

  drawWakes() {
    const { wakes } = this.run, at = i => this.x(wakes[i].at), margin = this.plot / 2;
    const first = firstAbove(wakes.length, at, this.gutter - margin), end = firstAbove(wakes.length, at, this.width + margin);
    if (end - first > this.plot / 3) return; // they would be a black wall
    for (const { from, to, waker, woken } of wakes.slice(first, end)) {
      const edge = (Math.sign(woken - waker) * this.barHeight) / 2;
      const weight = this.paint.rem * (from <= this.cursor && this.cursor <= to ? 0.22 : 0.1);
      this.paint.arrow(this.x(from), this.barMiddle(waker) + edge, this.x(to), this.barMiddle(woken) - edge, weight);
    }
  }

  drawCursor() {
    const { paint } = this, x = this.x(this.cursor), size = paint.rem * 0.45;
    paint.box("#f0e44270", x - size / 1.5, this.axisHeight, size / 0.75, this.height);
    paint.box(INK, x - 1, this.axisHeight, 2, this.height);
    paint.g.beginPath();
    paint.g.moveTo(x - size, this.axisHeight - size), paint.g.lineTo(x + size, this.axisHeight - size), paint.g.lineTo(x, this.axisHeight + 2);
    paint.g.fill();
  }
}

function processLabels({ activity, label }) {
  if (activity === WAITING && label) return [`waits for ${label}`, label];
  return LOOKS.get(activity).texture ? [LOOKS.get(activity).name] : [];
}
