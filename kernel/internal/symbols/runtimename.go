package symbols

import (
	"fmt"
	"go/types"
	"iter"
	"strconv"
	"strings"
)

// runtimeName spells t as reflect's PkgPath and Name do, as in
// "sync/atomic.Pointer[os.dirInfo]". It fails if t cannot be a compiled type.
func runtimeName(t *types.Named) (string, bool) {
	var n namer
	name := n.spell(t)
	return name, !n.failed
}

type namer struct{ failed bool }

func (n *namer) spell(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return types.Typ[t.Kind()].String() // byte is uint8
	case *types.Named:
		return n.named(t)
	case *types.Pointer:
		return "*" + n.spell(t.Elem())
	case *types.Slice:
		return "[]" + n.spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), n.spell(t.Elem()))
	case *types.Map:
		return "map[" + n.spell(t.Key()) + "]" + n.spell(t.Elem())
	case *types.Chan:
		return [...]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}[t.Dir()] + n.spell(t.Elem())
	case *types.Signature:
		return "func" + n.signature(t)
	case *types.Struct:
		var fields []string
		for i := range t.NumFields() {
			field := n.spell(t.Field(i).Type())
			if !t.Field(i).Embedded() {
				field = t.Field(i).Id() + " " + field
			}
			if t.Tag(i) != "" {
				field += " " + strconv.Quote(t.Tag(i))
			}
			fields = append(fields, field)
		}
		return "struct " + braces(fields)
	case *types.Interface:
		var methods []string
		for m := range t.Methods() {
			methods = append(methods, m.Id()+n.signature(m.Signature()))
		}
		return "interface " + braces(methods)
	}
	n.failed = true
	return ""
}

func (n *namer) named(t *types.Named) string {
	obj := t.Obj()
	if obj.Pkg() == nil {
		return obj.Name()
	}
	if !isCompiled(obj.Pkg()) {
		n.failed = true
	}
	name := obj.Pkg().Path() + "." + obj.Name()
	var args []string
	for arg := range t.TypeArgs().Types() {
		args = append(args, n.spell(arg))
	}
	if args != nil {
		name += "[" + strings.Join(args, ",") + "]"
	}
	return name
}

func (n *namer) signature(sig *types.Signature) string {
	params, results := n.list(sig.Params().Variables()), n.list(sig.Results().Variables())
	if last := len(params) - 1; sig.Variadic() {
		params[last] = "..." + strings.TrimPrefix(params[last], "[]")
	}
	text := "(" + strings.Join(params, ", ") + ")"
	switch len(results) {
	case 0:
		return text
	case 1:
		return text + " " + results[0]
	}
	return text + " (" + strings.Join(results, ", ") + ")"
}

func (n *namer) list(vars iter.Seq[*types.Var]) []string {
	var list []string
	for v := range vars {
		list = append(list, n.spell(v.Type()))
	}
	return list
}

func braces(members []string) string {
	if members == nil {
		return "{}"
	}
	return "{ " + strings.Join(members, "; ") + " }"
}
