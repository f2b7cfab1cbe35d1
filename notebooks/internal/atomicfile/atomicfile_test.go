package atomicfile

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestWriteReplacesContentAndNothingElse(t *testing.T) {
	dir := t.TempDir()
	file := filepath.Join(dir, "report.html")
	must(t, os.WriteFile(file, []byte("old"), 0o600))
	before, err := os.Stat(file)
	must(t, err)
	path, entries := file, 1
	if runtime.GOOS != "windows" {
		path, entries = filepath.Join(dir, "link.html"), 2
		must(t, os.Symlink(file, path))
	}
	must(t, Probe(filepath.Join(dir, "other.html")))
	must(t, Write(path, []byte("new")))

	if data, _ := os.ReadFile(file); string(data) != "new" {
		t.Errorf("the file holds %q", data)
	}
	if after, _ := os.Stat(file); after.Mode() != before.Mode() {
		t.Errorf("the mode went from %v to %v", before.Mode(), after.Mode())
	}
	if list, _ := os.ReadDir(dir); len(list) != entries {
		t.Errorf("the folder holds %v", list)
	}
}

func TestErrorsNameTheUsersPath(t *testing.T) {
	dir := t.TempDir()
	for _, path := range []string{dir, filepath.Join(dir, "missing", "a.html")} {
		err := Write(path, nil)
		if err == nil || !strings.Contains(err.Error(), path) || strings.Contains(err.Error(), ".queuebook-") {
			t.Errorf("Write(%s) = %v", path, err)
		}
	}
}
