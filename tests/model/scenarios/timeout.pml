/* A deadline races with SIGNAL, ahead of another waiter or behind it. */

#define programs() \
	program(1, WAITFOR(0), EXIT, EXIT, EXIT); \
	program(2, WAIT(0), EXIT, EXIT, EXIT); \
	program(3, SIGNAL(0), SIGNAL(0), EXIT, EXIT)

#include "../harts.pml"
