package main

import (
	"flag"
	"fmt"
	"os"

	"pvos/internal/host/explore"
	"pvos/qemu"
)

func init() { runFlags = append(runFlags, defineReplay) }

func defineReplay(flags *flag.FlagSet) hooks {
	token := flags.String("replay", "", "run the schedule of a `TOKEN` from pvos explore")
	var replay *explore.Replay
	return hooks{
		beforeBuild: func(l *launch) (err error) {
			switch {
			case !isSet(flags, "replay"):
				return nil
			case isSet(flags, "seed") || isSet(flags, "mem"):
				return usageError("a token decides the whole run, so -replay takes neither -seed nor -mem")
			case isSet(flags, "harts") && l.config.Harts > 1:
				note("-replay uses one hart, not %d: only then does a run repeat exactly", l.config.Harts)
			}
			if replay, err = explore.NewReplay(*token); err == nil {
				replay.Build(&l.build)
				replay.Style.Width, l.config.Harts = reportWidth(), 1
			}
			return err
		},
		beforeBoot: func(l *launch) error {
			if replay == nil {
				return nil
			}
			return replay.Configure(&l.config, l.image)
		},
		onFrame: func(m *qemu.Machine, f qemu.Frame) error {
			if replay != nil {
				replay.OnFrame(m, f)
			}
			return nil
		},
		onEnd: func(m *qemu.Machine) error {
			if replay != nil {
				replay.OnEnd(m)
			}
			return nil
		},
		afterRun: func(_ *launch, o *qemu.Outcome) error {
			if replay != nil {
				fmt.Fprint(os.Stderr, replay.Conclude(o))
			}
			return nil
		},
	}
}
