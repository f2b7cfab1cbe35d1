// Package typeops has the operations on go/types types that it does not export.
package typeops

import (
	"go/types"
	"maps"
	"slices"
	"strings"
)

// Parts returns the types that t is written with: elements, fields, parameters,
// an interface's signatures, and a named type's arguments.
func Parts(t types.Type) []types.Type {
	var parts []types.Type
	switch t := types.Unalias(t).(type) {
	case *types.Map:
		parts = append(parts, t.Key(), t.Elem())
	case interface{ Elem() types.Type }:
		parts = append(parts, t.Elem())
	case *types.Struct:
		for f := range t.Fields() {
			parts = append(parts, f.Type())
		}
	case *types.Signature:
		parts = append(Elements(t.Params()), Elements(t.Results())...)
	case *types.Interface:
		for m := range t.Methods() {
			parts = append(parts, m.Type())
		}
	case *types.Named:
		parts = slices.Collect(t.TypeArgs().Types())
	}
	return parts
}

// Elements returns the types in a tuple.
func Elements(tuple *types.Tuple) []types.Type {
	elements := make([]types.Type, tuple.Len())
	for i := range elements {
		elements[i] = tuple.At(i).Type()
	}
	return elements
}

// NamedIn returns the named types that t is written with, in order, without looking inside them.
func NamedIn(t types.Type) []*types.Named {
	var found []*types.Named
	if named, ok := types.Unalias(t).(*types.Named); ok {
		found = append(found, named)
	}
	for _, part := range Parts(t) {
		found = append(found, NamedIn(part)...)
	}
	return found
}

// Deref returns what t points to, or t itself if it is no pointer.
func Deref(t types.Type) (base types.Type, pointer bool) {
	if p, ok := t.Underlying().(*types.Pointer); ok {
		return p.Elem(), true
	}
	return t, false
}

// Receiver returns the named type that a concrete method belongs to, and whether it takes a pointer.
func Receiver(method *types.Signature) (named *types.Named, pointer bool) {
	t := types.Unalias(method.Recv().Type())
	if p, ok := t.(*types.Pointer); ok {
		t, pointer = types.Unalias(p.Elem()), true
	}
	named, _ = t.(*types.Named)
	return named, pointer
}

// Members returns the fields and methods of t and of all that it embeds, one for
// each name. Some may be hidden or ambiguous.
func Members(t types.Type) []types.Object {
	members := map[string]types.Object{}
	seen := map[*types.Named]bool{}
	var collect func(t types.Type)
	collect = func(t types.Type) {
		t, _ = Deref(t)
		if named, ok := types.Unalias(t).(*types.Named); ok {
			if seen[named.Origin()] {
				return
			}
			seen[named.Origin()] = true
			for m := range named.Origin().Methods() {
				members[m.Id()] = m
			}
		}
		switch u := t.Underlying().(type) {
		case *types.Interface:
			for m := range u.Methods() {
				members[m.Id()] = m
			}
		case *types.Struct:
			for f := range u.Fields() {
				if members[f.Id()] = f; f.Embedded() {
					collect(f.Type())
				}
			}
		}
	}
	collect(t)
	return slices.Collect(maps.Values(members))
}

// MethodSet returns the methods of t in the order of a method table. Unlike
// types.NewMethodSet, it leaves blank methods alone.
func MethodSet(t types.Type) []types.Selection {
	var set []types.Selection
	for _, m := range Members(t) {
		if s, ok := types.LookupSelection(t, false, m.Pkg(), m.Name()); ok && s.Kind() == types.MethodVal {
			set = append(set, s)
		}
	}
	slices.SortFunc(set, func(a, b types.Selection) int { return strings.Compare(sortKey(a.Obj()), sortKey(b.Obj())) })
	return set
}

func sortKey(method types.Object) string {
	if method.Exported() {
		return "0" + method.Name()
	}
	return "1" + method.Name() + " " + method.Pkg().Path()
}
