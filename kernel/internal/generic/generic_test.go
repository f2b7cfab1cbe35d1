package generic

import (
	"go/ast"
	"go/parser"
	"go/types"
	"slices"
	"testing"

	"github.com/queuebook/queuebook/kernel/internal/symbols"
)

// exceptions need the runtime's own help, so cells cannot call them.
var exceptions = []string{"hash/maphash.Comparable", "hash/maphash.WriteComparable", "runtime.AddCleanup"}

type offered struct{}

func (offered) Import(path string) (*types.Package, error) { return symbols.Import(path) }

// standIn checks a source as the evaluator would. It is empty if there is none.
func standIn(t *testing.T, path string) *types.Scope {
	src, ok := Source(path)
	if !ok {
		return types.NewScope(nil, 0, 0, "")
	}
	file, err := parser.ParseFile(symbols.FileSet(), path, src, 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg, err := (&types.Config{Importer: offered{}}).Check(path, symbols.FileSet(), []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range pkg.Scope().Names() {
		obj := pkg.Scope().Lookup(name)
		_, isVar := obj.(*types.Var)
		if named, ok := obj.Type().(*types.Named); isVar || ok && named.NumMethods() > 0 {
			t.Errorf("%v is a variable or has methods", obj)
		}
	}
	return pkg.Scope()
}

func TestEveryGenericFunctionHasASource(t *testing.T) {
	var missing []string
	for _, path := range symbols.Paths() {
		pkg, err := symbols.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		ours := standIn(t, path)
		for _, name := range pkg.Scope().Names() {
			f, ok := pkg.Scope().Lookup(name).(*types.Func)
			if !ok || f.Signature().TypeParams().Len() == 0 {
				continue
			}
			if our := ours.Lookup(name); our == nil {
				missing = append(missing, path+"."+name)
			} else if !types.Identical(our.Type(), f.Type()) && path != "math/rand/v2" { // N's constraint is unexported
				t.Errorf("have %v, want %v", our, f)
			}
		}
	}
	if !slices.Equal(missing, exceptions) {
		t.Errorf("no source for %v, want only %v", missing, exceptions)
	}
}

func TestOtherPathsHaveNoSource(t *testing.T) {
	for _, path := range []string{"", "fmt", "math", "math/rand", "slices/slices.go", ".."} {
		if _, ok := Source(path); ok {
			t.Errorf("%q has a source", path)
		}
	}
}
