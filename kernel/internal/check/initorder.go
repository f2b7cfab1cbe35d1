package check

import (
	"cmp"
	"go/ast"
	"go/types"
	"slices"

	"github.com/queuebook/queuebook/kernel/internal/typeops"
)

// orderInitializers applies the rule in the Go specification, "Package
// initialization": the next variable is the earliest one that depends on no
// uninitialised variable. Package go/types has not seen the function bodies that count too.
func (c *Cell) orderInitializers() {
	pending := c.Initializers
	slices.SortFunc(pending, func(a, b *types.Initializer) int { return cmp.Compare(a.Lhs[0].Pos(), b.Lhs[0].Pos()) })
	needs := map[*types.Initializer]map[types.Object]bool{}
	for _, in := range pending {
		needs[in] = map[types.Object]bool{}
		c.collectUses(in.Rhs, needs[in])
	}
	ready := func(in *types.Initializer) bool {
		return !slices.ContainsFunc(pending, func(other *types.Initializer) bool {
			return other != in && slices.ContainsFunc(other.Lhs, func(v *types.Var) bool { return needs[in][v] })
		})
	}
	c.Initializers = nil
	for len(pending) > 0 {
		next := max(slices.IndexFunc(pending, ready), 0) // a cycle is caught when it reads a variable too early
		c.Initializers = append(c.Initializers, pending[next])
		pending = slices.Delete(pending, next, next+1)
	}
}

// collectUses adds what node refers to, also through this cell's functions and methods.
func (c *Cell) collectUses(node ast.Node, uses map[types.Object]bool) {
	ast.Inspect(node, func(n ast.Node) bool {
		id, _ := n.(*ast.Ident)
		obj := c.Info.Uses[id]
		if obj == nil || uses[obj] {
			return true
		}
		uses[obj] = true
		if fn, ok := obj.(*types.Func); ok {
			if f := c.funcOf(fn); f != nil && f.Unit == c.Unit {
				c.collectUses(f.Decl.Body, uses)
			}
		}
		return true
	})
}

func (c *Cell) funcOf(fn *types.Func) *Func {
	if fn.Signature().Recv() == nil {
		return c.Funcs[fn]
	}
	if named, _ := typeops.Receiver(fn.Signature()); named != nil {
		return c.session.Method(named, fn.Name())
	}
	return nil
}
