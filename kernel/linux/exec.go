package linux

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/console"
	"pvos/kernel/vm"
	"pvos/sched"
)

// Exec prepares the first thread to start Go's runtime, with the stack that
// Linux would give it. Args holds os.Args[1:], each ended by a zero byte.
func Exec(h *sched.Hart, t *sched.TCB, args []byte, seed uint64, date int64) {
	entropy.Store(seed)
	epoch = date
	threads[t.PID].stack = noStack

	const stackSize = 1 << 20
	base := vm.Reserve(stackSize)
	vm.Reset(h, base, stackSize, true)
	top := base + stackSize
	push := func(b []byte) abi.Addr {
		top -= abi.Addr(len(b))
		vm.Copy(top, b, true)
		return top
	}

	// Without a limit the collector lets the heap double, though RAM may not.
	var name, env console.Line
	_, memory := vm.Usage()
	limit := push(env.Text("GOMEMLIMIT=").Number(memory/4*3, 10).Text("\x00").Bytes())
	random := [2]uint64{Random(), Random()}
	randomAt := push(riscv64.Bytes(&random))
	end := top
	push(args)
	first := push(name.Text("pvos\x00").Bytes())

	const auxPageSize, auxRandom = 6, 25
	top &^= 7
	tail := [...]abi.Addr{0, limit, 0, auxPageSize, abi.PageSize, auxRandom, randomAt, 0, 0}
	push(riscv64.Bytes(&tail))

	// argv, from the last argument back, and argc.
	argc := uint64(0)
	for at := end - 1; at >= first; at-- {
		if at == first || vm.Window(at-1, 1, false)[0] == 0 {
			push(riscv64.Bytes(&at))
			argc++
		}
	}
	t.Stateword.X[riscv64.SP] = uint64(push(riscv64.Bytes(&argc)))
	t.Stateword.PC, t.Stateword.Whole = runtimeEntry(), true
}
