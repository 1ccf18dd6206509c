package faults

import "pvos/tests/harness/patch"

var in = patch.In

// The signs of the explorer's findings that many faults share.
const (
	asleep  = "a hart sleeps, with no IPI on its way"
	lesser  = "a hart runs a lesser process"
	wrongly = "inherits is not the priority"
	outcome = "the outcome is"
)

func raceOn(field string) string { return "data race in the kernel on .*" + field }

// ofSeveralHarts do no harm on one.
var ofSeveralHarts = []fault{
	// The spin lock.
	{"TSL is a load and then a store", "arch/riscv64/spinlock.go",
		in("func TSL(", "return atomic.SwapUint32(x, 1)", "old := atomic.LoadUint32(x); atomic.StoreUint32(x, 1); return old"),
		play(2, "critical"), "data race in the kernel"},
	{"Unlock is a plain store", "arch/riscv64/spinlock.go",
		in("func Unlock(", "atomic.StoreUint32(x, 0)", "*x = 0"), play(2, "critical"), "data race in the kernel"},
	{"Lock does not try again", "arch/riscv64/spinlock.go",
		in("func Lock(", "for TSL(x) != 0", "if TSL(x) != 0"), play(2, "critical"), "data race in the kernel"},

	// Gap 1 of docs/lecture.md.
	{"WAIT switches away with the lock held", "sem/wait.go",
		in("func Wait(", "s.release() // now or never", "//"), play(2, "critical"), "left the kernel without freeing it"},
	{"SLEEP switches away with the lock held", "sched/sleep.go",
		in(") Sleep(", "self.lock.Release(RankTCB)\n\treturn h.Dispatch()", "return h.Dispatch()"), play(2, "sleep"), "left the kernel without freeing it"},
	{"WAIT frees the lock before it joins the queue", "sem/wait.go",
		in("func Wait(", "s.release() // now or never", "//", "riscv64.SAVESW(", "s.release(); riscv64.SAVESW("), play(2, "critical"), raceOn("")},
	{"WAIT frees the lock before it blocks", "sem/wait.go",
		in("func Wait(", "s.release() // now or never", "//", "h.Block(", "s.release(); h.Block("), play(2, "critical"), "not waiting|" + raceOn("")},

	// Gap 2.
	{"a process is attached to RL with no lock", "sched/dispatch.go",
		in(") ready(", "RL.lock.Acquire(RankRL)", "", "RL.lock.Release(RankRL)", "", "RL.lock.Release(RankRL)", ""), play(2, "pair"), raceOn("(RL|Place|priority)")},
	{"Dispatch frees RL too soon", "sched/dispatch.go",
		in(") Dispatch(", "RL.lock.Release(RankRL)", "", "h.run(", "RL.lock.Release(RankRL); h.run("), play(2, "collect"), raceOn("")},

	// Gap 3.
	{"a sleeping hart is not woken", "sched/idle.go",
		in(") recruit(", "RL.asleep & -RL.asleep", "0"), play(2, "idle"), asleep},
	{"the IPI is not sent", "sched/dispatch.go",
		in(") ready(", "helpers.Interrupt()", "_ = helpers"), play(2, "idle"), asleep},
	{"a hart says that it sleeps only after it has freed RL", "sched/idle.go",
		in(") idle(", "RL.asleep |= me", "RL.lock.Release(RankRL); RL.lock.Acquire(RankRL); RL.asleep |= me"), play(2, "pair"), asleep},
	{"a hart that polls is counted on twice", "sched/idle.go",
		in(") recruit(", "atomic.StoreUint32(&RL.polling, 0)", ""), play(3, "burst"), asleep},
	{"an IPI is cleared after it is served", "kernel/trap.go",
		in("func interrupts(", "hart.ClearIPI()", "", "standStill(h)", "standStill(h); hart.ClearIPI()"), play(3, "ancestors"), "harts spin for ever"},

	// Gap 4.
	{"WAIT blocks before SAVESW", "sem/wait.go",
		in("func Wait(", "riscv64.SAVESW(", "_ = riscv64.Bytes("), play(2, "critical"), "SAVESW comes first"},
	{"WAIT saves the stateword again after it has freed the lock", "sem/wait.go",
		in("func Wait(", "s.Queue.Attach(", "t := h.Self(); s.Queue.Attach(", "return h.Dispatch()", "riscv64.SAVESW(&t.Stateword); return h.Dispatch()"),
		play(2, "critical"), raceOn("Stateword")},
	{"Yield saves the stateword when it is on RL already", "sched/dispatch.go",
		in(") requeue(", "return h.Dispatch()", "riscv64.SAVESW(&t.Stateword); return h.Dispatch()"), play(2, "preempt"), raceOn("Stateword")},

	// Semaphores.
	{"WAIT takes no lock", "sem/wait.go",
		in("func Wait(", "s.acquire()", "", "s.release()", "", "s.release()", "", "s.release()", ""), play(2, "critical"), raceOn(`s\.`)},
	{"SIGNAL takes no lock", "sem/wait.go",
		in("func Signal(", "s.acquire()", "", "s.release()", "", "s.release()", "", "s.release()", ""), play(2, "critical"), raceOn(`s\.`)},
	{"SIGNAL wakes after it has freed the lock", "sem/wait.go",
		in("func Signal(", "h.Wake(p, abi.OK)", "s.release(); h.Wake(p, abi.OK); return abi.OK"), play(2, "timeout"), "not on this queue|" + raceOn("Reason")},
	{"SIGNAL compares the handle before it takes the lock", "sem/wait.go",
		in("func Signal(", "s.acquire()", "", "s.release()", "", "if s.Count == ", "s.acquire(); if s.Count == "),
		pairs("semaphore", "no pass: Signal and Delete"), raceOn(`s\.Handle`)},
	{"WAIT tests the count in one hold of the lock, and lowers it in the next", "sem/wait.go",
		in("func Wait(", "s.Count--", "free := s.Count > 0; s.release(); s.acquire(); s.Count--", "s.Count < 0 {", "!free {"),
		play(2, "critical"), "not waiting|count disagrees"},
	{"a timeout does not look again under the lock", "sem/timeout.go",
		in("func expireWait(", "if self.Reason == abi.OnSemaphore {", "{"), pairs("semaphore", "no pass: Signal and WaitFor"), "not on this queue"},
	{"TryWait looks at the count before it takes the lock", "sem/timeout.go",
		in("func TryWait(", "s.acquire()", "if s.Count <= 0 { return abi.TimedOut }; s.acquire()"), play(2, "pair"), raceOn(`s\.Count`)},
	{"CREATE_SEM takes an SCB with no lock", "sem/scb.go",
		in("func Create(", "unused.lock.Acquire(sched.RankSCBTable)", "", "unused.lock.Release(sched.RankSCBTable)", ""),
		pairs("semaphore", "no pass: CreateSem and CreateSem"), raceOn("unused")},
	{"Wake takes no lock", "sched/block.go",
		in(") Wake(", "t.lock.Acquire(RankTCB)", "", "t.lock.Release(RankTCB)", ""), play(2, "timeout"), raceOn("")},
	{"Block takes no lock", "sched/block.go",
		in(") Block(", "t.lock.Acquire(RankTCB)", "", "t.lock.Release(RankTCB)", ""), pairs("process", "B runs: State and Wait"), raceOn(`B\.`)},

	// Processes.
	{"SLEEP frees the lock between its test and its block", "sched/sleep.go",
		in(") Sleep(", "self.waiting = true", "self.lock.Release(RankTCB); self.lock.Acquire(RankTCB); self.waiting = true"),
		play(2, "sleep"), "sleeps while a wakeup waits"},
	{"WAKEUP sets the bit after it has freed the lock", "sched/sleep.go",
		in(") Wakeup(", "t.wakeupWaiting = true", "t.lock.Release(RankTCB); t.wakeupWaiting = true; return abi.OK"), play(2, "sleep"), raceOn("wakeupWaiting")},
	{"Join frees the lock between its test and its block", "sched/family.go",
		in(") Join(", "riscv64.SAVESW(", "family.lock.Release(RankFamily); family.lock.Acquire(RankFamily); riscv64.SAVESW("),
		pairs("process", "B runs: Join and exit"), "join one that has exited"},
	{"Spawn claims a spare with no lock", "sched/family.go",
		in(") Claim(", "family.lock.Acquire(RankFamily)", "", "family.lock.Release(RankFamily)", ""), pairs("process", "B runs: Spawn and Spawn"), raceOn("family")},
	{"SUSPEND takes its locks in the wrong order", "sched/suspend.go",
		in(") setSuspended(", "family.lock.Acquire(RankFamily)", "", "t := lockProcess(p)", "t := lockProcess(p); family.lock.Acquire(RankFamily)"),
		pairs("process", "B runs: Suspend and exit"), "harts spin for ever"},
	{"SUSPEND does not wait for the other harts", "sched/suspend.go",
		in(") Suspend(", "h.Sync()", ""), play(2, "suspend"), "SUSPEND has returned"},
	{"a RESUME that comes before the process has parked is lost", "sched/runtime_park.go",
		in(") Unpark(", "t.permit = true", ""), pairs("process", "T is suspended: Wakeup, Wait and Resume"), "RESUME has returned"},
	{"a hart in Sync does not answer another", "sched/hart.go",
		in(") Sync(", "h.Attend() //", "if other == h { h.Attend() } //"), play(3, "ancestors"), "harts spin for ever"},
	{"Poke does not take RL's lock", "sched/runtime_park.go",
		in(") Poke(", "RL.lock.Acquire(RankRL)", "", "RL.lock.Release(RankRL)", ""), play(2, "collect"), raceOn("(Place|poked|Hart)")},

	// Priorities.
	{"no IPI goes to the hart that must give way", "sched/priority.go",
		in(") outrank(", "return least.ID.Set()", "return 0"), play(2, "preempt"), lesser},
	{"a hart that has given way does not ask for the next", "sched/idle.go",
		in(") choose(", "outranked.Interrupt()", "_ = outranked"), play(3, "cascade"), lesser},
	{"a priority changes with no lock on RL", "sched/priority.go",
		in(") rerank(", "RL.lock.Acquire(RankRL)", "", "RL.lock.Release(RankRL)", ""), play(2, "preempt"), raceOn("")},
	{"a mutex is freed with no lock", "sem/mutex.go",
		in("func Unlock(", "self.giveUp(m)", "unlockMutexes(); self.giveUp(m); lockMutexes(0)"), pairs("mutex", "owned by A: Unlock and Lock"), raceOn("(m\\.|parties)")},
	{"an owner inherits after the lock is freed", "sem/mutex.go",
		in(") wait(", "partyOf(m.Owner).inherit(h)", "owner := partyOf(m.Owner)", "return h.Dispatch()", "owner.inherit(h); return h.Dispatch()"),
		pairs("mutex", "owned by A: Unlock and Lock"), raceOn("")},
	{"a mutex's timeout does not look again under the lock", "sem/mutex.go",
		in("func expireLock(", "if self.Reason == abi.OnMutex {", "{"), pairs("mutex-large", "owned by A: Unlock and LockFor"), "not on this queue"},
}

