/* What must hold. The variables here only watch: the kernel never reads them.
   A deadlock or a lost wakeup that stops a hart needs no line of its own, since
   SPIN reports every state in which nothing can move and a hart has not halted. */

/* SPIN prints the assertion that failed, so each carries its property's name. */
#define require(property, condition) assert(!property || (condition))
hidden byte mutual_exclusion = 1, passes_add_up = 1, fifo_order = 1, one_hart = 1, no_deadlock = 1;
hidden byte woken_first = 1, right_result = 1, stays_suspended = 1, lock_order = 1, lock_held = 1, on_queue = 1;

#define bit_of(p) (1 << (p))

/* No TCB is on two harts: a stateword is loaded once for each time that it was saved. */
byte loaded;
#define took(p)    require(one_hart, !(loaded & bit_of(p))); loaded = loaded | bit_of(p)
#define gave_up(p) loaded = loaded & ~bit_of(p)

/* FIFO order: nobody gets a pass while one who came earlier still waits. */
byte line[SEMS], ahead[PROCESSES + 1];

inline joins_line(s, p) { d_step { ahead[p] = line[s]; line[s] = line[s] | bit_of(p) } }

inline leaves_line(s, p) {
	d_step {
		line[s] = line[s] & ~bit_of(p);
		ahead[p] = 0;
		ahead[1] = ahead[1] & ~bit_of(p);
		ahead[2] = ahead[2] & ~bit_of(p);
		ahead[3] = ahead[3] & ~bit_of(p)
	}
}

#define is_first(p)     require(fifo_order, ahead[p] == 0)
#define nobody_waits(s) require(fifo_order, line[s] == 0)

/* What the processes themselves have seen. */
byte passes[SEMS];           /* the initial count, plus SIGNALs begun, less passes received */
byte wakeups[PROCESSES + 1]; /* WAKEUPs begun, less SLEEPs ended */
byte inside;                 /* how many are in the critical section */
byte frozen;                 /* those whose SUSPEND has returned, until RESUME begins */

#define exited(p) (Table[p].Place == Free)

inline wait_returned(s, result, timed) {
	if
	:: result == OK -> require(passes_add_up, passes[s] > 0); passes[s]--
	:: result == Deleted -> require(right_result, Sems[s].Handle != FIRST)
	:: else -> require(right_result, result == TimedOut && timed)
	fi
}

/* The kernel has found that nothing can ever run again. */
#define settled(s) (Sems[s].Count == (Sems[s].Handle == FIRST -> passes[s] : 0))
inline power_off() {
	d_step {
		require(no_deadlock, exited(1) && exited(2) && exited(3));
		require(passes_add_up, settled(0) && settled(1));
		off = true
	};
	goto halt
}
