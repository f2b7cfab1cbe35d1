package typeops

import (
	"fmt"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

// Text writes t as the compiler does for %T, which differs from types.TypeString in its spacing and aliases.
func Text(t types.Type, qualify types.Qualifier) string {
	text := func(t types.Type) string { return Text(t, qualify) }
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
		return "func" + signatureText(t, qualify)
	case *types.Struct:
		return braces("struct", fieldTexts(t, qualify))
	case *types.Interface:
		var methods []string
		for m := range t.Methods() {
			name := m.Name()
			if !m.Exported() {
				name = qualify(m.Pkg()) + "." + name
			}
			methods = append(methods, name+signatureText(m.Signature(), qualify))
		}
		return braces("interface", methods)
	default:
		return t.String()
	}
}

func fieldTexts(t *types.Struct, qualify types.Qualifier) []string {
	fields := make([]string, t.NumFields())
	for i := range fields {
		fields[i] = Text(t.Field(i).Type(), qualify)
		if !t.Field(i).Embedded() {
			fields[i] = t.Field(i).Name() + " " + fields[i]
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

func signatureText(t *types.Signature, qualify types.Qualifier) string {
	list := func(tuple *types.Tuple, variadic bool) string {
		texts := make([]string, tuple.Len())
		for i := range texts {
			texts[i] = Text(tuple.At(i).Type(), qualify)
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
