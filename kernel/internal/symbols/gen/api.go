package main

import (
	"go/types"
	"slices"
)

// api gathers the exported names of the offered packages and all the types
// that they lead to.
type api struct {
	views platformViews
	// elsewhere reports whether another generated package declares a type.
	elsewhere func(*types.TypeName) bool
	declared  map[*types.Package]map[types.Object]bool
}

func newAPI(views platformViews, elsewhere func(*types.TypeName) bool) *api {
	return &api{views, elsewhere, map[*types.Package]map[types.Object]bool{}}
}

// offer adds the portable exported names of pkg, and returns them in order.
func (a *api) offer(pkg *types.Package) []types.Object {
	if a.declared[pkg] == nil {
		a.declared[pkg] = map[types.Object]bool{}
	}
	var offered []types.Object
	for _, name := range pkg.Scope().Names() {
		if obj := pkg.Scope().Lookup(name); obj.Exported() && a.views.portable(obj) {
			a.declare(obj)
			offered = append(offered, obj)
		}
	}
	return offered
}

func (a *api) declare(obj types.Object) {
	pkg := obj.Pkg()
	if pkg == nil || a.declared[pkg][obj] {
		return
	}
	name, isType := obj.(*types.TypeName)
	if isType && a.elsewhere(name) {
		return
	}
	if a.declared[pkg] == nil {
		a.declared[pkg] = map[types.Object]bool{}
	}
	a.declared[pkg][obj] = true
	if !isType {
		a.reach(obj.Type())
		return
	}
	switch t := obj.Type().(type) {
	case *types.Alias:
		a.reachConstraints(t.TypeParams())
		a.reach(t.Rhs())
	case *types.Named:
		a.reachConstraints(t.TypeParams())
		a.reach(a.underlying(t))
		for _, m := range a.methods(t) {
			a.reach(m.Type())
		}
	}
}

// reach declares the type names that t mentions.
func (a *api) reach(t types.Type) {
	switch t := t.(type) {
	case interface {
		Obj() *types.TypeName
		TypeArgs() *types.TypeList
	}:
		a.declare(t.Obj())
		for arg := range t.TypeArgs().Types() {
			a.reach(arg)
		}
	case *types.Map:
		a.reach(t.Key())
		a.reach(t.Elem())
	case interface{ Elem() types.Type }:
		a.reach(t.Elem())
	case *types.Struct:
		for f := range t.Fields() {
			a.reach(f.Type())
		}
	case *types.Tuple:
		for v := range t.Variables() {
			a.reach(v.Type())
		}
	case *types.Signature:
		a.reachConstraints(t.TypeParams())
		a.reach(t.Params())
		a.reach(t.Results())
	case *types.Interface:
		for m := range t.ExplicitMethods() {
			a.reach(m.Type())
		}
		for e := range t.EmbeddedTypes() {
			a.reach(e)
		}
	case *types.Union:
		for term := range t.Terms() {
			a.reach(term.Type())
		}
	}
}

func (a *api) reachConstraints(params *types.TypeParamList) {
	for p := range params.TypeParams() {
		a.reach(p.Constraint())
	}
}

// underlying returns t's underlying type, less the exported fields that some
// platform lacks. A struct with another package's private fields cannot be
// spelled out, so it is given by its name there.
func (a *api) underlying(t *types.Named) types.Type {
	s, ok := t.Underlying().(*types.Struct)
	if !ok {
		return t.Underlying()
	}
	for f := range s.Fields() {
		if f.Exported() || f.Pkg() == t.Obj().Pkg() {
			continue
		}
		for _, name := range f.Pkg().Scope().Names() {
			if owner, ok := f.Pkg().Scope().Lookup(name).(*types.TypeName); ok && owner.Exported() && types.Identical(owner.Type().Underlying(), s) {
				return owner.Type()
			}
		}
	}
	var fields []*types.Var
	var tags []string
	for i := range s.NumFields() {
		if f := s.Field(i); !f.Exported() || a.views.portableMember(t.Obj(), f) {
			fields, tags = append(fields, f), append(tags, s.Tag(i))
		}
	}
	return types.NewStruct(fields, tags)
}

// methods returns the methods of t that matter to a cell: the portable exported
// ones, and the unexported ones by which t may satisfy an interface.
func (a *api) methods(t *types.Named) []*types.Func {
	methods := slices.DeleteFunc(slices.Collect(t.Methods()), func(m *types.Func) bool {
		if m.Exported() {
			return !a.views.portableMember(t.Obj(), m)
		}
		return !requiredByInterface(m)
	})
	slices.SortFunc(methods, byName)
	return methods
}

func requiredByInterface(m *types.Func) bool {
	scope := m.Pkg().Scope()
	for _, name := range scope.Names() {
		if iface, ok := scope.Lookup(name).Type().Underlying().(*types.Interface); ok {
			for required := range iface.Methods() {
				if required.Id() == m.Id() && shape(required.Type()) == shape(m.Type()) {
					return true
				}
			}
		}
	}
	return false
}
