package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// withJupyter registers the kernel where only this test's clients look, and
// returns a Python that has the given modules. The binary that installed the
// kernel is gone by then, as it is after "go run . install".
func withJupyter(t *testing.T, modules ...string) (w *workspace, python string) {
	t.Helper()
	w = newWorkspace(t)
	find := "import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))"
	for _, name := range []string{"/usr/bin/python3", "python3", "python"} {
		if path, err := exec.LookPath(name); err == nil && exec.Command(path, append([]string{"-c", find}, modules...)...).Run() == nil {
			python = path
			break
		}
	}
	if python == "" {
		t.Skipf("no Python has %s; .ci/run lists the Debian packages", strings.Join(modules, " and "))
	}
	w.env = []string{"PYTHONDONTWRITEBYTECODE=1", "PYTHONUTF8=1"}
	for _, name := range []string{"JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_PATH", "IPYTHONDIR"} {
		w.env = append(w.env, name+"="+w.path("jupyter"))
	}
	temporary := w.path(filepath.Base(w.binary))
	w.must(os.Link(w.binary, temporary))
	w.exits(0, temporary, "install")
	w.must(os.Remove(temporary))
	return w, python
}

func (w *workspace) script(interpreter, name string, args ...string) string {
	w.Helper()
	path, err := filepath.Abs(filepath.Join("testdata", "clients", name))
	w.must(err)
	return w.exits(0, interpreter, append([]string{path}, args...)...)
}

func TestJupyterClient(t *testing.T) {
	w, python := withJupyter(t, "jupyter_client")
	w.script(python, "session.py")
}

func TestJupyterKernelTest(t *testing.T) {
	w, python := withJupyter(t, "jupyter_kernel_test")
	w.script(python, "conformance.py")
}

func TestJupyterLabServices(t *testing.T) {
	w, python := withJupyter(t, "jupyter_server")
	node, err := exec.LookPath("node")
	if _, missing := os.Stat(filepath.Join("testdata", "clients", "lab", "node_modules")); err != nil || missing != nil {
		t.Skip("this needs Node.js, and npm ci run in testdata/clients/lab")
	}
	w.script(node, filepath.Join("lab", "services.js"), python)
}

func TestNbconvertRunsTheExamplesWithoutGo(t *testing.T) {
	w, python := withJupyter(t, "nbconvert")
	w.env = append(w.env, "PATH="+w.path("nothing"), "GOROOT="+w.path("nothing"))
	names := w.examples()
	w.exits(0, python, append([]string{"-m", "nbconvert", "--execute", "--to", "notebook", "--inplace"}, names...)...)
	for _, name := range names {
		// What Jupyter stored is what "queuebook run" computes.
		w.has(w.read(name), "shell.execute_reply")
		w.succeeds("run", name, "--check")
	}
}

func TestNbconvertMakesLaTeXOfTheExamples(t *testing.T) {
	if _, err := exec.LookPath("pandoc"); err != nil {
		t.Skip("nbconvert needs pandoc to make LaTeX")
	}
	w, python := withJupyter(t, "nbconvert")
	w.exits(0, python, append([]string{"-m", "nbconvert", "--to", "latex"}, w.examples()...)...)
	w.has(w.read("tour.tex"), `\adjustimage`, "tabular")
}

func TestNbformatAcceptsWhatRunWrites(t *testing.T) {
	w, python := withJupyter(t, "nbformat")
	w.notebook("kinds.ipynb", "// parameters\nn := 1", "", `fmt.Println("λ <")`, "n", `display.Show(n)`, `panic("x")`)
	w.succeeds("run", "kinds.ipynb", "-o", "kinds.ipynb", "-p", "n=2", "--allow-errors")
	w.write("old.ipynb", `{"nbformat": 4, "nbformat_minor": 2, "metadata": {"course": {"week": 3}}, "cells": [
		{"cell_type": "markdown", "source": "![](attachment:a.png)", "attachments": {"a.png": {"image/png": "AAAA"}}},
		{"cell_type": "raw", "source": ""}, {"cell_type": "code", "source": "// parameters\nn := 1", "metadata": {"tags": ["parameters"]}}]}`)
	w.succeeds("run", "old.ipynb", "-o", "old.ipynb", "-p", "n=2")
	w.has(w.read("old.ipynb"), `"week": 3`, `"AAAA"`)
	w.script(python, "validate.py", append(w.examples(), "kinds.ipynb", "old.ipynb")...)
}
