/* The harts: kernel/trap.go and kernel/call.go, and the processes' side of each
   call. A scenario defines programs(), and then includes this file. */

#include "machine.pml"
#include "properties.pml"
#include "kernel.pml"

/* A program is up to four steps, each a verb and a semaphore or a process. */
#define STEPS 5
hidden byte code[(PROCESSES + 1) * STEPS];
#define program(p, a, b, c, d) code[p * STEPS] = a; code[p * STEPS + 1] = b; code[p * STEPS + 2] = c; code[p * STEPS + 3] = d
#define step    code[h.PID * STEPS + h.Frame.PC]
#define operand (step % 4)
#define is(verb) (step - operand == verb(0))

#define EXIT        0
#define WAIT(s)     (4 + s)
#define WAITFOR(s)  (8 + s)
#define TRYWAIT(s)  (12 + s)
#define SIGNAL(s)   (16 + s)
#define DELETE(s)   (20 + s)
#define CREATE(s)   (24 + s)
#define WAKEUP(p)   (28 + p)
#define SUSPEND(p)  (32 + p)
#define RESUME(p)   (36 + p)
#define POKE(p)     (40 + p) /* the collector signals p */
#define ANSWER(p)   (44 + p) /* and spins until p has taken the trap */
#define OUTLIVE(p)  (48 + p) /* spins until p has exited */
#define ENTER(s)    (52 + s) /* WAIT, and then it is in the critical section */
#define LEAVE(s)    (56 + s) /* it is out again, and then SIGNAL */
#define SLEEP       60
#define DELAY       64

inline interrupts() {
	if
	:: Harts[me].ipi -> ClearIPI(me); Attend()
	:: else
	fi;
	if /* Tick reads the alarms with no lock, so the wait may be over by the time of Rouse */
	:: d_step { rings(1) -> Table[1].late = true; p = 1 }
	:: d_step { rings(2) -> Table[2].late = true; p = 2 }
	:: d_step { rings(3) -> Table[3].late = true; p = 3 }
	:: true
	fi;
	if
	:: p != None -> Rouse(p); p = None
	:: else
	fi
}

/* Spawn, join and the spare threads are not modelled. */
inline Exit() {
	p = h.PID;
	Acquire(Table[p].lock, RankTCB);
	d_step { Table[p].Handle = false; Table[p].Suspended = false; Table[p].Place = Free; Table[p].Hart = 0; h.PID = None };
	Release(Table[p].lock, RankTCB);
	Dispatch()
}

inline look_at_result() {
	d_step {
		if
		:: is(WAIT) -> wait_returned(operand, h.Frame.A0, false)
		:: is(ENTER) -> inside++; require(mutual_exclusion, inside == 1); wait_returned(operand, h.Frame.A0, false)
		:: is(WAITFOR) -> wait_returned(operand, h.Frame.A0, self.late)
		:: is(TRYWAIT) -> wait_returned(operand, h.Frame.A0, true)
		:: step == SLEEP -> require(woken_first, wakeups[h.PID] > 0); wakeups[h.PID]--
		:: step == DELAY -> require(right_result, self.late)
		:: else
		fi;
		/* What is dead is cleared, so that equal states look equal. */
		self.late = false; self.Expires = false; self.result = 0; self.Object = 0;
		h.Frame.A0 = 0;
		h.Frame.PC++
	}
}

inline take_step() {
	if
	:: is(WAIT) || is(WAITFOR) || is(ENTER) -> timed = is(WAITFOR); Wait(x, timed)
	:: is(TRYWAIT) -> TryWait(x)
	:: is(SIGNAL) || is(LEAVE) -> d_step { passes[x]++; inside = inside - is(LEAVE) }; Signal(x)
	:: is(DELETE) -> Delete(x)
	:: is(CREATE) -> Create(x)
	:: step == SLEEP -> Sleep()
	:: is(WAKEUP) -> wakeups[x]++; Wakeup(x)
	:: is(SUSPEND) -> Suspend(x)
	:: is(RESUME) -> frozen = frozen & ~bit_of(x); Resume(x)
	:: step == DELAY -> Delay()
	:: is(POKE) -> Poke(x); leave(OK)
	:: is(ANSWER) || is(OUTLIVE) -> leave(OK)
	:: step == EXIT -> Exit()
	fi
}

#define spinning (is(ANSWER) && Table[operand].poked && !exited(operand) || is(OUTLIVE) && !exited(operand))

bool booted;

active [HARTS] proctype hart() {
	Private h;
	byte holds, p, x, sleeper;
	bool timed, changed;

	d_step {
		if
		:: !booted ->
			booted = true;
			programs();
			for (p : 1 .. PROCESSES) {
				Table[p].Handle = true; Table[p].Reason = NotWaiting; Table[p].Place = Ready;
				RL.Queue ! p
			};
			for (p : 0 .. SEMS - 1) {
				Sems[p].Handle = FIRST; passes[p] = Sems[p].Count
			}
		:: else
		fi;
		p = None
	};

dispatch:
	atomic { require(lock_order, holds == 0); p = None; x = 0; timed = false; changed = false; h.Frame.PC = 0; h.Frame.A0 = 0 };
	DispatchBody();

user:
	atomic { require(lock_order, holds == 0); p = None; x = 0; timed = false; changed = false };
	if
	:: Harts[me].ipi || timer -> interrupts(); Poked()
	:: PREEMPT && len(RL.Queue) > 0 -> Yield()
	:: h.Frame.A0 == Interrupted -> /* sys.keepWaiting */
		if
		:: self.Expires -> self.late = true /* time passes */
		:: true
		fi;
		Expire();
		Continue()
	:: h.Frame.A0 != Interrupted && h.Frame.A0 != 0 -> look_at_result()
	:: h.Frame.A0 == 0 && h.fenced -> /* the fault at the program's own code */
		Refence();
		if
		:: self.Suspended -> Park()
		:: else
		fi;
		Poked()
	:: d_step { h.Frame.A0 == 0 && !h.fenced && !spinning -> require(stays_suspended, !(frozen & bit_of(h.PID))); x = operand };
		take_step()
	fi;
	goto user;

halt:
	skip
}
