package explore

import (
	"pvos/internal/abi"
	"pvos/sched"
)

var On bool
var Actors int

func Init(abi.Addr, int, func(*sched.Hart, abi.Status))                  {}
func Tick(*sched.Hart)                                                   {}
func Syscall(*sched.Hart)                                                {}
func Probe(*sched.Hart) bool                                             { return false }
func Call(*sched.Hart, abi.Handle, uint64, abi.Addr, abi.Addr, abi.Call) {}
func Returned(*sched.Hart, abi.Call, abi.Result)                         {}
