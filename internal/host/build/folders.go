package build

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"unicode/utf8"

	"golang.org/x/sys/unix"

	"pvos/internal/host/fault"
)

// CacheEnv is the environment variable that moves the cache.
const CacheEnv = "PVOS_CACHE"

// CacheDir returns the folder in which pvos keeps what it can make again, and
// sees that it can be written. A user with no home to write to gets one in the
// temporary folder.
func CacheDir() (string, error) {
	if dir := os.Getenv(CacheEnv); dir != "" {
		dir, err := claim(dir)
		return dir, cacheError(err)
	}
	dir, err := os.UserCacheDir()
	if err == nil {
		if dir, err = claim(filepath.Join(dir, "pvos")); err == nil {
			return dir, nil
		}
	}
	dir, tempErr := privateTemp()
	if tempErr == nil {
		dir, tempErr = claim(dir)
	}
	if tempErr != nil {
		return "", cacheError(fmt.Errorf("%w; and in the temporary folder: %w", err, tempErr))
	}
	return dir, nil
}

func cacheError(err error) error {
	if err == nil || fault.Is(err) {
		return err
	}
	return fault.Wrap(fmt.Errorf("cannot use the cache: %w", err), "Set "+CacheEnv+" to a folder that pvos may write to")
}

// claim returns this user's part of a cache that others may share. No one is
// to run an image that another has made.
func claim(shared string) (dir string, err error) {
	if shared, err = filepath.Abs(shared); err != nil {
		return "", err
	}
	dir = filepath.Join(shared, "pvos-v1")
	if err = os.MkdirAll(dir, 0o777); err == nil && !mine(dir) {
		dir += "-" + strconv.Itoa(os.Geteuid())
	}
	if err = writable(dir); err != nil {
		return "", err
	}
	if !mine(dir) {
		return "", fmt.Errorf("%s is another user's", dir)
	}
	if dir, err = filepath.EvalSymlinks(dir); err == nil && !nameable(dir) { // as the go command will name it
		err = fmt.Errorf("the go command cannot work in %q, whose name is not one line of UTF-8", dir)
	}
	return dir, err
}

func privateTemp() (string, error) {
	dir := filepath.Join(os.TempDir(), "pvos-"+strconv.Itoa(os.Geteuid()))
	if err := os.Mkdir(dir, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return "", err
	}
	if !mine(dir) {
		return "", fmt.Errorf("%s is another user's", dir)
	}
	return dir, nil
}

func mine(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && int(info.Sys().(*syscall.Stat_t).Uid) == os.Geteuid()
}

// writable makes a folder if there is none, and says why it cannot be written.
func writable(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	if err := unix.Access(dir, unix.R_OK|unix.W_OK|unix.X_OK); err != nil {
		return &fs.PathError{Op: "write to", Path: dir, Err: err}
	}
	return nil
}

// homeEnv gives the go command the user's home, if the environment has lost it.
func homeEnv() []string {
	if os.Getenv("HOME") == "" {
		if u, err := user.LookupId(strconv.Itoa(os.Geteuid())); err == nil && mine(u.HomeDir) {
			return []string{"HOME=" + u.HomeDir}
		}
	}
	return nil
}

// goFolders returns the go command's two caches: the given ones if they serve,
// and else folders in ours.
func (c cache) goFolders(builds, modules string) (_, _ string, err error) {
	// Of a shared one, the top may be open to all and the folders within not.
	if !filepath.IsAbs(builds) || writable(builds) != nil || writable(filepath.Join(builds, "00")) != nil {
		builds = filepath.Join(c.dir, "go-build")
	}
	if !filepath.IsAbs(modules) || !exists(filepath.Join(modules, tamagoFolder())) && writable(modules) != nil {
		modules = filepath.Join(c.dir, "go-modules")
	}
	modules, err = c.alias(modules)
	return builds, modules, err
}

// nameable reports whether the go command can take a path. It reads and writes
// paths in JSON, and writes them in comments.
func nameable(path string) bool { return utf8.ValidString(path) && !strings.ContainsAny(path, "\r\n") }

// alias returns a nameable path that leads to the same place as an absolute one.
func (c cache) alias(path string) (string, error) {
	if nameable(path) {
		return path, nil
	}
	if base := filepath.Base(path); nameable(base) {
		dir, err := c.alias(filepath.Dir(path))
		return filepath.Join(dir, base), err
	}
	link := filepath.Join(c.dir, "links", fmt.Sprintf("%.8x", sha256.Sum256([]byte(path))))
	err := os.MkdirAll(filepath.Dir(link), 0o777)
	if err == nil {
		err = os.Symlink(path, link)
	}
	if errors.Is(err, fs.ErrExist) {
		err = nil
	}
	return link, cacheError(err)
}
