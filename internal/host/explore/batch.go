package explore

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"
)

// RunBatch runs plans on all workers at once. It returns their runs in order, up
// to the first that stops the batch, whichever worker was the quickest.
func RunBatch[Worker, Plan, Run any](ctx context.Context, workers []Worker, plans []Plan, run func(Worker, Plan) (Run, error), stops func(Run) bool) ([]Run, error) {
	runs, errs := make([]Run, len(plans)), make([]error, len(plans))
	var next atomic.Int32
	var enough atomic.Bool
	var done sync.WaitGroup
	for _, w := range workers[:min(len(plans), len(workers))] {
		done.Go(func() {
			for !enough.Load() {
				i := int(next.Add(1)) - 1
				if i >= len(plans) {
					return
				}
				if runs[i], errs[i] = run(w, plans[i]); errs[i] != nil || stops(runs[i]) {
					enough.Store(true)
				}
			}
		})
	}
	done.Wait()
	for i, r := range runs {
		if errs[i] != nil {
			return nil, cmp.Or(context.Cause(ctx), errs[i])
		} else if stops(r) {
			return runs[:i+1], nil
		}
	}
	return runs, nil
}
