package model

import (
	"testing"

	"pvos/tests/harness/patch"
)

// A model that nothing can break proves nothing. Each mutant is one mistake in
// kernel.pml, with the scenario that shows it and the property that it violates.
var mutants = []struct {
	name, scenario, violates string
	edit                     patch.Edit
}{
	{"WAIT lets one too many pass", "mutex", "mutual_exclusion",
		in("Wait", "Count < 0", "Count < -1")},
	{"the newest waiter is first", "timeout", "fifo_order",
		in("Wait", "Attach(Sems[s], h.PID)", "Sems[s].Queue !! h.PID")},
	{"WAIT saves the stateword after it has unlocked", "pair", "one_hart",
		in("Wait", "SAVESW();", "", "Dispatch()", "h.PID = p; SAVESW(); h.PID = None; Dispatch()")},
	{"WAIT unlocks before it blocks", "pair", "no_deadlock",
		in("Wait", "Block(OnSemaphore, s, expires);\n\t\tRelease(Sems[s].lock, RankSCB);", "Release(Sems[s].lock, RankSCB); Block(OnSemaphore, s, expires);")},
	{"Expire does not look again under the lock", "timeout", "on_queue",
		in("Expire", ":: self.Reason == OnSemaphore ->", ":: true ->")},
	{"a timeout does not give its place back", "timeout", "on_queue",
		in("Expire", "Sems[self.Object].Count++;", "")},
	{"a waiter on loan is made ready twice", "collect", hang,
		in("wake", "Table[t].result = r", "Table[t].result = r; ready(t)")},
	{"DELETE_SEM lets its waiters pass", "delete", "passes_add_up",
		in("Delete", "Wake(p, Deleted)", "Wake(p, OK)")},
	{"SLEEP lets go of the lock between its test and its wait", "sleep", "no_deadlock",
		in("Sleep", "Table[p].waiting = true;", "Release(Table[p].lock, RankTCB); Acquire(Table[p].lock, RankTCB); Table[p].waiting = true;")},
	{"no IPI", "idle", hang,
		in("ready", "IPI(sleeper / 2);", "")},
	{"a hart says that it sleeps after it has unlocked RL", "idle", hang,
		in("idle", "RL.asleep = RL.asleep | bit_of(me);\n\t\tRelease(RL.lock, RankRL);", "Release(RL.lock, RankRL); RL.asleep = RL.asleep | bit_of(me);")},
	{"the polling hart is counted on twice", "idle", hang,
		in("ready", "RL.polling = false", "skip")},
	{"SUSPEND does not wait for the other harts", "suspend", "stays_suspended",
		in("Suspend", "Sync();", "")},
	{"Sync does not answer while it waits", "ancestors", hang,
		in("Sync", "&& Harts[me].stale", "&& p == me")},
	{"an Unpark that comes early is lost", "suspend", "no_deadlock",
		in("Unpark", "Table[t].permit = true", "skip")},
	{"a process blocks though it was poked", "collect", hang,
		in("block", ":: Table[t].poked ->", ":: false ->")},
}

func in(routine string, pairs ...string) patch.Edit { return patch.In("inline "+routine+"(", pairs...) }

func TestMutants(t *testing.T) {
	for _, m := range mutants {
		t.Run(m.name, func(t *testing.T) {
			search{model: "scenarios/" + m.scenario + ".pml", edit: m.edit}.want(t, m.violates)
		})
	}
}
