/* What the kernel stands on: its data, and the steps that the model takes as
   indivisible. A process is data here, as it is to the kernel. Only harts run. */

#ifndef HARTS
#define HARTS 2
#endif
#ifndef PREEMPT
#define PREEMPT true /* the quantum may end between any two steps of a process */
#endif
#define PROCESSES 3
#define SEMS      2
#define None      0
#define ALL_HARTS ((1 << HARTS) - 1)

mtype = {
	Free, Ready, Running, Blocked, Parked,
	NotWaiting, OnSemaphore, OnDelay, OnWakeup,
	OK, Interrupted, TimedOut, Deleted
};

/* A0 is 0 unless a call has returned and the process has not yet looked at the result. */
typedef Registers { byte PC; mtype A0 }

typedef TCB {
	Registers Stateword;
	byte lock, Hart, Object;
	mtype Place, Reason, result;
	bool Handle, Lent, poked, permit, waiting, wakeupWaiting, Suspended;
	bool Expires, late; /* it has a deadline; that has passed */
	byte alarm          /* the hart that will ring it, plus 1 */
}
typedef SCB { byte lock, Handle; short Count; chan Queue = [PROCESSES] of { byte } }
typedef ReadyList { byte lock, asleep; bool polling; chan Queue = [PROCESSES] of { byte } }
typedef Private { Registers Frame; byte PID; bool fenced } /* a hart's own, as h */
typedef Shared { bool stale, ipi }

TCB Table[PROCESSES + 1];
SCB Sems[SEMS];
ReadyList RL;
Shared Harts[HARTS];
byte familyLock, unusedLock;
bool off;

/* Every call names a semaphore by its first handle. Create gives out the second. */
#define FIRST  1
#define SECOND 2

#define me   (_pid)
#define self Table[h.PID]

#define RankFamily   1
#define RankSCBTable 2
#define RankSCB      4
#define RankTCB      8
#define RankRL       16

/* lecture/spinlock.pml shows that a loop on TSL is such a lock. */
#define Acquire(lock, rank) atomic { lock == 0 -> require(lock_order, holds < rank); lock = me + 1; holds = holds + rank }
#define Release(lock, rank) atomic { require(lock_held, lock == me + 1); lock = 0; holds = holds - rank }

/* A queue's operation is one step, which is fair only because its lock is held. */
#define Attach(owner, p) atomic { require(lock_held, owner.lock == me + 1); owner.Queue ! p }
#define Detach(owner, p) atomic { require(lock_held, owner.lock == me + 1); require(on_queue, len(owner.Queue) > 0); owner.Queue ? p }
#define Remove(owner, p) d_step { require(lock_held, owner.lock == me + 1); require(on_queue, owner.Queue ?? [eval(p)]); owner.Queue ?? eval(p) }

#define SAVESW() d_step { self.Stateword.PC = h.Frame.PC; self.Stateword.A0 = h.Frame.A0; gave_up(h.PID) }
#define LOADSW() \
	d_step { took(h.PID); h.Frame.PC = self.Stateword.PC; h.Frame.A0 = self.Stateword.A0; self.Stateword.PC = 0; self.Stateword.A0 = 0 }; \
	goto user

#define Dispatch() goto dispatch
#define leave(r)   h.Frame.A0 = r; goto user

#define setAlarm(p)   Table[p].alarm = me + 1
#define clearAlarm(p) Table[p].alarm = 0
#define rings(p)      (Table[p].alarm == me + 1)
#define timer         (rings(1) || rings(2) || rings(3))
#define no_alarms     (!Table[1].alarm && !Table[2].alarm && !Table[3].alarm)

#define IPI(hart)       Harts[hart].ipi = true
#define ClearIPI(hart)  Harts[hart].ipi = false
#define WaitInterrupt() if :: Harts[me].ipi || timer :: off -> goto halt fi
