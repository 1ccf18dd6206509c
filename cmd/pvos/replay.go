package main

import (
	"flag"
	"fmt"
	"os"

	"pvos/internal/host/build"
	"pvos/internal/host/explore"
	"pvos/internal/host/harts"
	"pvos/internal/host/image"
	"pvos/qemu"
)

func init() { runFlags = append(runFlags, defineReplay) }

// A replay is that of either explorer.
type replay interface {
	Build(*build.Options)
	Configure(*qemu.Config, *image.Image) error
	OnFrame(*qemu.Machine, qemu.Frame)
	OnEnd(*qemu.Machine)
	Conclude(*qemu.Outcome) string
}

func newReplay(token string) (replay, error) {
	if harts.IsToken(token) {
		r, err := harts.NewReplay(token)
		r.Style.Width = widthOf(os.Stderr)
		return r, err
	}
	r, err := explore.NewReplay(token)
	if err == nil {
		r.Style.Width = widthOf(os.Stderr)
	}
	return r, err
}

func defineReplay(flags *flag.FlagSet) hooks {
	token := flags.String("replay", "", "run the schedule of a `TOKEN` from pvos explore")
	var replay replay
	return hooks{
		beforeBuild: func(l *launch) (err error) {
			switch {
			case !isSet(flags, "replay"):
				return nil
			case isSet(flags, "seed") || isSet(flags, "mem"):
				return usageError("a token decides the whole run, so -replay takes neither -seed nor -mem")
			}
			if replay, err = newReplay(*token); err == nil {
				replay.Build(&l.build)
			}
			return err
		},
		beforeBoot: func(l *launch) error {
			if replay == nil {
				return nil
			}
			asked := l.config.Harts
			err := replay.Configure(&l.config, l.image)
			if has := l.config.KernelHarts(); err == nil && isSet(flags, "harts") && asked != has {
				note("-replay uses the token's number of harts, %d, and not %d: only then does a run repeat exactly", has, asked)
			}
			return err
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
