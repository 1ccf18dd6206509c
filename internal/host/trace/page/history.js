// The run as data: its steps, each lane's spans, and the kernel's state after
// any step. The numbers of activities and operations are those of state.go.

const [ABSENT, RUNNING, READY, WAITING, SLEEPING, SUSPENDED, PARKED, HOLDING, SPINNING] = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const INHERITING = 9; // the page's own
const [SET_STATUS, SET_HART, JOIN_RL, LEAVE_RL, SET_COUNT, DELETE_SEM, ATTACH, DETACH, SET_OWNER, SET_PRIORITY, SET_LOCKS] = Array(11).keys();
const NONE = -1;
const STEP_FIELDS = 8;
const CHECKPOINT_EVERY = 1024;

// firstAbove returns the first i below n for which at(i) > value, or n.
function firstAbove(n, at, value) {
  let low = 0;
  while (low < n) {
    const middle = (low + n) >> 1;
    if (at(middle) > value) n = middle;
    else low = middle + 1;
  }
  return low;
}

function eachChange(numbers, from, visit) {
  for (let i = from; i < numbers.length; i += 4) visit(numbers[i], numbers[i + 1], numbers[i + 2], numbers[i + 3]);
}

function applyChange(state, op, process, sem, n) {
  const remove = list => list.splice(list.indexOf(process), 1);
  if (op === JOIN_RL) state.rl.splice(n, 0, process);
  else if (op === LEAVE_RL) remove(state.rl);
  else if (op === SET_COUNT) state.sems.set(sem, { count: n, queue: state.sems.get(sem)?.queue ?? [] });
  else if (op === SET_OWNER) state.sems.set(sem, { owner: process, queue: state.sems.get(sem)?.queue ?? [] });
  else if (op === DELETE_SEM) state.sems.delete(sem);
  else if (op === ATTACH) state.sems.get(sem).queue.push(process);
  else if (op === DETACH) remove(state.sems.get(sem).queue);
}

// A Lane is a row of spans, each of which lasts until the next begins.
class Lane {
  spans = []; // {step, activity, label}
  calls = []; // steps
  priorities = []; // spans too, with {priority}; none if it is always 0

  constructor(name) {
    this.name = name;
  }

  // livesBetween reports whether the lane's life overlaps a stretch of steps.
  livesBetween(first, last) {
    const end = this.spans.at(-1);
    if (end === undefined) return this.calls[0] <= last && this.calls.at(-1) >= first; // the timer's
    return this.spans[0].step <= last && (end.activity !== ABSENT || end.step >= first);
  }
}

// spanAt returns the span that a step falls in, if any has begun.
function spanAt(spans, step) {
  return spans[firstAbove(spans.length, i => spans[i].step, step) - 1];
}

// latestLock names the lock that a hart spins on or took last, with a + for each that it took before.
function latestLock({ activity, label = " " }) {
  const names = label.split(", ");
  return activity === SPINNING ? names[0] : "+".repeat(names.length - 1) + names.at(-1);
}

class RunHistory {
  steps = [];
  wakes = []; // {from, at, to, waker, woken}: the steps of the call, the wake and its effect
  checkpoints = [];

  constructor(data) {
    this.data = data;
    this.harts = Array.from({ length: data.harts }, (_, i) => new Lane(`hart ${i}`));
    this.locks = this.harts.map(() => new Lane("locks"));
    this.processes = data.processes.map(name => new Lane(name));

    const state = { rl: [], sems: new Map() };
    const arriving = new Map(); // the wakes whose process is not yet seen to stir
    const lastSite = new Map();
    const arrive = process => {
      if (arriving.has(process)) arriving.get(process).to = this.steps.length;
      arriving.delete(process);
    };
    const follow = (op, process, object, n) => {
      const step = this.steps.length;
      applyChange(state, op, process, object, n);
      if (op === SET_HART) {
        this.harts[n]?.spans.push({ step, activity: process === NONE ? ABSENT : RUNNING, label: data.processes[process] });
      } else if (op === SET_LOCKS) {
        this.locks[process]?.spans.push({ step, activity: n, label: data.texts[object] });
      } else if (op === SET_PRIORITY) {
        const inherits = object !== NONE;
        this.processes[process].priorities.push({ step, activity: inherits ? INHERITING : ABSENT, priority: n, label: data.processes[object] });
      } else if (op === SET_STATUS) {
        this.processes[process].spans.push({ step, activity: n, label: data.texts[object] });
        arrive(process);
        if (n === ABSENT) {
          lastSite.delete(process);
          if (this.processes[process].priorities.length > 0) follow(SET_PRIORITY, process, NONE, 0);
        }
      }
    };

    eachChange(data.cut, 0, follow);
    let time = 0;
    data.steps.forEach((numbers, i) => {
      const [elapsed, hart, actor, sem, woken, call, effect, site] = numbers;
      if (i % CHECKPOINT_EVERY === 0) this.checkpoints.push(structuredClone(state));
      if (call !== NONE) this.processes[actor].calls.push(i);
      if (site !== NONE) lastSite.set(actor, site);
      arrive(actor);
      if (woken !== NONE) {
        const wake = { from: this.processes[actor].calls.at(-1) ?? i, at: i, to: i, waker: actor, woken };
        this.wakes.push(wake);
        arriving.set(woken, wake);
      }
      eachChange(numbers, STEP_FIELDS, follow);
      time += elapsed;
      this.steps.push({
        time, hart, actor, sem, call: data.texts[call], effect: data.texts[effect],
        site: data.sites[lastSite.get(actor)], isCallSite: site !== NONE,
      });
    });
    this.hasLocks = this.locks.some(lane => lane.spans.length > 0);
    this.hasPriorities = this.processes.some(lane => lane.priorities.length > 0);
    this.machine = this.harts.flatMap((lane, i) => (this.hasLocks ? [lane, this.locks[i]] : [lane]));
  }

  // stateAfter returns RL and the semaphores once step has taken effect.
  stateAfter(step) {
    const checkpoint = Math.floor(step / CHECKPOINT_EVERY);
    const state = structuredClone(this.checkpoints[checkpoint]);
    for (let i = checkpoint * CHECKPOINT_EVERY; i <= step; i++) {
      eachChange(this.data.steps[i], STEP_FIELDS, (...change) => applyChange(state, ...change));
    }
    return state;
  }
}
