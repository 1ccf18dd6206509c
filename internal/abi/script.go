package abi

// How a kernel lab's check words a failure, so that the host can lay it out:
// the fault, AfterCalls, and then the steps of its script.
const (
	AfterCalls = ", after: "
	ThenCall   = "; "
	AtOnce     = ", and at the same time "
)

// SeedArgument, with a number after it, is a check program's last argument if its cases are private.
const SeedArgument = "seed="
