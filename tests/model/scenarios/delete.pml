/* A deadline races with DELETE_SEM, and with the next owner of the SCB. */

#define programs() \
	program(1, WAITFOR(0), EXIT, EXIT, EXIT); \
	program(2, WAIT(0), SIGNAL(0), EXIT, EXIT); \
	program(3, DELETE(0), CREATE(0), EXIT, EXIT)

#include "../harts.pml"
