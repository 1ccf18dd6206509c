package kernel

import (
	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/explore"
	"pvos/kernel/harts"
	"pvos/kernel/vm"
	"pvos/sched"
	"pvos/sem"
)

// inspect serves the calls that list a queue.
func inspect(h *sched.Hart, object abi.Handle, to abi.Addr, c abi.Call) abi.Result {
	var queue abi.Queue
	var n int
	var count int32
	exists := true
	switch c {
	case abi.CallReadyList:
		n = sched.ReadyList(&queue)
	case abi.CallInspectMutex:
		n, exists = sem.InspectMutex(object, &queue)
	default:
		count, exists = sem.Inspect(h, object, &queue)
		n = min(max(-int(count), 0), len(queue))
	}
	switch {
	case !exists:
		return abi.Deleted
	case !vm.Copy(to, riscv64.Bytes(&queue)[:8*n], true):
		return abi.BadAddress
	case c == abi.CallInspect:
		return abi.Result(count) + abi.MaxProcesses
	}
	return abi.Result(n)
}

func gauge(g abi.Gauge, h *sched.Hart) abi.Result {
	threads, locked := sched.Census()
	sems, _ := sem.Census()
	pages, memory := vm.Usage()
	readings := [...]int{
		abi.GaugeLocked: locked, abi.GaugeThreads: threads, abi.GaugePages: pages, abi.GaugeMemory: int(memory),
		abi.GaugeSwitches: int(hart.Peek(&h.Switches, "any recent count will do")),
		abi.GaugeExplored: max(explore.Actors, harts.Actors), abi.GaugeSems: sems, abi.GaugeTurns: min(harts.Actors, 1),
	}
	if g >= abi.Gauge(len(readings)) {
		return abi.BadCall
	}
	return abi.Result(readings[g])
}
