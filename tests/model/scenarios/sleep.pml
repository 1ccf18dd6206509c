/* A wakeup goes round a ring, before or after each SLEEP. */

#define programs() \
	program(1, WAKEUP(2), SLEEP, WAKEUP(2), EXIT); \
	program(2, SLEEP, WAKEUP(3), SLEEP, EXIT); \
	program(3, SLEEP, WAKEUP(1), EXIT, EXIT)

#include "../harts.pml"
