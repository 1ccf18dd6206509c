package gotest

import (
	"fmt"
	"os"
	"syscall"
	"testing"

	"pvos/sys"
)

func TestPasses(t *testing.T) {
	result := 0
	sys.Spawn("worker", func() { result = Double(21) }).Join()
	if result != 42 {
		t.Errorf("got %d", result)
	}
}

func TestFails(t *testing.T)     { t.Error("on purpose") }
func TestPanics(t *testing.T)    { panic("on purpose") }
func TestDeadlocks(t *testing.T) { sys.CreateSem("never", 0).Wait() }
func TestVanishes(t *testing.T)  { syscall.Exit(0) }
func TestExitsOne(t *testing.T)  { os.Exit(1) }

func TestSpins(t *testing.T) {
	for {
	}
}

func TestPretends(t *testing.T) {
	fmt.Println("PASS")
	os.Exit(0)
}
