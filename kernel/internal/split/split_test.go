package split

import (
	"go/ast"
	"go/token"
	"strings"
	"testing"

	"github.com/queuebook/queuebook/kernel/internal/engine"
	"github.com/queuebook/queuebook/kernel/internal/source"
)

var samples = map[string][3]int{ // imports, declarations, statements
	"":                          {},
	"package main // a program": {},
	"x := 1; import \"os\"; func f() {}; x++":            {1, 1, 2},
	"func() { f() }()\nfunc (d Desk) Mean() {}":          {0, 1, 1},
	"func(n int) T { return T{} }(1)":                    {0, 0, 1},
	"for i := 0; i < 3; i++ { type T int }\nconst c = 1": {0, 1, 1},
	"var s = `\nfunc f() {}\n` /* ; type */; type λ int": {0, 1, 1},
	"\ufeffx := 1\r\nfunc f() {\r\n}\r\n":                {0, 1, 1},
}

func TestParts(t *testing.T) {
	for code, want := range samples {
		cell, problem := Parse(source.NewIndex(token.NewFileSet()), engine.Cell{Code: code})
		if problem != nil {
			t.Errorf("%q: %v", code, problem)
		} else if got := [3]int{len(cell.Imports), len(cell.Decls), len(cell.Stmts)}; got != want {
			t.Errorf("%q has parts %v, want %v", code, got, want)
		}
	}
}

// FuzzParse holds that every name and every problem is located in the cell's own text.
func FuzzParse(f *testing.F) {
	for code := range samples {
		f.Add(code)
	}
	f.Add("}\nfunc g() {")
	f.Add("//line other.go:70\nx := (")
	f.Fuzz(func(t *testing.T, code string) {
		index := source.NewIndex(token.NewFileSet())
		cell, problem := Parse(index, engine.Cell{Code: code})
		if problem != nil {
			if _, ok := index.Locate(problem.Pos); !ok {
				t.Errorf("%v is not in the cell", problem)
			}
			return
		}
		cell.Inspect(func(n ast.Node) bool {
			if id, ok := n.(*ast.Ident); ok {
				if at, _ := index.Locate(id.Pos()); !strings.HasPrefix(code[at.Offset:], id.Name) {
					t.Errorf("%s is located at %q", id.Name, code[at.Offset:])
				}
			}
			return true
		})
	})
}
