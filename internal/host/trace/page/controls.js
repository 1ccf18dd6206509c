// The panels, keys and mouse. Whatever comes from the program goes into the
// page as textContent, never as markup.

const $ = id => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const run = new RunHistory(data);
const timeline = new Timeline($("lanes"), run);

function element(tag, textContent, className = "") {
  return Object.assign(document.createElement(tag), { textContent, className });
}

function formatQueue(queue) {
  return `(${queue.map(process => data.processes[process]).join(", ")})`;
}

function showLegend() {
  const rem = timeline.paint.rem, width = 1.7 * rem, height = 1.1 * rem;
  const entry = (name, draw) => {
    const swatch = element("canvas", ""), item = element("li", name);
    Object.assign(swatch.style, { width: `${width}px`, height: `${height}px` });
    draw(new Painter(swatch, width, height));
    item.prepend(swatch);
    return item;
  };
  const occurs = { [INHERITING]: run.hasPriorities, [HOLDING]: run.hasLocks, [SPINNING]: run.hasLocks };
  $("legend").replaceChildren(
    ...[...LOOKS].filter(([activity]) => occurs[activity] ?? true).map(([activity, look]) => entry(look.name, paint => paint.bar(activity, [], 0, height / 2, width, height))),
    entry("wakes", paint => paint.arrow(0, height / 2, width, height / 2, rem * 0.12)),
  );
}

function showSource({ site, isCallSite }) {
  $("site").textContent = site ? `${site.file}:${site.line}${isCallSite ? "" : " (where it was last seen)"}` : "";
  const lines = site?.lines ?? [];
  const indent = Math.min(...lines.map(text => text.search(/\S/)).filter(n => n >= 0));
  $("source").replaceChildren(...lines.map((text, i) => {
    const line = element("div", text.slice(indent).trimEnd(), site.first + i === site.line ? "here" : "");
    line.dataset.line = site.first + i;
    return line;
  }));
}

function showState(state, currentSem) {
  $("rl").textContent = formatQueue(state.rl);
  $("sems").replaceChildren(...[...state.sems].map(([sem, { count, owner, queue }]) => {
    const row = element("tr", "", sem === currentSem ? "here" : "");
    row.append(element("td", data.sems[sem]), element("td", count ?? data.processes[owner] ?? "free"), element("td", formatQueue(queue)));
    return row;
  }));
  $("sems").querySelector(".here")?.scrollIntoView({ block: "nearest" });
}

function showLocks(step) {
  $("locks").replaceChildren(...run.locks.map(({ spans }, hart) => {
    const { activity, label } = spanAt(spans, step) ?? {};
    return element("li", `hart ${hart} ${activity === SPINNING ? "spins on" : "holds"} ${label ?? "none"}`);
  }));
}

function goTo(index) {
  index = Math.max(0, Math.min(index, run.steps.length - 1));
  const step = run.steps[index];
  timeline.moveCursor(index);
  $("slider").value = index;
  $("actor").textContent = data.processes[step.actor] ?? `hart ${step.hart}`;
  $("call").textContent = step.call ?? "";
  $("effect").textContent = step.effect ?? "";
  $("when").textContent = `event ${data.dropped + index + 1} of ${data.dropped + run.steps.length} · hart ${step.hart} · ${formatTime(step.time, 100)}`;
  showSource(step);
  showState(run.stateAfter(index), step.sem);
  if (run.hasLocks) showLocks(index);
}

function goToCall(direction) {
  let i = timeline.cursor + direction;
  while (run.steps[i] && !run.steps[i].call) i += direction;
  goTo(i);
}

// A link such as trace.html#120 opens at that event.
function linkedStep() {
  return /^#\d+$/.test(location.hash) ? Number(location.hash.slice(1)) - 1 - data.dropped : undefined;
}

// Each action has the id of its button, if it has a button, and its keys.
const ACTIONS = [
  ["previous", ["ArrowLeft"], () => goTo(timeline.cursor - 1)],
  ["next", ["ArrowRight"], () => goTo(timeline.cursor + 1)],
  ["previous-call", ["Shift+ArrowLeft", "PageUp"], () => goToCall(-1)], // a presenter's remote sends these
  ["next-call", ["Shift+ArrowRight", "PageDown"], () => goToCall(1)],
  ["zoom-in", ["+", "="], () => timeline.zoom(1.5)],
  ["zoom-out", ["-", "_"], () => timeline.zoom(1 / 1.5)],
  ["fit", ["0"], () => timeline.zoom(0)],
  ["axis", ["t", "T"], () => (timeline.switchAxis(), $("axis").setAttribute("aria-pressed", timeline.byTime))],
  ["", ["Home"], () => goTo(0)],
  ["", ["End"], () => goTo(Infinity)],
  ["", ["ArrowUp"], () => timeline.pan(0, -timeline.laneHeight)],
  ["", ["ArrowDown"], () => timeline.pan(0, timeline.laneHeight)],
];

function listenToKeys() {
  for (const [id, , act] of ACTIONS) if (id) $(id).onclick = act;
  addEventListener("keydown", event => {
    const key = (event.shiftKey && event.key.startsWith("Arrow") ? "Shift+" : "") + event.key;
    const action = ACTIONS.find(([, keys]) => keys.includes(key));
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action[2]();
  });
}

function listenToMouse(canvas) {
  let press; // where the button went down, and where the pointer was last
  canvas.onpointerdown = event => {
    press = { start: event, last: event, dragged: false };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = event => {
    if (!press) return;
    press.dragged ||= Math.hypot(event.clientX - press.start.clientX, event.clientY - press.start.clientY) > 4;
    if (press.dragged) timeline.pan(press.last.clientX - event.clientX, press.last.clientY - event.clientY);
    press.last = event;
  };
  canvas.onpointerup = event => {
    if (press && !press.dragged) goTo(timeline.stepNear(event.offsetX));
    press = undefined;
  };
  canvas.onpointercancel = () => (press = undefined);
  canvas.addEventListener("wheel", event => {
    event.preventDefault();
    const nothingToScroll = timeline.mostScroll === 0 && Math.abs(event.deltaY) > Math.abs(event.deltaX);
    if (event.ctrlKey || nothingToScroll) timeline.zoom(Math.exp(-event.deltaY / 300), event.offsetX);
    else timeline.pan(event.deltaX, event.deltaY);
  }, { passive: false });
}

showLegend();
$("lock-list").hidden = !run.hasLocks;
if (run.steps.length === 0) {
  $("effect").textContent = "The run ended before the kernel recorded anything.";
} else {
  timeline.measure(); // the legend has taken its room
  $("slider").max = run.steps.length - 1;
  $("slider").oninput = event => goTo(Number(event.target.value));
  // Before the first call there is only Go's start-up to see.
  goTo(linkedStep() ?? (data.failed ? Infinity : run.steps.findIndex(step => step.call)));
  timeline.open();
  listenToKeys();
  listenToMouse($("lanes"));
  addEventListener("hashchange", () => goTo(linkedStep() ?? timeline.cursor));
  addEventListener("resize", () => (showLegend(), timeline.resize()));
}
