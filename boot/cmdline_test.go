//go:build !riscv64

package boot

import (
	"net/url"
	"reflect"
	"strings"
	"testing"

	"pvos/internal/abi"
	"pvos/kernel"
)

const ramEnd = abi.RAMBase + 1<<20

// parse gives the parser no more room than it is promised.
func parse(line string) kernel.Config {
	return parseCommandLine(kernel.Config{RAMEnd: ramEnd}, []byte(line), make([]byte, len(line)+1))
}

func TestCommandLine(t *testing.T) {
	for line, want := range map[string]kernel.Config{
		"":                     {RAMEnd: ramEnd, Args: []byte{}},
		"  a  % b%20c%2e ":     {RAMEnd: ramEnd, Args: []byte("a\x00\x00b c.\x00")},
		"100% %4 %zz %%41":     {RAMEnd: ramEnd, Args: []byte("100%\x00%4\x00%zz\x00%A\x00")},
		"pvos%2Eseed=1 pvos.x": {RAMEnd: ramEnd, Args: []byte("pvos.seed=1\x00pvos.x\x00")},
		"pvos.memory=99999999": {RAMEnd: ramEnd, Args: []byte{}},
		"pvos.framed=1 pvos.memory=9000 a pvos.seed=0 pvos.trace=7 pvos.explore=8 pvos.actors=12": {
			Framed: true, RAMEnd: abi.RAMBase + 2*abi.PageSize, Repeatable: true, Trace: 7, Explore: 8, Actors: 12, Args: []byte("a\x00"),
		},
	} {
		if got := parse(line); !reflect.DeepEqual(got, want) {
			t.Errorf("%q:\ngot  %+v\nwant %+v", line, got, want)
		}
	}
}

func FuzzCommandLine(f *testing.F) {
	for _, seed := range []string{"", "%", "a%2", "%41 %% b", "pvos.memory=4096 pvos.seed=", "pvos.actors=x\xff"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if c := parse(text); c.RAMEnd > ramEnd || len(c.Args) > 0 && c.Args[len(c.Args)-1] != 0 {
			t.Errorf("as a line, it gives %+v", c)
		}
		escaped := strings.ReplaceAll(url.PathEscape(text), ".", "%2e")
		if c := parse(escaped + " z"); text != "" && string(c.Args) != text+"\x00z\x00" {
			t.Errorf("as the argument %s, it arrives as %q", escaped, c.Args)
		}
	})
}
