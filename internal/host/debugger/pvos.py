"""gdb commands that show the pvos kernel's tables. `pvos debug` loads this."""

import contextlib
import functools
import io
import os
import shlex

import gdb

# As in sched/tcb.go and internal/abi/call.go.
FREE, READY, RUNNING, BLOCKED, PARKED, ON_ERRAND = range(6)
NOT_WAITING, ON_SEMAPHORE, ON_JOIN, ON_DELAY, ON_WAKEUP, ON_SPAWN, ON_MUTEX = range(7)
OF_WAITERS, OF_READY = range(2)
SLOT_MASK = 0xFFFF
MIN_PRIORITY = -31

RESET_ADDRESS = 0x1000
WORKSPACE = os.path.dirname(os.path.realpath(__file__))


def run(command):
    return gdb.execute(command, to_string=True)


@contextlib.contextmanager
def physical_memory():
    """User mode has its own copy of the kernel's variables, at the same addresses."""
    run("maintenance packet Qqemu.PhyMemMode:1")
    try:
        yield
    finally:
        run("maintenance packet Qqemu.PhyMemMode:0")


def variable(name):
    return gdb.lookup_global_symbol("pvos/" + name).value()


def length(array):
    return array.type.strip_typedefs().range()[1] + 1


def name_of(block):
    name = block["Name"]
    text = bytes(int(name["Bytes"][i]) for i in range(min(int(name["Len"]), length(name["Bytes"]))))
    text = text.decode(errors="replace")
    return text if text.isprintable() and text else ascii(text)


def mcb(slot):
    mutexes = variable("sem.Mutexes")
    return mutexes[slot % length(mutexes)]


def tcb(pid):
    return variable("sched.Table")[pid]


def thread_name(pid):
    return name_of(tcb(pid)) if int(tcb(pid)["Handle"]) else f"[Go thread {pid}]"


def queue(q, kind):
    pids, pid = [], int(q["Head"])
    while pid and pid not in pids:
        pids.append(pid)
        pid = 0 if pid == int(q["Tail"]) else int(tcb(pid)["link"][kind])
    names = [thread_name(p) for p in pids] + ["and round again"] * bool(pid)
    return "(" + ", ".join(names) + ")"


def state(t):
    place, reason, slot = int(t["Place"]), int(t["Reason"]), int(t["Object"]) & SLOT_MASK
    words = ["suspended"] * bool(t["Suspended"])
    if reason == ON_SEMAPHORE:
        words.append("waiting on " + name_of(variable("sem.Table")[slot]))
    elif reason == ON_MUTEX:
        words.append("waiting on " + name_of(mcb(slot)))
    elif reason == ON_JOIN:
        words.append("joining " + thread_name(slot))
    elif reason != NOT_WAITING:
        words.append({ON_DELAY: "in a delay", ON_WAKEUP: "sleeping", ON_SPAWN: "spare"}[reason])
    if place != BLOCKED:
        running = f"running on hart {int(t['Hart'])}"
        words.append({READY: "ready", RUNNING: running, PARKED: "parked", ON_ERRAND: "ready for an errand"}[place])
    return ", ".join(words)


def priority(t):
    own, inherited = int(t["own"]), int(t["inherited"])
    return f"{own}, inherits {inherited}" if inherited > own else own


def owner(m):
    handle = int(m["Owner"])
    if not handle:
        return "free"
    if int(tcb(handle & SLOT_MASK)["Handle"]) == handle:
        return thread_name(handle & SLOT_MASK)
    departed = variable("sched.Departed")
    names = [name_of(departed[i]) for i in range(length(departed)) if int(departed[i]["Handle"]) == handle]
    return (names + ["one"])[0] + " (exited)"


def turn():
    """Returns the hart whose registers gdb sees, if harts take turns."""
    running = gdb.lookup_global_symbol("pvos/arch/turns.running")
    return int(running.value()) if running and int(variable("arch/turns.count")) else None


def line_of(return_address):
    line = gdb.find_pc_line(return_address - 1) if return_address else None
    return f"{os.path.basename(line.symtab.filename)}:{line.line}" if line and line.symtab else "-"


def print_table(rows):
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows)]
    for row in rows:
        print("  ".join(str(cell).ljust(width) for cell, width in zip(row, widths)).rstrip())


def threads():
    used = int(variable("sched.family")["used"]["v"])
    return [pid for pid in range(1, used + 1) if int(tcb(pid)["Place"]) != FREE]


def define(name, function):
    """Makes the function a gdb command, in place of any of that name."""
    members = {"__doc__": function.__doc__, "invoke": lambda _self, argument, _from_tty: function(argument.strip())}
    type(name, (gdb.Command,), members)(name, gdb.COMMAND_USER)


def attached():
    return gdb.selected_inferior().pid != 0


def command(function):
    """Makes the function a gdb command of its name, for a machine that is on."""

    @functools.wraps(function)
    def checked(argument):
        if not attached():
            raise gdb.GdbError("The machine has powered off.")
        function(argument)

    define(function.__name__, checked)


@command
@physical_memory()
def tcbs(argument):
    """List the processes' TCBs. "tcbs all" adds the Go runtime's threads."""
    rows = [("PID", "name", "state", "priority", "waiting", "wakeup-waiting", "last call")]
    for pid in threads():
        t = tcb(pid)
        if int(t["Handle"]) or argument == "all":
            bits = int(t["waiting"]), int(t["wakeupWaiting"])
            rows.append((pid, thread_name(pid), state(t), priority(t), *bits, line_of(int(t["Site"]))))
    print_table(rows)


