package symbols

import (
	"go/types"
	"testing"
)

func mustImport(t testing.TB, path string) *types.Package {
	t.Helper()
	pkg, err := Import(path)
	if err != nil {
		t.Fatal(err)
	}
	return pkg
}

func TestCheckerAndTablesHaveTheSameNames(t *testing.T) {
	for _, path := range Paths() {
		scope := mustImport(t, path).Scope()
		for _, name := range scope.Names() {
			var want bool
			switch obj := scope.Lookup(name).(type) {
			case *types.Var:
				want = true
			case *types.Func:
				want = obj.Signature().TypeParams().Len() == 0
			}
			if _, got := Value(path, name); got != want {
				t.Errorf("Value(%q, %q) found: %v", path, name, got)
			}
		}
		for _, entries := range []map[string]any{tableOf(path).Values, tableOf(path).Types} {
			for name := range entries {
				if scope.Lookup(name) == nil {
					t.Errorf("the checker lacks %s.%s", path, name)
				}
			}
		}
	}
}
