// Command gen writes the packages base and project, from which package symbols
// serves cells. It runs in the folder of package symbols, and does not import
// what it writes.
//
// Package project covers queueing and display, and is derived afresh each time.
// Package base covers the standard library and gonum. Its unexported details
// vary between Go's patch releases, so it is rewritten only when its stamp no
// longer matches the Go minor version, the module versions, the generator or
// the files themselves.
package main

import (
	"fmt"
	"os"
	"path/filepath"
)

func main() {
	if err := generate("."); err != nil {
		fmt.Fprintln(os.Stderr, "generating symbol tables:", err)
		os.Exit(1)
	}
}

// generate brings the generated packages under dir up to date.
func generate(dir string) error {
	current, err := baseIsCurrent(dir)
	if err != nil {
		return err
	}
	if !current {
		base, err := renderBase(dir)
		if err != nil {
			return err
		}
		if err := base.write(filepath.Join(dir, "base")); err != nil {
			return err
		}
	}
	project, err := renderProject(dir)
	if err != nil {
		return err
	}
	return project.write(filepath.Join(dir, "project"))
}

// moduleRoot returns the module's folder, given that of package symbols.
func moduleRoot(dir string) string { return filepath.Join(dir, "..", "..", "..") }
