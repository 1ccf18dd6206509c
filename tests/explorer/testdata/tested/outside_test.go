package tested_test

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestOutside(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start, woke := time.Now(), false
		go func() { time.Sleep(time.Second); woke = true }()
		time.Sleep(time.Hour)
		synctest.Wait()
		if !woke || time.Since(start) != time.Hour {
			t.Error("the bubble's clock is wrong")
		}
	})
}
