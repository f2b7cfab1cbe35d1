package progen

import (
	"fmt"
	"strings"
)

// literal writes a new value whose parts are expressions of the given depth, or constants at depth 0.
func (g *generator) literal(t *typ, depth int) string {
	part := func(t *typ) string {
		if depth == 0 {
			return g.literal(t, 0)
		}
		return g.expr(t, depth-1)
	}
	switch t.kind {
	case structure, box:
		keyed, parts := t.kind == box || g.IntN(2) == 0, []string{}
		for _, f := range t.fields {
			if !keyed {
				parts = append(parts, part(f.typ))
			} else if !f.typ.flat || g.IntN(4) > 0 {
				parts = append(parts, f.name+": "+part(f.typ))
			}
		}
		return fmt.Sprintf("(%s{%s})", t, strings.Join(parts, ", "))
	case array, slice:
		return fmt.Sprintf("(%s{%s, %s})", t, part(t.elem), part(t.elem))
	case mapKind:
		return fmt.Sprintf("(%s{%s: %s})", t, g.literal(t.key, 0), part(t.elem))
	case pointer:
		return fmt.Sprintf("(%s)(%s(%s))", t, choose(g, "ptr", "new"), part(t.elem))
	case function:
		if depth == 0 || g.depth > g.nesting {
			return fmt.Sprintf("(%s)(func(%s) %s { return %s })", t, t.key, t.elem, g.literal(t.elem, 0))
		}
		return fmt.Sprintf("(%s)(func%s)", t, g.function(t))
	case ownInterface:
		return fmt.Sprintf("%s(%s(%s))", t, choose(g, "", "ptr"), part(choose(g, g.implementers...)))
	case emptyInterface:
		return "any(" + part(g.flatType()) + ")"
	default:
		return t.text + "(" + g.constant(t) + ")"
	}
}

// constant writes an untyped constant that is not zero and that fits any type of t's kind.
func (g *generator) constant(t *typ) string {
	switch t.kind {
	case integer:
		return choose(g, "1", "2", "3", "7/2", "100", "127", "1<<4", "'a'")
	case float:
		return choose(g, "0.1", "2.5", "3/2", "3/2.0", "1e10", "-7", "math.Pi")
	case complexKind:
		return choose(g, "1i", "2+3i", "0.5")
	case text:
		return choose(g, `"a"`, `"λμ"`, `"queue"`, `"\xff!"`)
	default:
		return choose(g, "true", "false")
	}
}

// places returns the assignable expressions of type t.
func (g *generator) places(t *typ) []string {
	var found []string
	var explore func(e string, of *typ, depth int)
	explore = func(e string, of *typ, depth int) {
		if of == t {
			found = append(found, e)
		}
		if depth == 0 {
			return
		}
		switch of.kind {
		case structure, box:
			for _, f := range of.fields {
				explore(e+"."+f.name, f.typ, depth-1)
			}
		case array:
			explore(e+choose(g, "[0]", "[1]", "[id(1)]"), of.elem, depth-1)
		case slice:
			explore(e+"[0]", of.elem, depth-1)
		case pointer:
			explore("(*"+e+")", of.elem, depth-1)
		}
	}
	for _, v := range g.variables {
		explore(v.name, v.typ, 3)
	}
	return found
}

// place returns an assignable expression of type t, on fresh storage if no variable has one.
func (g *generator) place(t *typ) string {
	if found := g.places(t); len(found) > 0 {
		return choose(g, found...)
	}
	return "(*ptr(" + g.literal(t, 0) + "))"
}

// expr writes an expression of exactly type t that is not constant and does not panic.
func (g *generator) expr(t *typ, depth int) string {
	if depth <= 0 {
		return g.place(t)
	}
	sub := func(t *typ) string { return g.expr(t, depth-1) }
	switch g.IntN(16) {
	case 0:
		return g.place(t)
	case 1:
		return "id(" + g.literal(t, depth) + ")"
	case 2:
		return fmt.Sprintf("traced(%d, %s)", g.IntN(100), sub(t))
	case 3:
		return fmt.Sprintf("last(%s, %s, %s)", sub(t), sub(t), sub(t))
	case 4:
		if t.kind != emptyInterface {
			return fmt.Sprintf("any(%s).(%s)", sub(t), t)
		}
	case 5:
		return fmt.Sprintf("(Box[%s]{Item: %s}).Get()", t, sub(t))
	case 6, 7, 8:
		for _, f := range g.funcs {
			if f.typ.elem == t {
				return f.name + "(" + sub(f.typ.key) + ")"
			}
		}
		if holder := g.typeOfKind(function, mapKind); holder.elem == t {
			return fmt.Sprintf(map[kind]string{function: "%s(%s)", mapKind: "%s[%s]"}[holder.kind], sub(holder), sub(holder.key))
		}
	}
	return g.operation(t, depth, sub)
}

