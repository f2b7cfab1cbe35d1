package progen

import (
	"fmt"
	"strings"
)

func (g *generator) statement() string {
	simple := []func() string{
		g.definition, g.definition, g.assignment, g.assignment, g.tuple, g.update, g.mapStatement, g.methodStatement,
		g.printing, g.printing, g.jump, g.library,
	}
	if g.depth > g.nesting {
		return choose(g, simple...)()
	}
	return choose(g, append(simple,
		g.ifStmt, g.ifStmt, g.loop, g.loop, g.loop, g.switchStmt, g.typeSwitch, g.gotoLoop, g.panicking, g.deferring, g.concurrent, g.closures)...)()
}

func (g *generator) print(e string, t *typ) string {
	switch {
	case t.printable:
		return fmt.Sprintf("fmt.Printf(\"%s\\n\", %s)", choose(g, "%v", "%+v", "%#v", "%[1]T %[1]v"), e)
	case t.kind == pointer:
		return g.print("(*"+e+")", t.elem)
	case t.kind == ownInterface:
		return fmt.Sprintf("fmt.Println(%s.Scale(2))", e)
	default:
		return fmt.Sprintf("fmt.Printf(\"%%T\\n\", %s)", e)
	}
}

func (g *generator) printing() string {
	t := g.anyType()
	return g.print(g.expr(t, 3), t)
}

func (g *generator) definition() string {
	t := g.anyType()
	value := g.expr(t, 2)
	switch name := g.introduce(t); {
	case t.flat && g.IntN(4) == 0:
		return fmt.Sprintf("var %s %s; _ = %[1]s", name, t)
	case g.IntN(3) == 0:
		return fmt.Sprintf("var %s = %s; _ = %[1]s", name, value)
	default:
		return fmt.Sprintf("%s := %s; _ = %[1]s", name, value)
	}
}

func (g *generator) assignment() string {
	t := choose(g, g.variables...).typ
	return g.place(t) + " = " + g.expr(t, 3)
}

func (g *generator) tuple() string {
	a, b := choose(g, g.variables...).typ, choose(g, g.variables...).typ
	x, y := g.place(a), g.place(b)
	switch g.IntN(4) {
	case 0:
		return fmt.Sprintf("%s, %s = swap(%s, %s)", x, y, g.expr(b, 1), g.expr(a, 1))
	case 1:
		return fmt.Sprintf("%s, %s = %[2]s, %[1]s", x, g.place(a))
	case 2:
		t := g.flatType()
		return fmt.Sprintf("%s, %s = %s.(%s)", g.place(t), g.place(boolType), g.expr(anyType, 1), t)
	default:
		return fmt.Sprintf("%s, %s = %s, %s", x, y, g.expr(a, 2), g.expr(b, 2))
	}
}

func (g *generator) update() string {
	t := choose(g, intType, g.typeOfKind(integer, float))
	if g.IntN(3) == 0 {
		return g.place(t) + choose(g, "++", "--")
	}
	return fmt.Sprintf("%s %s= %s", g.place(t), choose(g, "+", "-"), g.expr(t, 2))
}

func (g *generator) mapStatement() string {
	t := g.typeOfKind(mapKind)
	m, key := g.place(t), g.expr(t.key, 1)
	switch g.IntN(5) {
	case 0:
		return fmt.Sprintf("delete(%s, %s)", m, key)
	case 1:
		return fmt.Sprintf("if v, ok := %s[%s]; true { fmt.Println(v, ok) }", m, key)
	case 2:
		return fmt.Sprintf("fmt.Println(slices.Sorted(maps.Keys(%s)))", m)
	default:
		return fmt.Sprintf("%s[%s] = %s", m, key, g.expr(t.elem, 1))
	}
}

func (g *generator) methodStatement() string {
	t, boxed := choose(g, g.implementers...), g.typeOfKind(box)
	switch place := g.place(t); g.IntN(3) {
	case 0:
		return place + ".Reset()"
	case 1:
		return fmt.Sprintf("{ scale, reset := %s.Scale, %[1]s.Reset; reset(); fmt.Println(scale(1), %[1]s.Scale(1)) }", place)
	default:
		return fmt.Sprintf("%s.Put(%s)", g.place(boxed), g.expr(boxed.elem, 2))
	}
}

