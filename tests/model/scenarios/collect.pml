/* The collector must get an answer from a waiter, which must keep its place. */

#define programs() \
	program(1, POKE(2), ANSWER(2), SIGNAL(0), EXIT); \
	program(2, WAIT(0), SIGNAL(0), EXIT, EXIT); \
	program(3, WAIT(0), SIGNAL(0), EXIT, EXIT)

#include "../harts.pml"
