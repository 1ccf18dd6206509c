// The lanes. A frame costs in proportion to its pixels, not to the run: only
// lanes in view are drawn, and of the things that share a pixel only one.

function formatTime(nanoseconds, resolution = 1) {
  const [unit, name] = [[1e9, "s"], [1e6, "ms"], [1e3, "µs"]].find(([unit]) => nanoseconds >= unit) ?? [1, "ns"];
  const digits = Math.max(0, Math.ceil(Math.log10(unit / resolution) - 1e-9));
  return `${(nanoseconds / unit).toFixed(digits)} ${name}`;
}

class Timeline extends Viewport {
  draw() {
    this.frame = undefined;
    const { paint, run, gutter, width, height, top } = this;
    const inView = this.rows.slice(Math.floor(this.scroll / this.laneHeight), Math.ceil((this.scroll + height - top) / this.laneHeight));
    paint.box("#fff", 0, 0, width, height);
    paint.box("#f1f2f4", 0, 0, width, top);
    paint.clipped(0, top, width, height, () => {
      for (const p of inView) this.drawName(p);
    });
    paint.font(Math.min(0.9, (0.7 * this.hartHeight) / paint.rem));
    const hartMiddle = i => this.axisHeight + (i + 0.5) * this.hartHeight;
    const isHart = lane => run.harts.includes(lane);
    run.machine.forEach((lane, i) => paint.text(isHart(lane) ? INK : "#555", lane.name, paint.rem * (isHart(lane) ? 0.8 : 1.4), hartMiddle(i) + 1));
    paint.clipped(gutter, 0, width, height, () => {
      this.drawCursor();
      run.machine.forEach((lane, i) => {
        paint.font(Math.min(isHart(lane) ? 0.9 : 0.8, (0.7 * this.hartHeight) / paint.rem));
        this.drawSpans(lane.spans, hartMiddle(i), this.hartHeight * 0.84, isHart(lane) ? hartLabels : lockLabels);
      });
      this.drawAxis();
      paint.clipped(gutter, top, width, height, () => {
        paint.font(0.85);
        for (const p of inView) this.drawSpans(run.processes[p].spans, this.barMiddle(p), this.barHeight, processLabels);
        paint.font(0.75);
        for (const p of inView) this.drawSpans(run.processes[p].priorities, this.bandMiddle(p), this.bandHeight, inheritanceLabels);
        for (const p of inView) this.drawCalls(p);
        this.drawWakes();
      });
      paint.box("#1114", this.x(this.cursor) - 1, this.axisHeight, 2, height); // faint, so that labels can be read through it
    });
    paint.box("#bbb", 0, top - 1, width, 1);
    if (this.mostScroll > 0) {
      const view = height - top, thumb = Math.max(paint.rem, (view * view) / (view + this.mostScroll));
      paint.box("#777", width - 7, top + ((view - thumb) * this.scroll) / this.mostScroll, 5, thumb);
    }
  }

  drawName(process) {
    const { paint } = this, y = this.top - this.scroll + this.rowOf(process) * this.laneHeight;
    const acts = process === this.run.steps[this.cursor].actor;
    if (acts) paint.box("#fff3b0", 0, y, this.gutter, this.laneHeight);
    paint.box("#e4e4e4", 0, y + this.laneHeight - 1, this.width, 1);
    paint.font(1, 700);
    paint.text(INK, paint.shorten(this.run.processes[process].name, this.gutter - 1.2 * paint.rem), paint.rem * 0.8, this.barMiddle(process));
    const { spans, priorities } = this.run.processes[process];
    if (this.run.hasPriorities && spanAt(spans, this.cursor)?.activity) {
      const now = spanAt(priorities, this.cursor), inherits = now?.activity === INHERITING;
      paint.font(0.8, inherits ? 700 : 400);
      paint.text(inherits ? ARROW : "#555", `priority ${now?.priority ?? 0}`, paint.rem * 0.8, this.bandMiddle(process));
    }
  }

  bandMiddle(process) {
    return this.barMiddle(process) + (this.barHeight + this.bandHeight) / 2;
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

  drawSpans(spans, middle, height, labels) {
    const start = i => this.x(i < spans.length ? spans[i].step : this.run.steps.length);
    const indexAt = x => firstAbove(spans.length, start, x) - 1;
    for (let i = Math.max(0, indexAt(this.gutter)); i < spans.length && start(i) < this.width; ) {
      const from = Math.max(start(i), this.gutter - 2), to = Math.min(start(i + 1), this.width + 4);
      if (spans[i].activity !== ABSENT && to > this.gutter) {
        this.paint.bar(spans[i].activity, labels(spans[i]), from, middle, to - from, height);
      }
      i = Math.max(i + 1, indexAt(Math.floor(from) + 1));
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
      if (this.rows[this.rowOf(waker)] !== waker || this.rows[this.rowOf(woken)] !== woken) continue;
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

function hartLabels({ label }) {
  return [label, [...label].slice(0, 3).join("") + "…", [...label][0]];
}

function lockLabels(span) {
  const short = latestLock(span);
  return span.activity === SPINNING ? [`spins on ${span.label}`, `spins on ${short}`, short] : [span.label, short];
}

function inheritanceLabels({ priority, label }) {
  return [`inherits ${priority} from ${label}`, `${priority} from ${label}`, `${priority}`];
}

function processLabels({ activity, label }) {
  if (activity === WAITING && label) return [`waits for ${label}`, label];
  return LOOKS.get(activity).texture ? [LOOKS.get(activity).name] : [];
}
