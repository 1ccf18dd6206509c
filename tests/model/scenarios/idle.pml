/* Processes keep their harts, and no quantum ends. Only an idle hart that hears of the next process can run it. */

#define HARTS   3
#define PREEMPT false

#define programs() \
	program(1, SIGNAL(0), WAKEUP(3), OUTLIVE(3), EXIT); \
	program(2, WAIT(0), OUTLIVE(3), EXIT, EXIT); \
	program(3, SLEEP, EXIT, EXIT, EXIT)

#include "../harts.pml"
