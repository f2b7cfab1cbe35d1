package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const remedy = "run go generate ./kernel/internal/symbols"

func TestBaseIsCurrent(t *testing.T) {
	if current, err := baseIsCurrent(".."); err != nil || !current {
		t.Errorf("package base is stale (error: %v): %s", err, remedy)
	}
}

func TestProjectIsCurrent(t *testing.T) {
	// Reading the sources tells go test's cache that the verdict depends on them.
	for _, top := range []string{"display", "queueing"} {
		if _, err := readFiles(filepath.Join(moduleRoot(".."), top)); err != nil {
			t.Fatal(err)
		}
	}
	project, err := renderProject("..")
	if err != nil {
		t.Fatal(err)
	}
	if stale, err := project.differences("../project"); err != nil || stale != nil {
		t.Errorf("package project is stale in %v (error: %v): %s", stale, err, remedy)
	}
	// Unexported details of the standard library vary between patch releases.
	for name := range project {
		if strings.HasSuffix(name, ".api") && !strings.HasPrefix(name, "data/x-") {
			t.Errorf("%s: the project's API leads to a standard package that is not in standardOffer", name)
		}
	}
}

func TestStampNoticesChanges(t *testing.T) {
	for _, c := range []struct {
		name, file, old, new string
		current              bool
	}{
		{"patch release", "../../../go.mod", "go 1.26.0", "go 1.26.3", true},
		{"unrelated module", "../../../go.mod", "example.com/b v1.0.0", "example.com/b v1.1.0", true},
		{"Windows checkout", "base/index.go", "\n", "\r\n", true},
		{"minor release", "../../../go.mod", "go 1.26.0", "go 1.27.0", false},
		{"described module", "../../../go.mod", "example.com/a v1.0.0", "example.com/a v1.1.0", false},
		{"generator", "gen/offer.go", "main", "main // more", false},
		{"edited output", "base/index.go", "base", "other", false},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := filepath.Join(t.TempDir(), "kernel", "internal", "symbols")
			tree := files{
				"../../../go.mod": "module m\ngo 1.26.0\nrequire example.com/a v1.0.0\nrequire example.com/b v1.0.0\n",
				"gen/offer.go":    "package main\n",
				"base/index.go":   "package base\n",
			}
			put := func(name, text string) {
				file := filepath.Join(dir, name)
				must(t, os.MkdirAll(filepath.Dir(file), 0o777))
				must(t, os.WriteFile(file, []byte(text), 0o666))
			}
			for name, text := range tree {
				put(name, text)
			}
			text, err := stamp(dir, files{"index.go": tree["base/index.go"]}, map[string]bool{"example.com/a": true})
			must(t, err)
			put("base/"+stampFile, text)
			put(c.file, strings.Replace(tree[c.file], c.old, c.new, 1))
			if current, err := baseIsCurrent(dir); err != nil || current != c.current {
				t.Errorf("current = %v, %v; want %v", current, err, c.current)
			}
		})
	}
}

func TestWriteLeavesExactlyTheGivenFiles(t *testing.T) {
	dir := t.TempDir()
	must(t, files{"kept": "1", "data/changed": "1", "gone": "1"}.write(dir))
	next := files{"kept": "1", "data/changed": "2", "new": "1"}
	stale, err := next.differences(dir)
	must(t, err)
	if !slices.Equal(stale, []string{"data/changed", "gone", "new"}) {
		t.Errorf("differences: %v", stale)
	}
	must(t, next.write(dir))
	if stale, err = next.differences(dir); err != nil || stale != nil {
		t.Errorf("after writing: %v, %v", stale, err)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
