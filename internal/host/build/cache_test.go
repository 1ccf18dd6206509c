package build

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"
)

func names(t *testing.T, s shelf) (list []string) {
	entries, err := os.ReadDir(s.dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range entries {
		list = append(list, e.Name())
	}
	return list
}

func nothing(string) error { return nil }

func TestShelfKeepsTheLeasedAndTheRecent(t *testing.T) {
	s := shelf{dir: t.TempDir(), keep: 2}
	longAgo := time.Now().Add(-time.Hour)
	use := func(name string) *os.File {
		lease, err := s.get(name, nothing, nothing)
		if err != nil {
			t.Fatal(err)
		}
		return lease
	}
	orphan, lease, _ := s.draft()
	lease.Close()
	os.Chtimes(orphan, longAgo, longAgo)
	for i := range 6 {
		lease := use(strconv.Itoa(i))
		defer lease.Close()
		if i != 1 {
			lease.Close()
		}
		when := longAgo.Add(time.Duration(i) * time.Minute)
		os.Chtimes(filepath.Join(s.dir, strconv.Itoa(i)), when, when)
	}
	use("3").Close()
	use("new").Close()
	if got, want := names(t, s), []string{"1", "3", "5", "new"}; !slices.Equal(got, want) {
		t.Errorf("the shelf holds %q, want %q", got, want)
	}
}

func TestShelfKeepsNothingOfAFailure(t *testing.T) {
	s, failure := shelf{dir: t.TempDir(), keep: 2}, errors.New("no")
	if _, err := s.get("entry", func(string) error { return failure }, nothing); err != failure || names(t, s) != nil {
		t.Errorf("got %v, and the shelf holds %q", err, names(t, s))
	}
}

func TestNoOtherUsersFolderIsClaimed(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root can give a folder away")
	}
	shared := t.TempDir()
	for _, name := range []string{"pvos-v1", "pvos-v1-0"} {
		dir, err := claim(shared)
		if err != nil || filepath.Base(dir) != name {
			t.Fatalf("want %s, got %s, %v", name, dir, err)
		}
		if err := os.Chown(dir, 1, 1); err != nil {
			t.Skip(err)
		}
	}
	if dir, err := claim(shared); err == nil {
		t.Errorf("got %s", dir)
	}
}
