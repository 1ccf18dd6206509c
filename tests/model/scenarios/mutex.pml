/* Three processes take turns in a critical section. */

#define programs() \
	Sems[0].Count = 1; \
	program(1, ENTER(0), LEAVE(0), EXIT, EXIT); \
	program(2, ENTER(0), LEAVE(0), EXIT, EXIT); \
	program(3, ENTER(0), LEAVE(0), EXIT, EXIT)

#include "../harts.pml"
