package typeops

import (
	"go/ast"
	"go/types"
	"slices"
)

// Substitution replaces type parameters by type arguments. A nil one changes nothing.
type Substitution struct {
	params *types.TypeParamList
	args   []types.Type
	// within is the generic function, whose local types differ between instances.
	within ast.Node
	done   map[types.Type]types.Type
}

// Substitute returns the substitution of args for params, in the given declaration if any.
func Substitute(params *types.TypeParamList, args []types.Type, within ast.Node) *Substitution {
	if params.Len() == 0 {
		return nil
	}
	return &Substitution{params, args, within, map[types.Type]types.Type{}}
}

// Apply returns t with its type parameters replaced.
func (s *Substitution) Apply(t types.Type) types.Type {
	if s == nil || t == nil {
		return t
	}
	t = types.Unalias(t)
	if s.done[t] == nil {
		s.done[t] = s.rebuild(t)
	}
	return s.done[t]
}

// ApplyAll applies the substitution to a list of type arguments.
func (s *Substitution) ApplyAll(list *types.TypeList) []types.Type {
	applied := slices.Collect(list.Types())
	for i, t := range applied {
		applied[i] = s.Apply(t)
	}
	return applied
}

func (s *Substitution) rebuild(t types.Type) types.Type {
	switch t := t.(type) {
	case *types.TypeParam:
		if i := t.Index(); i < s.params.Len() && s.params.At(i) == t {
			return s.args[i]
		}
	case *types.Pointer:
		return types.NewPointer(s.Apply(t.Elem()))
	case *types.Slice:
		return types.NewSlice(s.Apply(t.Elem()))
	case *types.Array:
		return types.NewArray(s.Apply(t.Elem()), t.Len())
	case *types.Chan:
		return types.NewChan(t.Dir(), s.Apply(t.Elem()))
	case *types.Map:
		return types.NewMap(s.Apply(t.Key()), s.Apply(t.Elem()))
	case *types.Tuple:
		return s.tuple(t)
	case *types.Signature:
		return types.NewSignatureType(nil, nil, nil, s.tuple(t.Params()), s.tuple(t.Results()), t.Variadic())
	case *types.Struct:
		fields, tags := slices.Collect(t.Fields()), make([]string, t.NumFields())
		for i, f := range fields {
			fields[i], tags[i] = types.NewField(f.Pos(), f.Pkg(), f.Name(), s.Apply(f.Type()), f.Embedded()), t.Tag(i)
		}
		return types.NewStruct(fields, tags)
	case *types.Interface:
		methods := slices.Collect(t.Methods())
		for i, m := range methods {
			methods[i] = types.NewFunc(m.Pos(), m.Pkg(), m.Name(), s.rebuild(m.Type()).(*types.Signature))
		}
		return types.NewInterfaceType(methods, nil).Complete()
	case *types.Named:
		return s.named(t)
	}
	return t
}

func (s *Substitution) tuple(t *types.Tuple) *types.Tuple {
	vars := slices.Collect(t.Variables())
	for i, v := range vars {
		vars[i] = types.NewParam(v.Pos(), v.Pkg(), v.Name(), s.Apply(v.Type()))
	}
	return types.NewTuple(vars...)
}

func (s *Substitution) named(t *types.Named) types.Type {
	obj := t.Obj()
	if t.TypeArgs().Len() > 0 {
		instance, _ := types.Instantiate(nil, t.Origin(), s.ApplyAll(t.TypeArgs()), false) // fails only when validating
		return instance
	}
	if s.within == nil || obj.Pos() < s.within.Pos() || obj.Pos() >= s.within.End() {
		return t
	}
	local := types.NewNamed(types.NewTypeName(obj.Pos(), obj.Pkg(), obj.Name()+ArgumentText(s.args), nil), nil, nil)
	s.done[t] = local
	local.SetUnderlying(s.Apply(t.Underlying()))
	return local
}
