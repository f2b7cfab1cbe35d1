package progen

import (
	"fmt"
	"slices"
	"strings"
)

type kind int

const (
	integer kind = iota
	float
	complexKind
	text
	boolean
	structure
	array
	slice
	mapKind
	pointer
	function
	ownInterface
	emptyInterface
	box
)

type typ struct {
	text string
	kind kind
	// key is a map's key or a function's parameter, and elem an element or a result.
	key, elem *typ
	fields    []variable
	// A flat type is comparable, and its zero value is safe to use. Pointers,
	// functions and maps are never nil, and slices never empty.
	flat bool
	// A printable type prints no address.
	printable  bool
	hasMethods bool
}

func (t *typ) String() string { return t.text }

func basic(name string, k kind) *typ { return &typ{text: name, kind: k, flat: true, printable: true} }

var (
	intType    = basic("int", integer)
	floatType  = basic("float64", float)
	stringType = basic("string", text)
	boolType   = basic("bool", boolean)
	anyType    = &typ{text: "any", kind: emptyInterface, printable: true}
	basics     = []*typ{
		intType, floatType, stringType, boolType, basic("int8", integer), basic("uint8", integer), basic("int32", integer),
		basic("uint64", integer), basic("float32", float), basic("complex128", complexKind),
	}
)

func (g *generator) anyType() *typ {
	if g.IntN(5) == 0 {
		return intType
	}
	return choose(g, g.types...)
}

func (g *generator) typeWhere(ok func(*typ) bool) *typ {
	return choose(g, slices.DeleteFunc(slices.Clone(g.types), func(t *typ) bool { return !ok(t) })...)
}

func (g *generator) typeOfKind(kinds ...kind) *typ {
	return g.typeWhere(func(t *typ) bool { return slices.Contains(kinds, t.kind) })
}

func (g *generator) flatType() *typ { return g.typeWhere(func(t *typ) bool { return t.flat }) }

func (g *generator) funcType() *typ {
	param, result := g.anyType(), g.anyType()
	return &typ{text: fmt.Sprintf("func(%s) %s", param, result), kind: function, key: param, elem: result}
}

func (g *generator) declareTypes() {
	g.iface = &typ{text: "I" + g.suffix, kind: ownInterface}
	g.declare("type %s interface { Scale(int) int; label() string }", g.iface)
	g.types = slices.Clone(basics)
	for range 2 {
		g.withMethods(g.define(*choose(g, basics...)))
	}
	g.withMethods(g.define(g.structType(g.flatType)))
	embedded, outer := g.types[len(g.types)-1], g.structType(g.flatType)
	outer.text = strings.Replace(outer.text, "{", "{ "+embedded.text+";", 1)
	outer.fields = append([]variable{{embedded.text, embedded}}, outer.fields...)
	outer.hasMethods = true
	g.implementers = append(g.implementers, g.define(outer))

	g.failure = g.define(g.structType(g.flatType))
	g.declare("func (e %s) Error() string { return fmt.Sprint(\"failed \", e.%s) }", g.failure, g.failure.fields[0].name)
	g.types = append(g.types, g.iface, anyType)
	for _, k := range []kind{array, slice, mapKind, pointer, function, box, structure, choose(g, array, slice, pointer, box)} {
		if t := g.composite(k); k != box && g.IntN(3) == 0 {
			g.define(t)
		} else {
			g.types = append(g.types, &t)
		}
	}
}

// define declares a named type with the given underlying type.
func (g *generator) define(underlying typ) *typ {
	t := underlying
	t.text = g.name("T") + g.suffix
	g.declare("type %s %s", t.text, underlying.text)
	g.types = append(g.types, &t)
	return &t
}

func (g *generator) withMethods(t *typ) {
	t.hasMethods = true
	part, partType := "r", t
	if t.kind == structure {
		part, partType = "r."+t.fields[0].name, t.fields[0].typ
	}
	plain := "0"
	if t.kind != structure {
		plain = basics[slices.IndexFunc(basics, func(b *typ) bool { return b.kind == t.kind })].text + "(r)"
	}
	g.declare("func (r %s) Scale(n int) int { return n*%d + len(fmt.Sprint(%s)) }", t, g.IntN(9), part)
	g.declare("func (r %s) label() string { return fmt.Sprintf(\"%%T\", r) }", t)
	target := strings.Replace(part, "r", "(*r)", 1)
	g.declare("func (r *%s) Reset() { %s = %s }", t, target, g.literal(partType, 0))
	if g.IntN(2) == 0 {
		g.declare("func (r %s) String() string { return fmt.Sprint(\"«\", %s, \"»\") }", t, plain)
	}
	g.implementers = append(g.implementers, t)
}

func (g *generator) structType(fieldType func() *typ) typ {
	t := typ{kind: structure, flat: true, printable: true}
	var fields []string
	for range 1 + g.IntN(3) {
		f := variable{g.name(choose(g, "F", "x")), fieldType()}
		t.fields, fields = append(t.fields, f), append(fields, f.name+" "+f.typ.text)
		t.flat, t.printable = t.flat && f.typ.flat, t.printable && f.typ.printable
	}
	t.text = "struct { " + strings.Join(fields, "; ") + " }"
	return t
}

func (g *generator) composite(k kind) typ {
	elem := g.anyType()
	t := typ{kind: k, elem: elem, printable: elem.printable}
	switch k {
	case array:
		t.text, t.flat = "[2]"+elem.text, elem.flat
	case slice:
		t.text = "[]" + elem.text
	case box:
		t.text, t.flat, t.fields = "Box["+elem.text+"]", elem.flat, []variable{{"Item", elem}}
	case mapKind:
		t.key, t.elem, t.printable = g.typeOfKind(integer, text), g.flatType(), true
		t.text = fmt.Sprintf("map[%s]%s", t.key, t.elem)
	case pointer:
		t.text, t.printable = "*"+elem.text, false
	case function:
		return *g.funcType()
	default:
		return g.structType(g.anyType)
	}
	return t
}
