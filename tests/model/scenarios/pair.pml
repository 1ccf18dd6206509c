/* Two semaphores share RL, and a third process tries to slip in. */

#define programs() \
	program(1, SIGNAL(0), WAIT(1), SIGNAL(0), EXIT); \
	program(2, SIGNAL(1), WAIT(0), EXIT, EXIT); \
	program(3, TRYWAIT(0), SIGNAL(0), EXIT, EXIT)

#include "../harts.pml"