// ofOneHart would show on one too.
var ofOneHart = []fault{
	{"SAVESW loses an integer register", "arch/riscv64/switch_riscv64.s",
		in("TEXT ·SAVESW", "EACH_X(SAVE_X)", "EACH_X(SAVE_X); MOV ZERO, XREG(3)(A0)"), seeded("TestRegistersSurvivePreemption"), "x3: got 0"},
	{"LOADSW leaves out the rounding mode", "arch/riscv64/switch_riscv64.s",
		in("TEXT ·LOADSW", "CSRRW	T0, FCSR, ZERO", ""), seeded("TestRegistersSurvivePreemption"), "fcsr: got"},
	{"WAIT does not dispatch", "sem/wait.go",
		in("func Wait(", "return h.Dispatch()", "return abi.OK"), play(2, "critical"), "must end in Dispatch"},
	{"the newest waiter is first", "sem/wait.go",
		in("func Wait(", "s.Queue.Attach(h.PID)", "s.Queue.Attach(h.PID); for s.Queue.Head != h.PID { s.Queue.Attach(s.Queue.Detach()) }"),
		play(2, "rules"), "in the order 321"},
	{"Remove forgets the tail", "sched/queue.go", in(") Remove(", "q.Tail, *q.link(p) = before, None", ""), play(2, "rules"), "count disagrees"},
	{"SIGNAL overlooks the last waiter", "sem/wait.go", in("func Signal(", "s.Count <= 0", "s.Count < 0"), play(2, "critical"), "count disagrees"},
	{"TryWait takes a pass that is not there", "sem/timeout.go",
		in("func TryWait(", "s.Count > 0", "s.Count >= 0"), pairs("semaphore", "no pass: TryWait"), "count disagrees"},
	{"a timeout does not give its place back", "sem/timeout.go", in("func expireWait(", "s.Count++", ""), play(2, "rules"), "count disagrees"},
	{"DELETE_SEM lets its waiters pass", "sem/scb.go",
		in("func Delete(", "h.Wake(p, abi.Deleted)", "h.Wake(p, abi.OK)"), pairs("semaphore", "one waiter: Delete"), outcome},
	{"an SCB's next owner gets the same handle", "sem/scb.go", in("func Create(", "s.generation++", "s.generation = 1"), play(2, "rules"), "a stale handle"},
	{"an early wakeup is lost", "sched/sleep.go", in(") Wakeup(", "t.wakeupWaiting = true", ""), play(2, "sleep"), "deadlock"},
	{"a suspended process is dispatched as any other", "sched/dispatch.go",
		in(") Dispatch(", " || t.IsSuspended()", ""), pairs("process", "T is suspended: Wakeup"), "SUSPEND has returned"},
	{"anyone may suspend", "sched/suspend.go", in(") descendsFrom(", "return false", "return true"), play(2, "rules"), "a sibling could suspend"},
	{"an exit wakes one joiner only", "sched/family.go",
		in(") bury(", "h.Wake(p, abi.OK)", "h.Wake(p, abi.OK); break"), play(2, "rules"), "join one that has exited"},
	{"a process that lowers itself runs on", "sched/priority.go",
		in(") rerank(", "outranked := h.outrank()", "var outranked hart.Set"), play(2, "preempt"), lesser + "|" + asleep},
	{"a priority passes to the first owner only", "sem/inherit.go",
		in(") inherit(", "steps < 2*length", "steps < min(length, 1)"), play(2, "chain-unlock"), wrongly},
	{"a cycle keeps a priority up", "sem/inherit.go", in(") inherit(", "steps < length)", "false)"), play(2, "cycle"), "outlives its source|" + wrongly},
	{"Unlock leaves the owner its priority", "sem/mutex.go", in("func Unlock(", "self.inherit(h)", ""), play(2, "chain-unlock"), wrongly},
	{"a timeout leaves the owner its priority", "sem/mutex.go",
		in("func expireLock(", "partyOf(m.Owner).inherit(h)", ""), play(2, "chain-timeout"), wrongly},
	{"a deletion leaves the owner its priority", "sem/mcb.go", in("func DeleteMutex(", "owner.inherit(h)", ""), play(2, "chain-delete"), wrongly},
	{"a mutex goes to its first waiter", "sem/mutex.go",
		in("func Unlock(", "m.mostUrgent()", "m.Queue.Head"), pairs("mutex", "owned by A, with two waiters: Unlock and Lock"), outcome},
}
