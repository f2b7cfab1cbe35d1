package typeops

import (
	"fmt"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

// Text writes t as the compiler does for %T, which differs from types.TypeString in its spacing and aliases.
func Text(t types.Type, qualify types.Qualifier) string { return writer{qualify: qualify}.text(t) }

// ArgumentText writes type arguments as they stand in a run-time type's name.
func ArgumentText(args []types.Type) string {
	if len(args) == 0 {
		return ""
	}
	texts := make([]string, len(args))
	for i, t := range args {
		texts[i] = writer{(*types.Package).Path, true}.text(t)
	}
	return "[" + strings.Join(texts, ",") + "]"
}

type writer struct {
	qualify types.Qualifier
	// inArgument is set inside type arguments, where private fields have their package too.
	inArgument bool
}

func (w writer) text(t types.Type) string {
	text, qualify := w.text, w.qualify
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return types.Typ[t.Kind()].String()
	case *types.Named:
		if t.Obj().Pkg() == nil {
			return t.Obj().Name()
		}
		return qualify(t.Obj().Pkg()) + "." + t.Obj().Name() + ArgumentText(slices.Collect(t.TypeArgs().Types()))
	case *types.Pointer:
		return "*" + text(t.Elem())
	case *types.Slice:
		return "[]" + text(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), text(t.Elem()))
	case *types.Map:
		return "map[" + text(t.Key()) + "]" + text(t.Elem())
	case *types.Chan:
		return map[types.ChanDir]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}[t.Dir()] + text(t.Elem())
	case *types.Signature:
		return "func" + w.signature(t)
	case *types.Struct:
		return braces("struct", w.fields(t))
	case *types.Interface:
		var methods []string
		for m := range t.Methods() {
			name := m.Name()
			if !m.Exported() {
				name = qualify(m.Pkg()) + "." + name
			}
			methods = append(methods, name+w.signature(m.Signature()))
		}
		return braces("interface", methods)
	default:
		return t.String()
	}
}

func (w writer) fields(t *types.Struct) []string {
	fields := make([]string, t.NumFields())
	for i := range fields {
		switch f := t.Field(i); {
		case f.Embedded():
			fields[i] = w.text(f.Type())
		case w.inArgument && !f.Exported():
			fields[i] = w.qualify(f.Pkg()) + "." + f.Name() + " " + w.text(f.Type())
		default:
			fields[i] = f.Name() + " " + w.text(f.Type())
		}
		if t.Tag(i) != "" {
			fields[i] += " " + strconv.Quote(t.Tag(i))
		}
	}
	return fields
}

func braces(keyword string, items []string) string {
	if len(items) == 0 {
		return keyword + " {}"
	}
	return keyword + " { " + strings.Join(items, "; ") + " }"
}

func (w writer) signature(t *types.Signature) string {
	list := func(tuple *types.Tuple, variadic bool) string {
		texts := make([]string, tuple.Len())
		for i := range texts {
			texts[i] = w.text(tuple.At(i).Type())
		}
		if last := len(texts) - 1; variadic {
			texts[last] = "..." + strings.TrimPrefix(texts[last], "[]")
		}
		return strings.Join(texts, ", ")
	}
	text := "(" + list(t.Params(), t.Variadic()) + ")"
	switch t.Results().Len() {
	case 0:
		return text
	case 1:
		return text + " " + list(t.Results(), false)
	default:
		return text + " (" + list(t.Results(), false) + ")"
	}
}
