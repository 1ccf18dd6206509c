/* Two harts wait in Sync for each other, and a suspended process's delay runs out. */

#define PREEMPT false

#define programs() \
	program(1, SUSPEND(2), RESUME(2), EXIT, EXIT); \
	program(2, SUSPEND(3), RESUME(3), EXIT, EXIT); \
	program(3, DELAY, EXIT, EXIT, EXIT)

#include "../harts.pml"
