package job

import (
	"testing"
	"time"
)

func TestTimerLeavesOutAStop(t *testing.T) {
	const limit, pause = 50 * time.Millisecond, 200 * time.Millisecond
	start := time.Now()
	fired := After(limit)
	job.Lock()
	time.Sleep(pause)
	job.stopped += pause
	job.Unlock()
	if <-fired; time.Since(start) < limit+pause {
		t.Errorf("it fired after %v", time.Since(start))
	}
}
