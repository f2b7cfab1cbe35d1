package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"testing"
)

func surfaceOf(t *testing.T, declarations string) surface {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "", "package p; "+declarations, 0)
	if err != nil {
		t.Fatal(err)
	}
	p, err := new(types.Config).Check(module+"/p", files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	s := surface{}
	s.addPackage(p)
	return s
}

func TestAPIRecordTellsBreaksFromAdditions(t *testing.T) {
	for _, c := range []struct {
		before, after string
		breaks, adds  bool
	}{
		{"func F()", "func f()", true, false},
		{"func F(int)", "func F(float64)", true, true},
		{"func F(...int)", "func F([]int)", true, true},
		{"const C = 1", "const C = 2", true, true},
		{"type I interface{ A() }", "type I interface{ A(); B() }", true, true},
		{"type I interface{ A() }", "type I interface{ A(); b() }", true, true},
		{"type T struct{ A int }", "type T struct{ A int; b []int }", true, false},
		{"type T int; func (T) M()", "type T int; func (*T) M()", true, true},
		{"type T struct{ t }; type t struct{ A int }", "type T struct{ t }; type t struct{}", true, false},
		{"func F() *t; type t struct{ A int }", "func F() *t; type t struct{}", true, false},
		{"type T struct{ A int }", "type T struct{ A, B int }", false, true},
		{"type T int", "type T int; func (T) M()", false, true},
		{"func F(a int) (err error)", "func F(b int) error; func g()", false, false},
	} {
		before, after := surfaceOf(t, c.before), surfaceOf(t, c.after)
		if gone, added := before.without(after), after.without(before); len(gone) > 0 != c.breaks || len(added) > 0 != c.adds {
			t.Errorf("%q to %q: lost %q and gained %q", c.before, c.after, gone, added)
		}
	}
}
