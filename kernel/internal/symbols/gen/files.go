package main

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// files maps slash-separated names within a folder to their text.
type files map[string]string

// readFiles reads a folder, which may be missing. It sees through what an
// editor, a file browser or a Windows checkout may have added.
func readFiles(dir string) (files, error) {
	found := files{}
	tree := os.DirFS(dir)
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasPrefix(entry.Name(), ".") {
			return err
		}
		text, err := fs.ReadFile(tree, name)
		found[name] = strings.ReplaceAll(string(text), "\r\n", "\n")
		return err
	})
	if errors.Is(err, fs.ErrNotExist) {
		return found, nil
	}
	return found, err
}

// differences lists the files that dir lacks, has in excess, or has otherwise.
func (f files) differences(dir string) ([]string, error) {
	old, err := readFiles(dir)
	if err != nil {
		return nil, err
	}
	var names []string
	for name, text := range f {
		if old[name] != text {
			names = append(names, name)
		}
		delete(old, name)
	}
	for name := range old {
		names = append(names, name)
	}
	slices.Sort(names)
	return names, nil
}

// write makes dir hold exactly f, touching only what differs.
func (f files) write(dir string) error {
	names, err := f.differences(dir)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Join(dir, "data"), 0o777); err != nil {
		return err
	}
	for _, name := range names {
		file := filepath.Join(dir, filepath.FromSlash(name))
		if text, wanted := f[name]; wanted {
			err = os.WriteFile(file, []byte(text), 0o666)
		} else {
			err = os.Remove(file)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