func (g *generator) library() string {
	switch t := g.typeOfKind(integer, text); g.IntN(4) {
	case 0:
		return fmt.Sprintf("{ b, err := json.Marshal(%s); fmt.Println(string(b), err) }", g.expr(g.flatType(), 1))
	case 1:
		return fmt.Sprintf("{ var e %s; err := fmt.Errorf(\"while: %%w\", %s); fmt.Println(err, errors.As(err, &e), errors.Is(err, %s), errors.Is(err, e)) }",
			g.failure, g.expr(g.failure, 1), g.expr(g.failure, 1))
	default:
		return fmt.Sprintf("{ s := []%s{%s, %s, %s}; %s; fmt.Println(s) }", t, g.expr(t, 1), g.expr(t, 1), g.expr(t, 1), choose(g,
			"slices.Sort(s)", "slices.Reverse(s)", "clear(s[1:])", "copy(s, s[1:])", "sort.Slice(s, func(i, j int) bool { return s[i] > s[j] })",
			"slices.SortFunc(s, cmp.Compare)", "s = slices.Insert(s, 1, s[2])"))
	}
}

// jump leaves a loop or a function under a condition.
func (g *generator) jump() string {
	var options []string
	for _, label := range g.loops {
		options = append(options, "break", "continue", "break "+label, "continue "+label)
	}
	for _, t := range g.results {
		options = append(options, "return "+g.expr(t, 1))
	}
	if len(options) == 0 {
		return g.printing()
	}
	return fmt.Sprintf("if %s { %s }", g.condition(1), choose(g, options...))
}

func (g *generator) ifStmt() string {
	return g.nested(func() string {
		s := "if "
		if t := g.anyType(); g.IntN(3) == 0 {
			value := g.expr(t, 1)
			s += fmt.Sprintf("%s := %s; traced(0, &%[1]s) != nil && ", g.introduce(t), value)
		}
		s += g.condition(2) + " " + g.block()
		if g.IntN(2) == 0 {
			s += " else " + g.block()
		}
		return s
	})
}

func (g *generator) loop() string {
	return g.nested(func() string {
		header, used := g.loopHeader()
		label := g.name("L")
		g.loops = append(g.loops[:len(g.loops):len(g.loops)], label)
		return fmt.Sprintf("%s: for %s {\nif false { continue %[1]s }\nfmt.Print(%[3]s)\n%s}", label, header, used, g.statements())
	})
}

func (g *generator) loopHeader() (header, used string) {
	switch g.IntN(7) {
	case 0:
		counter := g.name("n")
		i := g.introduce(intType)
		return fmt.Sprintf("%s, %s := 0, 0; %[1]s < 3; %[1]s, %[2]s = %[1]s+1, %[2]s+2", counter, i), i
	case 1:
		i := g.introduce(intType)
		return i + " := range 2", i
	case 2:
		over := g.expr(stringType, 1)
		i := g.introduce(intType)
		return fmt.Sprintf("%s, r := range (%s + \"λ\")[:2]", i, over), i + ", r"
	case 3:
		i, s := g.introduce(intType), g.introduce(stringType)
		return fmt.Sprintf("%s, %s := range upTo(3)", i, s), i + ", " + s
	case 4:
		return fmt.Sprintf("%s = range %s", g.place(intType), choose(g, "2", "upTo(2)")), `"."`
	default:
		t := g.typeOfKind(array, slice)
		over := g.expr(t, 1)
		i, v := g.introduce(intType), g.introduce(t.elem)
		return fmt.Sprintf("%s, %s := range %s", i, v, over), fmt.Sprintf("%s, &%s == nil", i, v)
	}
}

func (g *generator) switchStmt() string {
	t, tag := g.flatType(), ""
	item := func() string { return g.condition(1) }
	if g.IntN(2) == 0 {
		tag, item = g.expr(t, 1), func() string { return g.expr(t, 1) }
	}
	heads := []string{"case " + item(), "case " + item() + ", " + item(), "default"}
	g.Shuffle(len(heads), func(i, j int) { heads[i], heads[j] = heads[j], heads[i] })
	s := "switch " + tag + " {\n"
	for i, head := range heads {
		s += head + ":\n" + g.nested(g.statements)
		if i < len(heads)-1 && g.IntN(4) == 0 {
			s += "fallthrough\n"
		}
	}
	return s + "}"
}

