package symbols

import (
	"go/types"
	"reflect"
	"slices"
	"sync"
)

// Type returns the compiled form of any named type that the offered packages
// lead to. It reports false for a cell's own type, a generic type or
// constraint, and an instance that no compiled declaration mentions.
func Type(t *types.Named) (reflect.Type, bool) {
	obj := t.Obj()
	if obj.Pkg() == nil {
		if obj.Name() == "error" {
			return reflect.TypeFor[error](), true
		}
		return nil, false
	}
	if p, ok := tableOf(obj.Pkg().Path()).Types[obj.Name()]; ok && isCompiled(obj.Pkg()) {
		return reflect.TypeOf(p).Elem(), true
	}
	name, ok := runtimeName(t)
	if !ok || !hasValues(t) {
		return nil, false
	}
	return unlisted.find(name, obj.Pkg().Path())
}

// hasValues reports whether t is neither a constraint nor awaiting type arguments.
func hasValues(t *types.Named) bool {
	iface, ok := t.Underlying().(*types.Interface)
	return (!ok || iface.IsMethodSet()) && t.TypeParams().Len() == t.TypeArgs().Len()
}

// unlisted finds the types that no table can name.
var unlisted typeSearch

// typeSearch walks the reflect types of one offered package after another.
type typeSearch struct {
	mu     sync.Mutex
	walked map[string]bool
	seen   map[reflect.Type]bool
	byName map[string]reflect.Type
}

// find walks until it meets the type with the given runtime name, starting at
// the package that declares it.
func (s *typeSearch) find(name, home string) (reflect.Type, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if t, ok := s.byName[name]; ok || s.complete() {
		return t, ok
	}
	if s.walked == nil {
		s.walked, s.seen, s.byName = map[string]bool{}, map[reflect.Type]bool{}, map[string]reflect.Type{}
	}
	// A type that is not at home is likely to come from a package in use.
	for _, path := range slices.Concat([]string{home}, importedPaths(), Paths()) {
		s.walkPackage(path)
		if t, ok := s.byName[name]; ok {
			return t, true
		}
	}
	return nil, false
}

func (s *typeSearch) complete() bool { return len(s.walked) == len(tables()) }

func (s *typeSearch) walkPackage(path string) {
	load, ok := tables()[path]
	if !ok || s.walked[path] {
		return
	}
	s.walked[path] = true
	for _, entries := range []map[string]any{load().Values, load().Types, load().Borrowed} {
		for _, v := range entries {
			s.walk(reflect.TypeOf(v))
		}
	}
}

func (s *typeSearch) walk(t reflect.Type) {
	if s.seen[t] {
		return
	}
	s.seen[t] = true
	if t.PkgPath() != "" {
		s.byName[t.PkgPath()+"."+t.Name()] = t
		if t.Kind() != reflect.Interface {
			s.walkMethods(reflect.PointerTo(t))
		}
	}
	switch t.Kind() {
	case reflect.Map:
		s.walk(t.Key())
		s.walk(t.Elem())
	case reflect.Array, reflect.Chan, reflect.Pointer, reflect.Slice:
		s.walk(t.Elem())
	case reflect.Struct:
		for f := range t.Fields() {
			s.walk(f.Type)
		}
	case reflect.Func:
		for in := range t.Ins() {
			s.walk(in)
		}
		for out := range t.Outs() {
			s.walk(out)
		}
	case reflect.Interface:
		for m := range t.Methods() {
			s.walk(m.Type)
		}
	}
}

// walkMethods goes through a value, since reflect.Type.Method would construct
// a func type for each method and keep it for ever.
func (s *typeSearch) walkMethods(pointer reflect.Type) {
	v := reflect.Zero(pointer)
	for i := range v.NumMethod() {
		s.walk(v.Method(i).Type())
	}
}
