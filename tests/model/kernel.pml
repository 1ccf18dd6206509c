/* Packages sem and sched, a routine for a routine and under the same names.
   Another hart can move between any two statements that are not joined by atomic
   or d_step. TCB.Hart is cleared when it is dead, so that equal states look equal.
   TestModelFollowsTheKernel compares each routine with the Go code. */

/* sched/dispatch.go */

inline ready(t) {
	Acquire(RL.lock, RankRL);
	Table[t].Place = Ready;
	Attach(RL, t);
	if
	:: RL.polling -> RL.polling = false
	:: else -> sleeper = RL.asleep & -RL.asleep; RL.asleep = RL.asleep - sleeper
	fi;
	Release(RL.lock, RankRL);
	if
	:: sleeper != 0 -> IPI(sleeper / 2); sleeper = 0 /* 1, 2, 4 are harts 0, 1, 2 */
	:: else
	fi
}

inline idle() {
	if
	:: !RL.polling ->
		RL.polling = true;
		Release(RL.lock, RankRL);
		if
		:: !RL.polling
		:: true /* it has watched long enough */
		fi;
		Acquire(RL.lock, RankRL);
		RL.polling = false
	:: else
	fi;
	do
	:: len(RL.Queue) > 0 -> break
	:: else ->
		if
		:: (RL.asleep | bit_of(me)) == ALL_HARTS && no_alarms ->
			Release(RL.lock, RankRL);
			power_off();
			Acquire(RL.lock, RankRL)
		:: else
		fi;
		RL.asleep = RL.asleep | bit_of(me);
		Release(RL.lock, RankRL);
		WaitInterrupt();
		Acquire(RL.lock, RankRL);
		RL.asleep = RL.asleep & ~bit_of(me);
		Release(RL.lock, RankRL);
		interrupts();
		Acquire(RL.lock, RankRL)
	od
}

inline DispatchBody() {
	Acquire(RL.lock, RankRL);
	if
	:: len(RL.Queue) == 0 -> idle()
	:: else
	fi;
	atomic { Detach(RL, p); h.PID = p; p = None };
	atomic { self.Place = Running; self.Hart = me };
	Release(RL.lock, RankRL);
	if
	:: self.poked -> IPI(me)
	:: else
	fi;
	if
	:: self.Suspended != h.fenced -> Refence()
	:: else
	fi;
	LOADSW()
}

inline Yield() {
	SAVESW();
	p = h.PID;
	Acquire(Table[p].lock, RankTCB);
	atomic { h.PID = None; Table[p].Hart = 0 };
	ready(p);
	Release(Table[p].lock, RankTCB);
	Dispatch()
}

/* sched/block.go */

inline lend(t) {
	Table[t].Lent = true;
	clearAlarm(t);
	Table[t].Stateword.A0 = Interrupted;
	ready(t)
}

inline block(t, reason, object, expires) {
	Table[t].Place = Blocked; Table[t].Reason = reason;
	atomic { Table[t].Object = object; Table[t].Expires = expires; Table[t].Hart = 0 };
	h.PID = None;
	if
	:: Table[t].poked -> lend(t)
	:: else -> if :: expires -> setAlarm(t) :: else fi
	fi
}

inline Block(reason, object, expires) {
	p = h.PID;
	Acquire(Table[p].lock, RankTCB);
	block(p, reason, object, expires);
	Release(Table[p].lock, RankTCB)
}

inline wake(t, r) {
	Table[t].Reason = NotWaiting;
	if
	:: Table[t].Lent -> Table[t].result = r
	:: else ->
		if :: Table[t].Expires -> clearAlarm(t) :: else fi;
		Table[t].Stateword.A0 = r;
		ready(t)
	fi
}

inline Wake(t, r) {
	Acquire(Table[t].lock, RankTCB);
	wake(t, r);
	Release(Table[t].lock, RankTCB)
}

