package main

import (
	"go/types"
	"slices"
)

// platformViews holds, for each platform, the packages by import path.
type platformViews []map[string]*types.Package

// everywhere reports whether same holds of obj's namesake on every platform.
func (v platformViews) everywhere(obj types.Object, same func(types.Object) bool) bool {
	return !slices.ContainsFunc(v, func(view map[string]*types.Package) bool {
		pkg := view[obj.Pkg().Path()]
		if pkg == nil {
			return true
		}
		other := pkg.Scope().Lookup(obj.Name())
		return other == nil || !same(other)
	})
}

// portable reports whether a package-level name has one type on all platforms.
func (v platformViews) portable(obj types.Object) bool {
	return v.everywhere(obj, func(other types.Object) bool { return sameType(obj, other) })
}

// portableMember is portable for an exported field or method of owner.
func (v platformViews) portableMember(owner *types.TypeName, member types.Object) bool {
	if !v.portable(owner) {
		return true // only unexported fields lead to such a type
	}
	return v.everywhere(owner, func(other types.Object) bool {
		namesake, _, _ := types.LookupFieldOrMethod(other.Type(), true, nil, member.Name())
		return namesake != nil && sameType(member, namesake)
	})
}

// varies reports whether a constant's value depends on the platform.
func (v platformViews) varies(c *types.Const) bool {
	return !v.everywhere(c, func(other types.Object) bool {
		k, ok := other.(*types.Const)
		return ok && k.Val().ExactString() == c.Val().ExactString()
	})
}

func sameType(a, b types.Object) bool { return shape(a.Type()) == shape(b.Type()) }

// shape spells a type without the names of its parameters and results.
func shape(t types.Type) string {
	sig, ok := t.(*types.Signature)
	if !ok {
		return t.String()
	}
	text := "func"
	for _, tuple := range []*types.Tuple{sig.Params(), sig.Results()} {
		for v := range tuple.Variables() {
			text += " " + shape(v.Type())
		}
		text += ";"
	}
	return text
}
