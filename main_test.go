package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"
)

// The tests in this folder use the program as its users do: from outside.

// buildFolder holds the one binary that they share.
var buildFolder string

func TestMain(m *testing.M) {
	var err error
	if buildFolder, err = os.MkdirTemp("", "queuebook-test-"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer os.RemoveAll(buildFolder)
	m.Run()
}

var build = sync.OnceValues(func() (string, error) {
	path := filepath.Join(buildFolder, "queuebook")
	if runtime.GOOS == "windows" {
		path += ".exe"
	}
	if output, err := exec.Command("go", "build", "-buildvcs=false", "-o", path, ".").CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, output)
	}
	return path, nil
})

// workspace is a folder in which a test runs commands.
type workspace struct {
	*testing.T
	dir    string
	binary string
	env    []string
}

func newWorkspace(t *testing.T) *workspace {
	t.Helper()
	t.Parallel()
	w := &workspace{T: t, dir: t.TempDir()}
	var err error
	w.binary, err = build()
	w.must(err)
	return w
}

func (w *workspace) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w *workspace) path(name string) string { return filepath.Join(w.dir, name) }

func (w *workspace) read(name string) string {
	w.Helper()
	data, err := os.ReadFile(w.path(name))
	w.must(err)
	return string(data)
}

func (w *workspace) write(name, content string) {
	w.Helper()
	w.must(os.MkdirAll(filepath.Dir(w.path(name)), 0o777))
	w.must(os.WriteFile(w.path(name), []byte(content), 0o666))
}

// notebook writes a notebook of code cells. The one that begins with the
// comment "// parameters" gets that tag.
func (w *workspace) notebook(name string, sources ...string) {
	w.Helper()
	var cells []map[string]any
	for _, source := range sources {
		tags := []string{}
		if strings.HasPrefix(source, "// parameters") {
			tags = append(tags, "parameters")
		}
		cells = append(cells, map[string]any{"cell_type": "code", "source": source, "metadata": map[string]any{"tags": tags}})
	}
	data, err := json.Marshal(map[string]any{"nbformat": 4, "nbformat_minor": 5, "cells": cells})
	w.must(err)
	w.write(name, string(data))
}

func (w *workspace) command(program string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(w.Context(), 3*time.Minute)
	w.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.WaitDelay = w.dir, 5*time.Second
	cmd.Env = append(cmd.Environ(), w.env...)
	return cmd
}

// exits runs a program, demands an exit code, and returns all that it printed.
func (w *workspace) exits(code int, program string, args ...string) string {
	w.Helper()
	cmd := w.command(program, args...)
	output, err := cmd.CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited || cmd.ProcessState.ExitCode() != code {
		w.Fatalf("%q: %v, want exit code %d\n%s", cmd.Args, err, code, output)
	}
	return string(bytes.ReplaceAll(output, []byte("\r\n"), []byte("\n")))
}

func (w *workspace) succeeds(args ...string) string {
	w.Helper()
	return w.exits(0, w.binary, args...)
}

func (w *workspace) fails(args ...string) string {
	w.Helper()
	return w.exits(1, w.binary, args...)
}

func (w *workspace) has(text string, wanted ...string) {
	w.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			w.Errorf("%q is missing from:\n%.3000s", want, text[max(strings.Index(text, "<body>"), 0):])
		}
	}
}

func (w *workspace) lacks(text string, unwanted ...string) {
	w.Helper()
	for _, s := range unwanted {
		if strings.Contains(text, s) {
			w.Errorf("found %q", s)
		}
	}
}

// holdsOnly checks that nothing else was left in the folder.
func (w *workspace) holdsOnly(names ...string) {
	w.Helper()
	entries, err := os.ReadDir(w.dir)
	w.must(err)
	if len(entries) != len(names) {
		w.Errorf("the folder holds %v, want %v", entries, names)
	}
}

// examples writes the shipped notebooks into the workspace and lists them.
func (w *workspace) examples() []string {
	w.Helper()
	names := strings.Fields(w.succeeds("examples", "."))
	if len(names) == 0 {
		w.Fatal("there are no examples")
	}
	return names
}

func TestMistakesGetOneClearLine(t *testing.T) {
	w := newWorkspace(t)
	w.notebook("a.ipynb", "// parameters\nn := 1")
	w.write("cut.ipynb", `{"cells": [`)
	w.write("python.ipynb", `{"nbformat": 4, "cells": [], "metadata": {"kernelspec": {"name": "python3", "language": "python"}}}`)
	w.write("gonb.ipynb", `{"nbformat": 4, "cells": [], "metadata": {"kernelspec": {"name": "gonb", "language": "go"}}}`)
	for args, want := range map[string]string{
		"rum":                               "run",
		"run":                               "needs a notebook",
		"run a.ipynb b.ipynb":               "b.ipynb",
		"run gone.ipynb":                    "gone.ipynb",
		"run cut.ipynb":                     "line 1 is not valid JSON",
		"run python.ipynb":                  `kernel "python3"`,
		"run gonb.ipynb":                    `kernel "gonb"`,
		"run a.ipynb -o a.pdf":              ".html or .ipynb",
		"run a.ipynb -o gone/a.html":        "cannot write",
		"run a.ipynb -o b.ipynb --no-input": "for HTML",
		"run a.ipynb -o a.html --check":     "writes nothing",
		"run a.ipynb --timeout soon":        "30s",
		"run a.ipynb --timeout -1s":         "negative",
		"run a.ipynb -p m=1":                "declares n",
		"examples":                          "needs a folder",
		"examples a.ipynb":                  "a.ipynb",
		"kernel -f gone.json":               "gone.json",
	} {
		message := w.fails(strings.Fields(args)...)
		if !strings.Contains(message, want) || strings.Count(message, "\n") != 1 {
			t.Errorf("%s: got %q, want one line with %q", args, message, want)
		}
	}
	w.holdsOnly("a.ipynb", "cut.ipynb", "python.ipynb", "gonb.ipynb")
}

func TestExamplesKeepTheUsersChanges(t *testing.T) {
	w := newWorkspace(t)
	const tour = "new/course/tour.ipynb"
	w.succeeds("examples", "new/course")
	shipped := w.read(tour)
	w.lacks(w.succeeds("examples", "new/course"), "Kept")

	w.write(tour, "my work")
	w.has(w.succeeds("examples", "new/course"), "Kept", "--force")
	w.has(w.read(tour), "my work")
	w.succeeds("examples", "new/course", "--force")
	if w.read(tour) != shipped {
		t.Error("--force did not restore the tour")
	}
}
