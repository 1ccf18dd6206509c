/* The lecture's two spin locks, on three harts. The first tests x and then sets
   it. With -DTSL the two are one step. */

bit x;
byte inside;
bool mutual_exclusion = 1;

active [3] proctype hart() {
	bit old;
	do
	::
#ifdef TSL
		do
		:: d_step { old = x; x = 1 };
			if
			:: old == 0 -> break
			:: else
			fi
		od;
#else
		atomic { x == 0 -> printf("hart %d reads x = 0\n", _pid) };
		atomic { x = 1; printf("hart %d writes x = 1\n", _pid) };
#endif
		atomic {
			inside++;
			printf("hart %d is in the critical section\n", _pid);
			assert(!mutual_exclusion || inside == 1)
		};
		inside--;
		x = 0
	od
}
