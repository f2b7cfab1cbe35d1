package typetable

import (
	"go/types"
	"reflect"
	"slices"

	"github.com/queuebook/queuebook/kernel/internal/machine"
	"github.com/queuebook/queuebook/kernel/internal/rtype"
	"github.com/queuebook/queuebook/kernel/internal/typeops"
)

type entry struct {
	typ      types.Type
	identity machine.Identity
	// next becomes the identity's type if the current cell is committed.
	next reflect.Type
}

// Identity returns the label of a t inside an interface. It is usable after [Table.Commit].
func (tab *Table) Identity(t types.Type) *machine.Identity { return &tab.entry(t).identity }

func (tab *Table) real(t types.Type) reflect.Type { return tab.entry(t).next }

func (tab *Table) entry(t types.Type) *entry {
	t = types.Unalias(t)
	e, ok := tab.identities.At(t).(*entry)
	if !ok {
		e = &entry{typ: t}
		tab.identities.Set(t, e)
	}
	if e.next == nil {
		tab.touched = append(tab.touched, e)
		e.next = tab.buildReal(e)
	}
	return e
}

func (tab *Table) buildReal(e *entry) reflect.Type {
	if compiled, ok := Compiled(e.typ); ok {
		return compiled
	}
	switch t := e.typ.(type) {
	case *types.Named:
		requireBuildable(t)
		return tab.define(e, t.Obj().Pkg().Path())
	case *types.Interface:
		if t.NumMethods() == 0 {
			return reflect.TypeFor[any]()
		}
		return tab.define(e, "")
	case *types.Struct:
		if slices.ContainsFunc(slices.Collect(t.Fields()), (*types.Var).Embedded) {
			return tab.define(e, "")
		}
		return reflect.StructOf(realFields(t, tab.real))
	default:
		return compose(t, tab.real)
	}
}

// define builds a type that reflect cannot, with its methods.
func (tab *Table) define(e *entry, pkgPath string) reflect.Type {
	t := e.typ
	var ofValue, ofPointer []types.Selection
	if !types.IsInterface(t) {
		ofValue, ofPointer = tableMethods(t), tableMethods(types.NewPointer(t))
	}
	b := rtype.New(rtype.Spec{
		Text: typeops.Text(t, (*types.Package).Name), PkgPath: pkgPath, Shape: shape(t),
		Methods: len(ofValue), PointerMethods: len(ofPointer),
	})
	e.next = b.Type()
	switch u := t.Underlying().(type) {
	case *types.Interface:
		var methods []rtype.Method
		for m := range u.Methods() {
			methods = append(methods, tab.describe(m))
		}
		b.SetInterface(methods)
	case *types.Struct:
		tab.setFields(b, u)
	default:
		b.SetUnderlying(compose(u, tab.real))
	}
	b.SetMethods(tab.implement(ofValue), tab.implement(ofPointer))
	return b.Type()
}

func (tab *Table) setFields(b *rtype.Builder, s *types.Struct) {
	if compiled, ok := foreignStruct(s); ok {
		b.SetUnderlying(compiled)
		return
	}
	b.SetUnderlying(reflect.StructOf(realFields(s, tab.real)))
	for i := range s.NumFields() {
		if s.Field(i).Embedded() {
			b.Embed(i)
		}
	}
}

// Redefine rebuilds the identities that depend on types whose methods have changed.
func (tab *Table) Redefine(changed []*types.TypeName) {
	if len(changed) == 0 {
		return
	}
	var stale []*entry
	tab.identities.Iterate(func(t types.Type, value any) {
		if e := value.(*entry); e.next != nil && dependsOn(t, changed, new([]types.Type)) {
			stale = append(stale, e)
		}
	})
	for _, e := range stale {
		e.next = nil
	}
	tab.touched = append(tab.touched, stale...)
	for _, e := range stale {
		tab.entry(e.typ)
	}
}

func dependsOn(t types.Type, changed []*types.TypeName, seen *[]types.Type) bool {
	for _, named := range typeops.NamedIn(t) {
		if slices.Contains(changed, named.Obj()) {
			return true
		}
		if !IsCellType(named) || !firstVisit(seen, named) {
			continue
		}
		if dependsOn(named.Underlying(), changed, seen) {
			return true
		}
		for m := range named.Origin().Methods() {
			if dependsOn(m.Type(), changed, seen) {
				return true
			}
		}
	}
	return false
}

// Commit publishes the identities that the current cell made or changed, and
// reports whether values of an older version may exist.
func (tab *Table) Commit() (superseded bool) {
	for _, e := range tab.touched {
		old := e.identity.Type()
		superseded = superseded || old != nil && old != e.next
		e.identity.Set(e.next)
	}
	tab.touched = nil
	return superseded
}

// Rollback forgets what the current cell made or changed.
func (tab *Table) Rollback() {
	for _, e := range tab.touched {
		e.next = e.identity.Type()
	}
	tab.touched = nil
}
