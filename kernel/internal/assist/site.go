// Package assist helps the user type: completion, inspection, and hints for errors.
//
// All three ask which names could stand at a place in the code. The answer comes
// from putting a placeholder there, mending the syntax around it, and checking the result.
package assist

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/queuebook/queuebook/kernel/internal/check"
	"github.com/queuebook/queuebook/kernel/internal/engine"
	"github.com/queuebook/queuebook/kernel/internal/source"
	"github.com/queuebook/queuebook/kernel/internal/split"
	"github.com/queuebook/queuebook/kernel/internal/symbols"
	"github.com/queuebook/queuebook/kernel/internal/typeops"
)

const placeholder = "ǃcursor"

// A site is a place where a name is being written.
type site struct {
	draft *check.Cell
	// names has what could stand there. A nil object is a preloaded package, which is not loaded just to be listed.
	names map[string]types.Object
	// keys has the fields that a struct literal can still take there.
	keys map[string]types.Object
	// afterDot is set where only members can stand.
	afterDot bool
}

// locate describes the site of the name code[start:end], which may be empty.
func locate(session *check.Session, code string, start, end int) site {
	index := source.NewIndex(symbols.FileSet())
	defer index.Discard()
	for _, mended := range mendings(code[:start], code[end:]) {
		if parsed, problem := split.Parse(index, engine.Cell{Code: mended}); problem == nil {
			if path := pathToPlaceholder(parsed); path != nil {
				return describe(session.Draft(parsed), path)
			}
		}
	}
	return site{}
}

// pathToPlaceholder returns the placeholder and the nodes around it, innermost first.
func pathToPlaceholder(parsed *split.Cell) (path []ast.Node) {
	var stack []ast.Node
	parsed.Inspect(func(n ast.Node) bool {
		if n == nil {
			stack = stack[:len(stack)-1]
			return true
		}
		stack = append(stack, n)
		if id, ok := n.(*ast.Ident); ok && id.Name == placeholder {
			path = slices.Clone(stack)
			slices.Reverse(path)
		}
		return true
	})
	return path
}

func describe(draft *check.Cell, path []ast.Node) site {
	s, id, parent := site{draft: draft}, path[0], path[1]
	if selector, ok := parent.(*ast.SelectorExpr); ok && selector.Sel == id {
		s.names, s.afterDot = s.members(selector.X), true
		return s
	}
	s.names = draft.Visible(id.Pos())
	delete(s.names, placeholder)
	for _, name := range preloadedNames() {
		if s.names[name] == nil {
			s.names[name] = nil
		}
	}
	if pair, ok := parent.(*ast.KeyValueExpr); ok && pair.Key == id {
		parent = path[2]
	}
	if literal, ok := parent.(*ast.CompositeLit); ok && literal.Type != id {
		s.keys = s.unusedKeys(literal)
	}
	return s
}

// members returns what can follow "x.".
func (s site) members(x ast.Expr) map[string]types.Object {
	found := map[string]types.Object{}
	id, _ := x.(*ast.Ident)
	if pkg, ok := s.draft.Info.Uses[id].(*types.PkgName); ok {
		scope := pkg.Imported().Scope()
		for _, name := range scope.Names() {
			if token.IsExported(name) {
				found[name] = scope.Lookup(name)
			}
		}
		return found
	}
	t := s.draft.Info.TypeOf(x)
	if t == nil {
		return found
	}
	for _, candidate := range typeops.Members(t) {
		obj, _, _ := types.LookupFieldOrMethod(t, true, candidate.Pkg(), candidate.Name())
		if _, method := obj.(*types.Func); obj != nil && accessible(obj) && (method || !s.draft.Info.Types[x].IsType()) {
			found[obj.Name()] = obj
		}
	}
	return found
}

func accessible(obj types.Object) bool {
	return obj.Exported() || obj.Pkg().Path() == "main" && obj.Name() != "_"
}

func (s site) unusedKeys(literal *ast.CompositeLit) map[string]types.Object {
	t := s.draft.Info.TypeOf(literal)
	if t == nil {
		t = s.draft.Info.TypeOf(literal.Type)
	}
	if t == nil {
		return nil
	}
	t, _ = typeops.Deref(t)
	fields, ok := t.Underlying().(*types.Struct)
	if !ok {
		return nil
	}
	keys := map[string]types.Object{}
	for field := range fields.Fields() {
		if accessible(field) {
			keys[field.Name()] = field
		}
	}
	for _, element := range literal.Elts {
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			delete(keys, types.ExprString(pair.Key))
		}
	}
	return keys
}