func (g *generator) operation(t *typ, depth int, sub func(*typ) string) string {
	switch t.kind {
	case integer:
		return g.integerOperation(t, sub)
	case float:
		// A conversion keeps the compiler from fusing a product into a sum.
		return choose(g,
			func() string {
				return fmt.Sprintf("%s(%s %s %s)", t, sub(t), choose(g, "+", "-", "*", "/"), g.operand(t, sub))
			},
			func() string { return fmt.Sprintf("%s(%s)", t, sub(g.typeOfKind(integer, float))) },
			func() string {
				return fmt.Sprintf("%s(%s, %s)", choose(g, "min", "max", "total"), sub(t), g.operand(t, sub))
			},
			func() string {
				return fmt.Sprintf("%s(%s(%s))", t, choose(g, "real", "imag"), sub(g.typeOfKind(complexKind)))
			},
			func() string { return "(-" + sub(t) + ")" })()
	case complexKind:
		return fmt.Sprintf("(%s %s %s(complex(%s, 1)))", sub(t), choose(g, "+", "-"), t, sub(floatType))
	case text:
		return choose(g,
			func() string { return fmt.Sprintf("short(%s + %s)", sub(t), g.operand(t, sub)) },
			func() string { return fmt.Sprintf("short(%s(fmt.Sprint(%s)))", t, sub(g.flatType())) },
			func() string {
				return fmt.Sprintf("short(%s([]%s(%s)))", t, choose(g, "byte", "rune"), sub(stringType))
			},
			func() string {
				return fmt.Sprintf("short(%s(%s.label()))", t, sub(choose(g, g.iface, g.implementers[3])))
			})()
	case boolean:
		return t.text + "(" + g.condition(depth) + ")"
	case slice:
		return choose(g,
			func() string { return fmt.Sprintf("append(%s[:1:1], %s)", sub(t), sub(t.elem)) },
			func() string { return fmt.Sprintf("append(%s[0:1:1], %s[:1]...)", sub(t), sub(t)) },
			func() string { return fmt.Sprintf("%s(apply(%s, id[%s]))", t, sub(t), t.elem) },
			func() string { return "slices.Clone(" + sub(t) + ")" })()
	case pointer:
		return fmt.Sprintf("(%s)(&%s)", t, g.place(t.elem))
	default:
		return g.literal(t, depth)
	}
}

func (g *generator) operand(t *typ, sub func(*typ) string) string {
	if g.IntN(3) == 0 {
		return "(" + g.constant(t) + ")"
	}
	return sub(t)
}

func (g *generator) integerOperation(t *typ, sub func(*typ) string) string {
	receiver := func() *typ { return choose(g, g.iface, choose(g, g.implementers...)) }
	switch g.IntN(11) {
	case 0:
		return fmt.Sprintf("(%s %s (%s | 1))", sub(t), choose(g, "/", "%"), g.operand(t, sub))
	case 1:
		return fmt.Sprintf("(%s %s (%s & 15))", sub(t), choose(g, "<<", ">>"), sub(g.typeOfKind(integer)))
	case 2:
		return fmt.Sprintf("%s(%s)", t, sub(g.typeOfKind(integer)))
	case 3:
		return fmt.Sprintf("%s(len(%s))", t, sub(g.typeOfKind(slice, text, mapKind)))
	case 4:
		return fmt.Sprintf("%s(%s.Scale(%s))", t, sub(receiver()), sub(intType))
	case 5:
		r := receiver()
		return fmt.Sprintf("%s(%s.Scale(%s, %s))", t, r, sub(r), sub(intType))
	case 6:
		return fmt.Sprintf("%s(%s, %s)", choose(g, "min", "max", "total", "cmp.Or"), sub(t), g.operand(t, sub))
	case 7:
		return "(" + choose(g, "-", "^") + sub(t) + ")"
	default:
		return fmt.Sprintf("(%s %s %s)", sub(t), choose(g, "+", "-", "*", "&", "|", "^", "&^"), g.operand(t, sub))
	}
}

func (g *generator) condition(depth int) string {
	sub := func(t *typ) string { return g.expr(t, depth-1) }
	switch choice := g.IntN(6); {
	case choice == 0 && depth > 0:
		return fmt.Sprintf("(%s %s %s)", g.condition(depth-1), choose(g, "&&", "||"), g.condition(depth-1))
	case choice == 1 && depth > 0:
		return "!" + g.condition(depth-1)
	case choice == 2:
		t := choose(g, g.flatType(), g.flatType(), anyType)
		return fmt.Sprintf("(%s %s %s)", sub(t), choose(g, "==", "!="), sub(t))
	case choice == 3:
		return sub(boolType)
	default:
		t := g.typeOfKind(integer, float, text)
		return fmt.Sprintf("(%s %s %s)", sub(t), choose(g, "<", "<=", ">", ">=", "=="), g.operand(t, sub))
	}
}
