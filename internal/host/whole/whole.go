// Package whole writes files that are never there in part, even if pvos is killed.
package whole

import (
	"cmp"
	"crypto/rand"
	"io"
	"os"
	"path/filepath"
)

// Write has fill write a draft in the folder scratch, which is on the same disk
// as path. Unless that fails, the draft then takes the place of path.
func Write(scratch, path string, fill func(io.Writer) error) error {
	draft, err := os.OpenFile(filepath.Join(scratch, ".pvos-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	if err := cmp.Or(fill(draft), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}

// WriteBytes is Write for contents that are at hand.
func WriteBytes(scratch, path string, data []byte) error {
	return Write(scratch, path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}
