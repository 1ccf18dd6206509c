/* A waiter is suspended at any moment, and its pass comes at any other. */

#define programs() \
	program(1, SUSPEND(2), RESUME(2), EXIT, EXIT); \
	program(2, WAIT(0), EXIT, EXIT, EXIT); \
	program(3, SIGNAL(0), EXIT, EXIT, EXIT)

#include "../harts.pml"
