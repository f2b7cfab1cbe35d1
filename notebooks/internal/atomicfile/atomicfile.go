// Package atomicfile replaces files so that a reader, or a crash, finds either
// the old content or the new.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Write puts data at path. An existing file keeps its permissions, and a
// symbolic link stays a link to the new content.
func Write(path string, data []byte) error {
	return stage(path, func(f *os.File, target string) error {
		_, err := f.Write(data)
		if err == nil {
			err = f.Sync()
		}
		if err == nil {
			err = f.Close()
		}
		if err != nil {
			return err
		}
		return os.Rename(f.Name(), target)
	})
}

// Probe reports, without changing path, whether Write can be expected to work.
func Probe(path string) error {
	return stage(path, func(*os.File, string) error { return nil })
}

// stage hands use a new file beside the one that path leads to.
func stage(path string, use func(f *os.File, target string) error) (err error) {
	defer func() {
		// The system's error names the temporary file, which means nothing to the user.
		if cause := errors.Unwrap(err); cause != nil {
			err = cause
		}
		if err != nil {
			err = fmt.Errorf("cannot write %s: %w", path, err)
		}
	}()
	target := path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	old, err := os.Stat(target)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if old != nil && !old.Mode().IsRegular() {
		return errors.New("it is not a regular file")
	}
	name := filepath.Join(filepath.Dir(target), ".queuebook-"+rand.Text())
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(name)
	defer f.Close()
	if old != nil {
		// Some file systems have no permissions to keep.
		_ = f.Chmod(old.Mode().Perm())
	}
	return use(f, target)
}