inline Continue() {
	p = h.PID;
	Acquire(Table[p].lock, RankTCB);
	if
	:: !Table[p].Lent -> Release(Table[p].lock, RankTCB); require(right_result, false)
	:: else
	fi;
	if
	:: Table[p].Reason == OnDelay && Table[p].Expires && Table[p].late -> wake(p, OK)
	:: else
	fi;
	Table[p].Lent = false;
	if
	:: Table[p].Reason == NotWaiting -> Release(Table[p].lock, RankTCB); leave(Table[p].result)
	:: else
	fi;
	SAVESW();
	block(p, Table[p].Reason, Table[p].Object, Table[p].Expires);
	Release(Table[p].lock, RankTCB);
	Dispatch()
}

inline Delay() {
	SAVESW();
	Block(OnDelay, 0, true);
	Dispatch()
}

/* sched/park.go */

inline rouse(t) {
	if
	:: Table[t].Place == Parked -> clearAlarm(t); ready(t)
	:: Table[t].Place == Blocked -> lend(t)
	:: else
	fi
}

inline Rouse(t) {
	Acquire(Table[t].lock, RankTCB);
	rouse(t);
	Release(Table[t].lock, RankTCB)
}

inline Park() {
	p = h.PID;
	Acquire(Table[p].lock, RankTCB);
	if
	:: Table[p].permit || Table[p].poked ->
		Table[p].permit = false;
		Release(Table[p].lock, RankTCB)
	:: else ->
		SAVESW();
		Table[p].Place = Parked;
		atomic { h.PID = None; Table[p].Hart = 0 };
		clearAlarm(p); /* it is set to Never */
		Release(Table[p].lock, RankTCB);
		Dispatch()
	fi
}

inline Unpark(t) {
	Acquire(Table[t].lock, RankTCB);
	if
	:: Table[t].Place == Parked -> rouse(t)
	:: else -> Table[t].permit = true
	fi;
	Release(Table[t].lock, RankTCB)
}

inline Poke(t) {
	Acquire(Table[t].lock, RankTCB);
	Table[t].poked = true;
	rouse(t);
	Acquire(RL.lock, RankRL);
	if
	:: Table[t].Place == Running -> IPI(Table[t].Hart)
	:: else
	fi;
	Release(RL.lock, RankRL);
	Release(Table[t].lock, RankTCB)
}

inline Poked() {
	Acquire(self.lock, RankTCB);
	self.poked = false;
	Release(self.lock, RankTCB)
}

/* sched/sleep.go */

inline Sleep() {
	p = h.PID;
	Acquire(Table[p].lock, RankTCB);
	if
	:: Table[p].wakeupWaiting ->
		Table[p].wakeupWaiting = false;
		Release(Table[p].lock, RankTCB);
		leave(OK)
	:: else
	fi;
	Table[p].waiting = true;
	SAVESW();
	block(p, OnWakeup, 0, false);
	Release(Table[p].lock, RankTCB);
	Dispatch()
}

inline Wakeup(t) {
	Acquire(Table[t].lock, RankTCB);
	if
	:: !Table[t].Handle -> Release(Table[t].lock, RankTCB); leave(OK)
	:: else
	fi;
	if
	:: Table[t].waiting -> Table[t].waiting = false; wake(t, OK)
	:: else -> Table[t].wakeupWaiting = true
	fi;
	Release(Table[t].lock, RankTCB);
	leave(OK)
}

/* sched/suspend.go and sched/hart.go. The caller is always an ancestor. */

inline Refence() { h.fenced = self.Suspended }

inline Attend() {
	if
	:: d_step { Harts[me].stale -> Harts[me].stale = false }; Refence()
	:: else
	fi
}

inline Sync() {
	for (p : 0 .. HARTS - 1) {
		Harts[p].stale = true;
		IPI(p)
	};
	for (p : 0 .. HARTS - 1) {
		do
		:: !Harts[p].stale -> break
		:: Harts[p].stale && Harts[me].stale -> Attend()
		od
	}
}

