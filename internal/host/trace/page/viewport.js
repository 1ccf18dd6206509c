// Which part of the run is in view, and where on the canvas each thing falls.

const STEP_REM = 0.8; // the least room for a step at the zoom that the page opens with

class Viewport {
  byTime = false; // else by order, spaced to be read
  cursor = 0;
  left = 0; // the position at the left edge
  scale = 1; // pixels for one unit of position
  scroll = 0; // pixels of process lanes above the view
  rows = []; // the processes that have a lane just now, in ascending order

  constructor(canvas, run) {
    this.canvas = canvas;
    this.run = run;
    this.measure();
    this.places = this.layOut();
  }

  // layOut puts steps one unit apart, but leaves room for the name of each call
  // before the next call in its lane, and for that of each lock before its hart's next.
  layOut() {
    const { paint } = this, clear = [], widths = new Map();
    let place = -1;
    paint.font(0.8, 600);
    const places = this.run.steps.map(({ actor, call, hart }, i) => {
      place++;
      const [lane, text] = actor !== NONE ? [actor, call] : [this.run.processes.length + hart, latestLock(spanAt(this.run.locks[hart]?.spans ?? [], i) ?? {})];
      if (text) {
        if (!widths.has(text)) widths.set(text, Math.min(paint.width(text) / paint.rem + 0.6, 12) / STEP_REM);
        place = Math.max(place, clear[lane] ?? 0);
        clear[lane] = place + widths.get(text);
      }
      return place;
    });
    return [...places, Math.max(place + 10, ...clear.filter(end => end > place))];
  }

  measure() {
    const { width, height } = this.canvas.getBoundingClientRect();
    const paint = (this.paint = new Painter(this.canvas, width, height)), rem = paint.rem;
    paint.font(1, 700);
    const longest = this.run.processes.reduce((a, lane) => (lane.name.length > a.length ? lane.name : a), this.run.hasPriorities ? "priority -00" : "hart 00");
    this.gutter = Math.min(paint.width(longest) + 2 * rem, width / 5);
    this.width = width, this.height = height, this.plot = width - this.gutter - rem;
    this.axisHeight = 1.5 * rem;
    this.hartHeight = Math.min(1.55 * rem, ((this.run.hasLocks ? 0.45 : 0.3) * height) / this.run.machine.length);
    this.top = this.axisHeight + this.run.machine.length * this.hartHeight + 0.4 * rem;
    this.bandHeight = this.run.hasPriorities ? rem : 0; // below the bars, for what a process inherits
    const above = Math.max(2.4 * rem, Math.min(4.2 * rem, (height - this.top) / this.run.processes.length - this.bandHeight));
    this.laneHeight = above + this.bandHeight;
    this.barHeight = Math.min(1.7 * rem, above * 0.48);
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

  // chooseRows leaves out those not alive in the view, if there is no room for all.
  chooseRows() {
    const { processes, steps } = this.run, first = this.stepNear(this.gutter), last = this.stepNear(this.width);
    const room = processes.length * this.laneHeight <= this.height - this.top + 1;
    this.rows = [...processes.keys()].filter(p => room || p === steps[this.cursor].actor || processes[p].livesBetween(first, last));
  }

  rowOf(process) {
    return firstAbove(this.rows.length, i => this.rows[i], process) - 1;
  }

  // barMiddle is the y of a process's bars; its calls are named above them.
  barMiddle(process) {
    return this.top - this.scroll + (this.rowOf(process) + 1) * this.laneHeight - this.bandHeight - this.barHeight / 2 - this.paint.rem * 0.2;
  }

  stepNear(x) {
    const after = Math.min(firstAbove(this.run.steps.length, i => this.x(i), x), this.run.steps.length - 1);
    return after > 0 && x - this.x(after - 1) < this.x(after) - x ? after - 1 : after;
  }

  get leastScale() {
    return (this.plot - this.paint.rem) / (this.position(this.run.steps.length) - this.position(0));
  }

  get mostScroll() {
    return Math.max(0, Math.floor(this.rows.length * this.laneHeight - (this.height - this.top)));
  }

  pan(dx, dy) {
    const first = this.position(0) - this.paint.rem / this.scale;
    const last = this.position(this.run.steps.length) - this.plot / this.scale;
    this.left = Math.max(first, Math.min(this.left + dx / this.scale, last));
    this.chooseRows();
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
    this.moveCursor(this.cursor);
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
    this.pan(beyond(this.x(step), this.gutter + this.plot * 0.1, this.gutter + this.plot * 0.8), 0);
    if (this.run.steps[step].actor === NONE) return;
    const laneTop = this.rowOf(this.run.steps[step].actor) * this.laneHeight - this.scroll;
    this.pan(0, beyond(laneTop, 0, this.height - this.top - this.laneHeight));
  }
}
