package main

import (
	"crypto/sha256"
	"fmt"
	"go/version"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
)

const stampFile = "stamp.txt"

// baseIsCurrent reports whether package base matches its stamp. Nothing that
// it looks at depends on the toolchain in use.
func baseIsCurrent(dir string) (bool, error) {
	base, err := readFiles(filepath.Join(dir, "base"))
	if err != nil {
		return false, err
	}
	recorded := base[stampFile]
	delete(base, stampFile)
	modules := map[string]bool{}
	for line := range strings.Lines(recorded) {
		if words := strings.Fields(line); len(words) == 3 && words[0] == "module" {
			modules[words[1]] = true
		}
	}
	expected, err := stamp(dir, base, modules)
	return recorded == expected, err
}

// stamp records what base was made from, and what came out.
func stamp(dir string, base files, modules map[string]bool) (string, error) {
	mod, err := readGoMod(dir)
	if err != nil {
		return "", err
	}
	generator, err := readFiles(filepath.Join(dir, "gen"))
	if err != nil {
		return "", err
	}
	maps.DeleteFunc(generator, func(name, _ string) bool {
		return !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go")
	})
	lines := []string{
		"language " + language(mod),
		"generator " + generator.digest(),
		"output " + base.digest(),
	}
	for _, r := range mod.Require {
		if modules[r.Mod.Path] {
			lines = append(lines, "module "+r.Mod.Path+" "+r.Mod.Version)
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n") + "\n", nil
}

func (f files) digest() string {
	sum := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(f)) {
		fmt.Fprintf(sum, "%s %d\n%s", name, len(f[name]), f[name])
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

func readGoMod(dir string) (*modfile.File, error) {
	name := filepath.Join(moduleRoot(dir), "go.mod")
	text, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	return modfile.ParseLax(name, text, nil)
}

// language returns the module's Go minor version, such as "go1.26".
func language(mod *modfile.File) string { return version.Lang("go" + mod.Go.Version) }