inline setSuspended(t, to) {
	Acquire(familyLock, RankFamily);
	Acquire(Table[t].lock, RankTCB);
	if
	:: !Table[t].Handle -> Release(Table[t].lock, RankTCB)
	:: else ->
		if
		:: Table[t].Suspended != to -> Table[t].Suspended = to; changed = true
		:: else
		fi;
		Release(Table[t].lock, RankTCB)
	fi;
	Release(familyLock, RankFamily)
}

inline Suspend(t) {
	setSuspended(t, true);
	if
	:: changed -> Sync(); frozen = frozen | bit_of(t)
	:: else
	fi;
	leave(OK)
}

inline Resume(t) {
	setSuspended(t, false);
	if
	:: changed -> Unpark(t)
	:: else
	fi;
	leave(OK)
}

/* sem/wait.go */

inline Wait(s, expires) {
	Acquire(Sems[s].lock, RankSCB);
	if
	:: Sems[s].Handle != FIRST -> Release(Sems[s].lock, RankSCB); leave(Deleted)
	:: else
	fi;
	Sems[s].Count--;
	if
	:: Sems[s].Count < 0 ->
		joins_line(s, h.PID);
		SAVESW();
		Attach(Sems[s], h.PID);
		Block(OnSemaphore, s, expires);
		Release(Sems[s].lock, RankSCB);
		Dispatch()
	:: else -> nobody_waits(s)
	fi;
	Release(Sems[s].lock, RankSCB);
	leave(OK)
}

inline Signal(s) {
	Acquire(Sems[s].lock, RankSCB);
	if
	:: Sems[s].Handle != FIRST -> Release(Sems[s].lock, RankSCB); leave(Deleted)
	:: else
	fi;
	if
	:: Sems[s].Count == 32767 -> Release(Sems[s].lock, RankSCB); require(right_result, false)
	:: else
	fi;
	Sems[s].Count++;
	if
	:: Sems[s].Count <= 0 ->
		Detach(Sems[s], p);
		is_first(p); leaves_line(s, p);
		Wake(p, OK)
	:: else
	fi;
	Release(Sems[s].lock, RankSCB);
	leave(OK)
}

/* sem/timeout.go */

inline TryWait(s) {
	Acquire(Sems[s].lock, RankSCB);
	if
	:: Sems[s].Handle != FIRST -> Release(Sems[s].lock, RankSCB); leave(Deleted)
	:: else
	fi;
	if
	:: Sems[s].Count > 0 -> Sems[s].Count--; nobody_waits(s); changed = true
	:: else
	fi;
	Release(Sems[s].lock, RankSCB);
	leave((changed -> OK : TimedOut))
}

inline Expire() {
	if
	:: self.Reason == OnSemaphore && self.Expires && self.late ->
		Acquire(Sems[self.Object].lock, RankSCB);
		if
		:: self.Reason == OnSemaphore ->
			Remove(Sems[self.Object], h.PID);
			leaves_line(self.Object, h.PID);
			Sems[self.Object].Count++;
			Wake(h.PID, TimedOut)
		:: else
		fi;
		Release(Sems[self.Object].lock, RankSCB)
	:: else
	fi
}

/* sem/scb.go */

inline Create(s) {
	Acquire(unusedLock, RankSCBTable);
	Release(unusedLock, RankSCBTable);
	Acquire(Sems[s].lock, RankSCB);
	Sems[s].Handle = SECOND; Sems[s].Count = 0;
	Release(Sems[s].lock, RankSCB);
	leave(OK)
}

inline Delete(s) {
	Acquire(Sems[s].lock, RankSCB);
	if
	:: Sems[s].Handle != FIRST -> Release(Sems[s].lock, RankSCB); leave(Deleted)
	:: else
	fi;
	Sems[s].Handle = 0; Sems[s].Count = 0;
	do
	:: len(Sems[s].Queue) == 0 -> break
	:: else -> Detach(Sems[s], p); leaves_line(s, p); Wake(p, Deleted)
	od;
	Release(Sems[s].lock, RankSCB);
	Acquire(unusedLock, RankSCBTable);
	Release(unusedLock, RankSCBTable);
	leave(OK)
}
