package sched

import "pvos/arch/riscv64"

// pvosEnter runs at the start of the student's next. It finds the damage that
// the call before did to RL, which would otherwise show as a hang much later.
func pvosEnter() {
	ready := 0
	for p := Main; p < Threads(); p++ {
		if p.TCB().Place == Ready {
			ready++
		}
	}
	p := RL.Head
	for ; p != None && p.TCB().Place == Ready && ready > 0; p = RL.Next(p) {
		ready--
	}
	if p != None || ready != 0 {
		riscv64.Panic("RL no longer lists the ready threads: next must take off RL exactly the thread that it returns")
	}
}