@command
@physical_memory()
def stateword(argument):
    """Show what SAVESW last saved for a process: stateword NAME, or stateword PID."""
    pids = [pid for pid in threads() if argument in (str(pid), thread_name(pid))]
    if not pids:
        raise gdb.GdbError('Give the name or the PID of a process; "tcbs" lists them.')
    for pid in pids:
        frame = tcb(pid)["Stateword"]["Frame"]
        x = frame["X"]
        print(f"{thread_name(pid)}: {state(tcb(pid))}")
        for register, value in (("pc", frame["PC"]), ("ra", x[1]), ("sp", x[2]), ("g", x[27])):
            print(f"  {register:2}  {gdb.format_address(int(value))}")


@command
@physical_memory()
def scbs(_argument):
    """List the SCBs: each semaphore's count, queue and lock."""
    rows = [("index", "name", "count", "queue", "lock")]
    for i in range(1, int(variable("sem.unused")["fresh"]) + 1):
        s = variable("sem.Table")[i]
        if int(s["Handle"]):
            rows.append((i, name_of(s), int(s["Count"]), queue(s["Queue"], OF_WAITERS), "held" if int(s["lock"]["x"]) else "free"))
    print_table(rows)


@command
@physical_memory()
def mcbs(_argument):
    """List the mutexes: each one's owner, and its waiters in order of arrival."""
    rows = [("index", "name", "owner", "queue")]
    for i in range(1, int(variable("sem.mutexes")["fresh"]) + 1):
        if int(mcb(i)["Handle"]):
            rows.append((i, name_of(mcb(i)), owner(mcb(i)), queue(mcb(i)["Queue"], OF_WAITERS)))
    print_table(rows)


@command
@physical_memory()
def rl(_argument):
    """Show the ready list, head first, the less urgent that are set aside, and what each hart runs."""
    ready, aside, errands = variable("sched.RL"), variable("sched.aside"), variable("sched.errands")
    at = f"  at priority {int(ready['priority'])}" if int(ready["priority"]) and int(ready["Queue"]["Head"]) else ""
    print("RL  " + queue(ready["Queue"], OF_READY) + at)
    for level in reversed(range(length(aside["queues"]))):
        if int(aside["levels"]) >> level & 1:
            print(f"set aside  {queue(aside['queues'][level], OF_READY)}  at priority {level + MIN_PRIORITY}")
    if int(errands["Queue"]["Head"]):
        print(f"errands for Go's runtime  {queue(errands['Queue'], OF_READY)}  at priority {int(errands['priority'])}")
    for i in range(int(variable("sched.Up"))):
        pid = int(variable("sched.Harts")[i]["PID"])
        print(f"hart {i}  {thread_name(pid) if pid else 'nobody'}" + "  <- has the turn" * (i == turn()))


@command
@physical_memory()
def kprint(argument):
    """Print an expression from the kernel's memory, even while a process runs."""
    gdb.execute("print " + argument)


@command
def stepuser(_argument):
    """Step by instructions, showing each, until the hart is back in user mode."""
    for _ in range(1000):
        if int(gdb.parse_and_eval("$priv")) == 0:
            return gdb.execute("frame")
        print(run("x/i $pc"), end="")
        run("with suppress-cli-notifications -- stepi")
    print("Still in the kernel.")


class LastLook(gdb.Breakpoint):
    """Stops the machine before a deadlock or a kernel panic powers it off."""

    def stop(self):
        print('\nThe kernel is about to end the run. Look with tcbs, scbs, mcbs and rl; "continue" gives its report.')
        return True


def boot(_argument):
    """Attach to the machine that pvos has started, and run to main.main."""
    if attached():
        no_second_run("")
    try:
        run("target remote " + os.path.join(WORKSPACE, "socket"))
    except gdb.error as error:
        raise gdb.GdbError(f"No machine is waiting ({error}) Repeat pvos debug.") from None
    if gdb.selected_frame().pc() == RESET_ADDRESS:  # else another gdb has been here
        run("tbreak main.main")
        gdb.execute("continue")
    print('gdb now also has tcbs, scbs, mcbs, rl, stateword, kprint and stepuser: see "help user-defined".')


def no_second_run(_argument):
    """A machine boots once. To start the program again, quit and repeat pvos debug."""
    now = 'The program is already running; "continue" goes on with it.' if attached() else "The program has ended."
    raise gdb.GdbError(now + ' To start it again, "quit" and repeat pvos debug.')


def leave(_event):
    """Left to itself gdb would detach, and the program would run on unwatched."""
    if attached():
        with contextlib.suppress(gdb.error):  # QEMU may go before it has answered
            run("kill")


def load_go_printers():
    """Borrows the printers of slices, maps and channels from Go's own script."""
    with contextlib.suppress(Exception), contextlib.redirect_stderr(io.StringIO()):
        path = os.path.join(WORKSPACE, "std", "runtime", "runtime-gdb.py")
        with open(path, encoding="utf-8") as script:
            exec(compile(script.read(), path, "exec"), {})
        # An editor loads the program again, which drops the printers that are tied to it.
        gdb.pretty_printers.extend(gdb.objfiles()[0].pretty_printers)


def set_up():
    # With an OS ABI, gdb would step by breakpoints, and so over an ecall.
    for setting in ("confirm off", "pagination off", "auto-load python-scripts off", "osabi none"):
        run("set " + setting)
    gdb.set_parameter("directories", os.pathsep.join(os.path.join(WORKSPACE, tree) for tree in ("src", "std")))
    run("file " + shlex.quote(os.path.join(WORKSPACE, "program.elf")))
    load_go_printers()
    define("boot", boot)
    for name in ("run", "start", "starti"):
        define(name, no_second_run)
    gdb.events.gdb_exiting.connect(leave)
    LastLook("'pvos/kernel.report'", internal=True)


set_up()
