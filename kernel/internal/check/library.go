package check

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/types"

	"github.com/queuebook/queuebook/kernel/internal/generic"
	"github.com/queuebook/queuebook/kernel/internal/symbols"
)

type importer struct{}

func (importer) Import(path string) (*types.Package, error) { return symbols.Import(path) }

// Generic returns source for a generic function of a compiled package, since the
// binary has no instances of it for a cell's types.
func (s *Session) Generic(fn *types.Func) (*Func, error) {
	path := fn.Pkg().Path()
	if s.libraries[path] == nil {
		library, err := checkLibrary(path)
		if err != nil {
			return nil, err
		}
		s.libraries[path] = library
	}
	if f := s.libraries[path][fn.Name()]; f != nil {
		return f, nil
	}
	return nil, fmt.Errorf("the generic function %s.%s is not available in cells", fn.Pkg().Name(), fn.Name())
}

func checkLibrary(path string) (map[string]*Func, error) {
	byName := map[string]*Func{}
	text, ok := generic.Source(path)
	if !ok {
		return byName, nil
	}
	file, err := parser.ParseFile(symbols.FileSet(), path, text, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	unit, config := newUnit(), &types.Config{Importer: importer{}}
	// Its helper types, if any, are built as a cell's are.
	if _, err := config.Check("main", symbols.FileSet(), []*ast.File{file}, unit.Info); err != nil {
		return nil, err
	}
	for _, decl := range file.Decls {
		if d, ok := decl.(*ast.FuncDecl); ok {
			obj := unit.Info.Defs[d.Name].(*types.Func)
			f := &Func{Name: file.Name.Name + "." + obj.Name(), Body: Body{d, obj.Signature(), unit}}
			unit.Funcs[obj], byName[obj.Name()] = f, f
		}
	}
	return byName, nil
}
