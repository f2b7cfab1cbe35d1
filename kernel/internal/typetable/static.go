package typetable

import (
	"fmt"
	"go/types"
	"reflect"

	"github.com/queuebook/queuebook/kernel/internal/rtype"
	"github.com/queuebook/queuebook/kernel/internal/typeops"
)

// opaque is the static form of every interface type with methods that is not compiled.
type opaque interface{ opaque() }

// Static returns the form in which lowered code holds a t.
func (tab *Table) Static(t types.Type) reflect.Type {
	t = types.Unalias(t)
	if known, ok := tab.static.At(t).(reflect.Type); ok {
		return known
	}
	static := tab.buildStatic(t)
	tab.static.Set(t, static)
	return static
}

// StaticAll returns the static forms of a tuple's elements.
func (tab *Table) StaticAll(tuple *types.Tuple) []reflect.Type { return forms(tuple, tab.Static) }

func (tab *Table) buildStatic(t types.Type) reflect.Type {
	switch t := t.(type) {
	case *types.Named:
		if compiled, ok := Compiled(t); ok {
			return compiled
		}
		requireBuildable(t)
		if !containsItself(t) {
			return tab.Static(t.Underlying())
		}
		// Only a name can close a cycle. Yaegi tells types apart by their text.
		b := rtype.New(rtype.Spec{Text: fmt.Sprintf("main.%s%d", t.Obj().Name(), tab.static.Len()), PkgPath: "main", Shape: shape(t)})
		tab.static.Set(t, b.Type())
		complete := false
		defer func() {
			if !complete {
				tab.static.Delete(t)
			}
		}()
		b.SetUnderlying(tab.Static(t.Underlying()))
		complete = true
		return b.Type()
	case *types.Interface:
		return erasedInterface(t)
	case *types.Struct:
		return erasedStruct(t, tab.Static)
	default:
		return compose(t, tab.Static)
	}
}

func erasedInterface(t *types.Interface) reflect.Type {
	if t.NumMethods() == 0 {
		return reflect.TypeFor[any]()
	}
	return reflect.TypeFor[opaque]()
}

// erasedStruct keeps exported names and tags, so that plain structs are the same as compiled ones.
func erasedStruct(t *types.Struct, form func(types.Type) reflect.Type) reflect.Type {
	if compiled, ok := foreignStruct(t); ok {
		return compiled
	}
	fields := realFields(t, form)
	for i, f := range fields {
		if f.PkgPath != "" && f.Name != "_" {
			fields[i].Name, fields[i].PkgPath = fmt.Sprintf("Private%dǀ%s", i, f.Name), ""
		}
	}
	return reflect.StructOf(fields)
}

func realFields(t *types.Struct, form func(types.Type) reflect.Type) []reflect.StructField {
	fields := make([]reflect.StructField, t.NumFields())
	for i := range fields {
		f := t.Field(i)
		fields[i] = reflect.StructField{Name: f.Name(), Type: form(f.Type()), Tag: reflect.StructTag(t.Tag(i))}
		if !f.Exported() {
			fields[i].PkgPath = f.Pkg().Path()
		}
	}
	return fields
}

// containsItself reports whether t's static form would refer to itself.
func containsItself(t *types.Named) bool {
	var seen []types.Type
	var reaches func(u types.Type) bool
	reaches = func(u types.Type) bool {
		if types.IsInterface(u) {
			return false
		}
		if named, ok := types.Unalias(u).(*types.Named); ok {
			if types.Identical(named, t) {
				return true
			}
			if _, compiled := Compiled(named); compiled || !firstVisit(&seen, named) {
				return false
			}
		}
		for _, part := range typeops.Parts(u.Underlying()) {
			if reaches(part) {
				return true
			}
		}
		return false
	}
	return reaches(t.Underlying())
}

func firstVisit(seen *[]types.Type, t types.Type) bool {
	for _, earlier := range *seen {
		if types.Identical(earlier, t) {
			return false
		}
	}
	*seen = append(*seen, t)
	return true
}