func (g *generator) typeSwitch() string {
	name, s := g.name("v"), ""
	for _, t := range []*typ{choose(g, basics[:4]...), choose(g, g.implementers...), g.iface} {
		s += fmt.Sprintf("case %s:\n%s\n", t, g.print(name, t)) + g.nested(func() string {
			g.variables = append(g.variables[:len(g.variables):len(g.variables)], variable{name, t})
			return g.statements()
		})
	}
	return fmt.Sprintf("switch %s := %s.(type) {\n%scase error, fmt.Stringer, nil:\nfmt.Println(\"several\", %[1]s)\ndefault:\nfmt.Printf(\"%%T\\n\", %[1]s)\n}",
		name, g.expr(anyType, 2), s)
}

func (g *generator) gotoLoop() string {
	return fmt.Sprintf("{\n%s := 0\n%s:\nif %[1]s++; %[1]s > 2 { goto %[3]s }\n%s\ngoto %[2]s\n%[3]s:\n}", g.name("n"), g.name("L"), g.name("L"), g.block())
}

// procedure writes the body of a func literal without results.
func (g *generator) procedure(ending func() string) string {
	return g.nested(func() string {
		g.results, g.loops = nil, nil
		return "func() {\n" + g.statements() + ending() + "\n}"
	})
}

func (g *generator) panicking() string {
	return "try(" + g.procedure(func() string {
		n := fmt.Sprintf("id(%d)", g.IntN(6)-1)
		return choose(g,
			"panic("+g.place(g.flatType())+")", "fmt.Println([]int{1, 2}["+n+"])", "fmt.Println(6 / "+n+")", "fmt.Println(1 << "+n+")",
			"fmt.Println(\"abc\"["+n+":2])", "fmt.Println(make([]int, 2, 3)[1:"+n+"])", "fmt.Println([2]int(make([]int, "+n+")))",
			"fmt.Println((*id((*int)(nil))))", "id(map[int]int(nil))[0]++", "id((func())(nil))()", "id("+g.iface.text+"(nil)).Scale(1)",
			"fmt.Println("+g.place(anyType)+".("+g.flatType().text+"))", "_ = "+g.place(anyType)+".("+g.iface.text+")",
			"fmt.Println(any([]int{}) == id(any([]int{})))", "defer func() { panic(fmt.Sprint(\"again \", recover())) }(); panic(\"first\")",
			"for range upTo(2) { defer fmt.Print(\"<late>\"); panic(\"inside\") }")
	}) + ")"
}

func (g *generator) deferring() string {
	if g.results == nil {
		return "(" + g.procedure(func() string { return "defer " + g.printing() + "\n" + g.assignment() }) + ")()"
	}
	return "defer " + choose(g, g.printing, func() string { return g.procedure(g.assignment) + "()" })()
}

func (g *generator) concurrent() string {
	t := g.anyType()
	switch g.IntN(3) {
	case 0:
		return fmt.Sprintf("{\nvar wg sync.WaitGroup\nwg.Add(1)\ngo func(f func()) { defer wg.Done(); f() }(%s)\nwg.Wait()\n}", g.procedure(g.assignment))
	case 1:
		return fmt.Sprintf("{\nc := make(chan %s)\ngo func(a, b %[1]s) { c <- a; c <- b; close(c) }(%s, %s)\nfor v := range c { %s = v }\n}",
			t, g.expr(t, 1), g.expr(t, 1), g.place(t))
	default:
		return fmt.Sprintf("{\nc := make(chan %s, 1)\nfor i := range 3 {\nselect {\ncase c <- %s:\nfmt.Print(\"sent\")\n"+
			"case %s = <-[]chan %[1]s{c, nil, c}[i]:\nfmt.Print(\"got\")\ndefault:\nfmt.Print(\"idle\")\n}\n}\n}", t, g.expr(t, 1), g.place(t))
	}
}

// closures keeps one literal from each iteration and calls them all afterwards.
func (g *generator) closures() string {
	kept := g.name("kept")
	return g.nested(func() string {
		header, used := g.loopHeader()
		return strings.Join([]string{
			"{\nvar " + kept + " []func()", "for " + header + " {",
			fmt.Sprintf("%s = append(%[1]s, %s)", kept, g.procedure(func() string { return "fmt.Println(" + used + ")" })),
			"}", "for _, f := range " + kept + " { f() }\n}",
		}, "\n")
	})
}
