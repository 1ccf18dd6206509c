package faults

import "pvos/tests/harness/patch"

// Whether two harts meet in a window of a few instructions is up to the host,
// and QEMU orders memory more strongly than RISC-V does. So a fault that only a
// race could show is left to the tests that read the code.
var (
	linkedCode = onHost("./tests/kernel/driver", "TestLinkedKernel")
	modelDrift = onHost("./tests/model", "TestModelFollowsTheKernel")
)

var plainSems = onHost("./sem", "TestSemaphoresAgreeWithPlainOnes")

var in = patch.In

var faults = []fault{
	// The processor.
	{"TSL is a load and then a store", "arch/riscv64/spinlock.go",
		in("func TSL(", "return atomic.SwapUint32(x, 1)", "old := *x; *x = 1; return old"),
		linkedCode, "FAIL: TestLinkedKernel/TSL_is_one"},
	{"Unlock is a plain store", "arch/riscv64/spinlock.go",
		in("func Unlock(", "atomic.StoreUint32(x, 0)", "*x = 0"),
		linkedCode, "FAIL: TestLinkedKernel/a_lock_is_released"},
	{"SAVESW loses an integer register", "arch/riscv64/switch_riscv64.s",
		in("TEXT ·SAVESW", "EACH_X(SAVE_X)", "EACH_X(SAVE_X); MOV ZERO, XREG(3)(A0)"),
		seeded("TestRegistersSurvivePreemption"), "x3: got 0"},
	{"LOADSW leaves out the rounding mode", "arch/riscv64/switch_riscv64.s",
		in("TEXT ·LOADSW", "CSRRW	T0, FCSR, ZERO", ""),
		seeded("TestRegistersSurvivePreemption"), "fcsr: got"},

	// Locks.
	{"WAIT switches away with the lock held", "sem/wait.go",
		in("func Wait(", "s.release() // now or never", "//"),
		seeded("TestGap1BlockingReleasesTheLock"), "still holds an SCB's lock"},
	{"Wake takes no lock", "sched/block.go",
		in(") Wake(", "t.lock.Acquire(RankTCB)", "", "t.lock.Release(RankTCB)", ""),
		seeded("TestGap1BlockingReleasesTheLock"), "does not hold a TCB's lock"},
	{"SUSPEND takes its locks in the wrong order", "sched/suspend.go",
		in(") setSuspended(", "family.lock.Acquire(RankFamily)", "", "t := lockProcess(p)", "t := lockProcess(p); family.lock.Acquire(RankFamily)"),
		seeded("TestSuspendAndResumeInTheWrongState"), "lock order"},
	{"RL is changed with no lock", "sched/dispatch.go",
		in(") ready(", "RL.lock.Acquire(RankRL)", "", "RL.lock.Release(RankRL)", ""),
		modelDrift, "Signal has drifted"},
	{"a timeout does not look again under the lock", "sem/timeout.go",
		in("func Expire(", "if self.Reason == abi.OnSemaphore {", "{"),
		modelDrift, "Expire has drifted"},
	{"WAIT does not save the stateword before it blocks", "sem/wait.go",
		in("func Wait(", "riscv64.SAVESW(", "_ = riscv64.Bytes("),
		seeded("TestGap4StatewordIsSavedBeforeAnyoneLoadsIt"), "SAVESW comes first"},

	// Queues and counts.
	{"the newest waiter is first", "sched/queue.go",
		in(") Attach(", "*q.link(p) = None", "if q.kind == ofWaiters && q.Head != None { *q.link(p), q.Head = q.Head, p; return }; *q.link(p) = None"),
		plainSems, "got count"},
	{"Remove forgets the tail", "sched/queue.go",
		in(") Remove(", "q.Tail = before", ""),
		onHost("./sched", "TestQueuesAgreeWithSlices"), "FAIL: TestQueuesAgreeWithSlices"},
	{"SIGNAL overlooks the last waiter", "sem/wait.go",
		in("func Signal(", "s.Count <= 0", "s.Count < 0"),
		seeded("TestGap1BlockingReleasesTheLock"), "deadlock"},
	{"TryWait takes a pass that is not there", "sem/timeout.go",
		in("func TryWait(", "s.Count > 0", "s.Count >= 0"),
		plainSems, "got result"},
	{"a timeout does not give its place back", "sem/timeout.go",
		in("func Expire(", "s.Count++", ""),
		plainSems, "count disagrees"},
	{"DELETE_SEM lets its waiters pass", "sem/scb.go",
		in("func Delete(", "h.Wake(p, abi.Deleted)", "h.Wake(p, abi.OK)"),
		seeded("TestGap7DeleteReleasesWaitersWithAnError"), "FAIL: TestGap7Delete"},
	{"an SCB's next owner gets the same handle", "sem/scb.go",
		in("func Create(", "s.generation++", "s.generation = 1"),
		seeded("TestEdgeStaleHandleMissesTheSlotsNextOwner"), "waiting on semaphore filler"},

	// Harts and processes.
	{"a sleeping hart is not woken", "sched/dispatch.go",
		in(") ready(", "RL.asleep & -RL.asleep", "0"),
		onHarts(4, "TestEdgeReadyWhileAHartGoesIdle"), "a hart sleeps while a TCB is ready"},
	{"the IPI is not sent", "sched/dispatch.go",
		in(") ready(", "virt.IPI(", "_ = ("),
		modelDrift, "Signal has drifted"},
	{"SUSPEND does not wait for the other harts", "sched/suspend.go",
		in(") Suspend(", "h.Sync()", ""),
		modelDrift, "Suspend has drifted"},
	{"an early wakeup is lost", "sched/sleep.go",
		in(") Wakeup(", "t.wakeupWaiting = true", ""),
		seeded("TestWakeupOfOneself"), "deadlock"},
	{"a suspended process is dispatched as any other", "sched/dispatch.go",
		in(") Dispatch(", "h.Refence()", ""),
		seeded("TestSuspendStopsASpinnerAtOnce"), "steps while suspended"},
	{"anyone may suspend", "sched/suspend.go",
		in(") descendsFrom(", "return false", "return true"),
		seeded("TestOnlyAncestorsSuspendAndResume"), "sibling is suspended"},
	{"an exit wakes one joiner only", "sched/family.go",
		in(") bury(", "h.Wake(p, abi.OK)", "h.Wake(p, abi.OK); break"),
		seeded("TestAnyoneMayJoinAnyNumberOfTimes"), "deadlock"},
}
