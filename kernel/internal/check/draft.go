package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/queuebook/queuebook/kernel/internal/split"
	"github.com/queuebook/queuebook/kernel/internal/symbols"
	"github.com/queuebook/queuebook/kernel/internal/typeops"
)

// Draft checks code that is being typed as far as it can, for completion and
// inspection. It reports no problems and leaves the session as it was.
func (s *Session) Draft(parsed *split.Cell) (c *Cell) {
	c = s.newCell(parsed)
	c.draft, c.Info.Scopes = true, map[ast.Node]*types.Scope{}
	defer c.Rollback()
	defer func() { _ = recover() }() // what was learnt before a faulty declaration still helps
	for _, step := range c.steps() {
		step(parsed)
	}
	return c
}

// Visible returns what each name means at pos in a draft, apart from preloaded packages.
func (c *Cell) Visible(pos token.Pos) map[string]types.Object {
	visible := map[string]types.Object{}
	for _, name := range types.Universe.Names() {
		visible[name] = types.Universe.Lookup(name)
	}
	for _, names := range []map[string]*Name{c.session.names, c.declared} {
		for name, n := range names {
			visible[name] = n.Object
		}
	}
	for _, n := range c.variables {
		visible[n.Object.Name()] = n.Object
	}
	scopes := slices.SortedFunc(maps.Values(c.Info.Scopes), func(a, b *types.Scope) int { return int(a.Pos() - b.Pos()) })
	for _, scope := range scopes {
		for _, name := range scope.Names() {
			if obj := scope.Lookup(name); scope.Contains(pos) && obj.Pos() <= pos {
				visible[name] = obj
			}
		}
	}
	return visible
}

// Doc returns the doc comment of a name from a cell or from a package.
func (c *Cell) Doc(obj types.Object) string {
	if obj.Pkg() != c.session.Package || !obj.Pos().IsValid() {
		return symbols.Doc(obj)
	}
	if doc, ok := c.docs[obj.Pos()]; ok {
		return doc
	}
	if fn, ok := obj.(*types.Func); ok && fn.Signature().Recv() != nil {
		if named, _ := typeops.Receiver(fn.Signature()); named != nil {
			if latest := c.session.Method(named, fn.Name()); latest != nil {
				return latest.Decl.Doc.Text()
			}
		}
	}
	if _, ok := obj.(*types.PkgName); ok {
		return symbols.Doc(obj)
	}
	return c.session.docs[obj.Pos()]
}

func docComments(parsed *split.Cell) map[token.Pos]string {
	docs := map[token.Pos]string{}
	record := func(names []*ast.Ident, comments ...*ast.CommentGroup) {
		if i := slices.IndexFunc(comments, func(c *ast.CommentGroup) bool { return c != nil }); i >= 0 {
			for _, id := range names {
				docs[id.Pos()] = comments[i].Text()
			}
		}
	}
	parsed.Inspect(func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncDecl:
			record([]*ast.Ident{n.Name}, n.Doc)
		case *ast.Field:
			record(n.Names, n.Doc, n.Comment)
		case *ast.GenDecl:
			for _, spec := range n.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					record(specNames(spec), spec.Doc, n.Doc, spec.Comment)
				case *ast.ValueSpec:
					record(spec.Names, spec.Doc, n.Doc, spec.Comment)
				}
			}
		}
		return true
	})
	return docs
}
