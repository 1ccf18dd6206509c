/* The lecture's WAIT and SIGNAL, on two harts. P1 and P2 are running, and wait on
   semaphores 0 and 1. P3 is on RL, and signals both.

   With no option this is the pseudocode to the letter. Each option mends one thing:
     -DRELEASE  WAIT releases s.lock before LOADSW
     -DLOCK_RL  RL has a lock of its own
     -DIDLE     a hart waits while RL is empty */

#define None 0
bool one_hart = 1, someone_ready = 1;

typedef Queue { byte head, tail }
typedef Sem { bit lock; short c; Queue q }
Sem sem[2];
Queue RL;
bit RLlock;
byte link[4], stateword[4], exits;
bool running[4], booted;

inline attach(i, list) {
	link[i] = None;
	if
	:: list.head == None -> list.head = i
	:: else -> link[list.tail] = i
	fi;
	list.tail = i
}

inline detach(i, list) {
	i = list.head;
	list.head = link[i]
}

#define lock(x) atomic { x == 0 -> x = 1 }
#ifdef LOCK_RL
#define lockRL()   lock(RLlock)
#define unlockRL() RLlock = 0
#else
#define lockRL()   skip
#define unlockRL() skip
#endif

inline WAIT(s) {
	printf("hart %d: P%d calls WAIT(%d)\n", _pid, PID, s);
	lock(sem[s].lock);
	sem[s].c--;
	if
	:: sem[s].c < 0 ->
		atomic { stateword[PID] = pc; running[PID] = false }; /* SAVESW */
		attach(PID, sem[s].q);
		printf("hart %d: P%d is on the queue of %d\n", _pid, PID, s);
#ifdef RELEASE
		sem[s].lock = 0;
#endif
		goto next
	:: else
	fi;
	sem[s].lock = 0
}

inline SIGNAL(s) {
	printf("hart %d: P%d calls SIGNAL(%d)\n", _pid, PID, s);
	lock(sem[s].lock);
	sem[s].c++;
	if
	:: sem[s].c <= 0 -> detach(P, sem[s].q); lockRL(); attach(P, RL); unlockRL()
	:: else
	fi;
	sem[s].lock = 0
}

active [2] proctype hart() {
	byte PID = _pid + 1, pc, P;

	atomic {
		if
		:: !booted -> booted = true; running[1] = true; running[2] = true; attach(3, RL)
		:: else
		fi
	};
resume:
	pc++;
	if
	:: PID != 3 && pc == 1 -> WAIT(PID - 1); goto resume
	:: PID == 3 && pc <= 2 -> SIGNAL(pc - 1); goto resume
	:: else -> atomic { printf("hart %d: P%d exits\n", _pid, PID); exits++ }
	fi;

idle:
	if
	:: exits == 3 -> goto halt
	:: RL.head != None
	fi;
next:
	lockRL();
	atomic { PID = RL.head; printf("hart %d reads the head of RL: P%d\n", _pid, PID) };
#ifdef IDLE
	if
	:: PID == None -> unlockRL(); goto idle
	:: else
	fi;
#endif
	assert(!someone_ready || PID != None);
	RL.head = link[PID];
	unlockRL();
	atomic { /* LOADSW */
		printf("hart %d loads P%d\n", _pid, PID);
		assert(!one_hart || !running[PID]);
		running[PID] = true;
		pc = stateword[PID]
	};
	goto resume;
halt:
	skip
}
