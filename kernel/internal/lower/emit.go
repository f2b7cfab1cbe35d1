package lower

import (
	"fmt"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"github.com/queuebook/queuebook/kernel/internal/machine"
)

// A value is an operand or a place in the core language. Its text has no side
// effects and is evaluated where it is used, so it must be copied to outlast a store.
type value struct {
	text string
	// typ is nil for the lowering's own state, which has only a static form.
	typ      types.Type
	static   reflect.Type
	constant bool
}

// A label is a place to jump to in one function.
type label int

// A line is a statement, or a label's position.
type line struct {
	text  string
	label label
	// arithmetic is the temporary that text computes, if a store may take its place.
	arithmetic string
}

// emitter writes one function of the core language.
type emitter struct {
	*lowering
	lines []line
	// cold has the code for failed checks, which follows the body.
	cold         []line
	declarations []string
	jumpedTo     map[label]bool
	labels       label
	halt         label
	// position is the known value of the variable "at", which tracebacks read.
	position token.Pos
	// Temporaries are shared between statements, since yaegi allocates each variable on each call.
	inUse []value
	free  map[reflect.Type][]string
	nils  map[reflect.Type]string
}

var frame = value{text: "frame", static: reflect.TypeFor[*machine.Frame]()}

func newEmitter(w *lowering) *emitter {
	return &emitter{lowering: w, jumpedTo: map[label]bool{}, free: map[reflect.Type][]string{}, nils: map[reflect.Type]string{}}
}

func (e *emitter) emit(format string, args ...any) {
	e.lines = append(e.lines, line{text: fmt.Sprintf(format, args...)})
}

func (e *emitter) newLabel() label {
	e.labels++
	return e.labels
}

func (e *emitter) mark(l label) {
	e.lines, e.position = append(e.lines, line{label: l}), token.NoPos
}

func (e *emitter) jump(l label) {
	e.jumpedTo[l] = true
	e.emit("goto L%d", l)
}

func (e *emitter) jumpIf(condition string, l label) {
	e.jumpedTo[l] = true
	e.emit("if %s { goto L%d }", condition, l)
}

// at records the position to blame if what follows panics.
func (e *emitter) at(pos token.Pos) {
	if e.position != pos {
		e.emit("at = %d", pos)
		e.position = pos
	}
}

// failure returns a label at which op, which does not return, is called.
func (e *emitter) failure(pos token.Pos, op machine.Op, args ...value) label {
	lines, position, l := e.lines, e.position, e.newLabel()
	e.lines = e.cold
	e.mark(l)
	e.at(pos)
	e.op(op, nil, args...)
	e.emit("return")
	e.cold, e.lines, e.position = e.lines, lines, position
	return l
}

// poll ends the goroutine here if its cell has been stopped.
func (e *emitter) poll() {
	if e.halt == 0 {
		e.halt = e.failure(token.NoPos, machine.Halt, frame)
	}
	e.jumpIf("*stop", e.halt)
}

func (e *emitter) variable(static reflect.Type) string {
	name := fmt.Sprint("v", len(e.declarations))
	e.declarations = append(e.declarations, "var "+name+" "+e.core.Type(static))
	return name
}

func (e *emitter) staticTemp(static reflect.Type) value {
	t := value{static: static}
	if free := e.free[static]; len(free) > 0 {
		t.text, e.free[static] = free[len(free)-1], free[:len(free)-1]
	} else {
		t.text = e.variable(static)
	}
	e.inUse = append(e.inUse, t)
	return t
}

func (e *emitter) temp(t types.Type) value { return e.staticTemp(e.table.Static(t)).as(t) }

// temporaries returns a function that frees the temporaries taken in between.
func (e *emitter) temporaries() (release func()) {
	kept := len(e.inUse)
	return func() {
		for _, t := range e.inUse[kept:] {
			e.free[t.static] = append(e.free[t.static], t.text)
		}
		e.inUse = e.inUse[:kept]
	}
}

func (v value) as(t types.Type) value {
	v.typ = t
	return v
}

// move emits to = from, for operands of one static type.
func (e *emitter) move(to, from value) {
	if to.static != from.static {
		panic(fmt.Sprintf("a %v is stored in a %v", from.static, to.static))
	}
	e.emit("%s = %s", to.text, from.text)
}

// moveLast is move for the last use of from, which need then not be a temporary at all.
func (e *emitter) moveLast(to, from value) {
	if n := len(e.lines) - 1; n >= 0 && e.lines[n].arithmetic == from.text && to.static == from.static {
		// Operands have no spaces, so the statement is "from = x op y".
		switch words := strings.Fields(e.lines[n].text); {
		case words[2] == to.text && strings.Contains("+-*", words[3]):
			e.lines[n] = line{text: to.text + " " + words[3] + "= " + words[4]}
		default:
			e.lines[n] = line{text: to.text + " = " + strings.Join(words[2:], " ")}
		}
		return
	}
	e.move(to, from)
}

// copy returns v's present value in a temporary.
func (e *emitter) copy(v value) value {
	t := e.staticTemp(v.static).as(v.typ)
	e.move(t, v)
	return t
}

// snapshot returns an operand that later stores cannot change.
func (e *emitter) snapshot(v value) value {
	if v.constant {
		return v
	}
	return e.copy(v)
}

func (e *emitter) constant(v reflect.Value) value {
	return value{text: e.core.Value(v), static: v.Type(), constant: true}
}

func (e *emitter) integer(n int) value { return e.constant(reflect.ValueOf(n)).as(intType) }

func (e *emitter) zero(t types.Type) value {
	static := e.table.Static(t)
	if static.Kind() != reflect.Pointer {
		return e.constant(reflect.Zero(static)).as(t)
	}
	if e.nils[static] == "" {
		e.nils[static] = e.variable(static) // never assigned
	}
	return value{text: e.nils[static], typ: t, static: static}
}

// invoke emits a call of a function value whose variadic arguments are in a slice.
func (e *emitter) invoke(fn value, args []value) []value {
	operands := make([]string, len(args))
	for i, arg := range args {
		if fn.static.IsVariadic() && i == len(args)-1 {
			operands[i] = e.copy(arg).text + "..."
		} else {
			operands[i] = arg.text
		}
	}
	call := fn.text + "(" + strings.Join(operands, ", ") + ")"
	var results []value
	var names []string
	for static := range fn.static.Outs() {
		// Yaegi replaces the variable that receives a function by a read-only one.
		result := value{static: static}
		if static.Kind() == reflect.Func {
			result.text = e.variable(static)
		} else {
			result = e.staticTemp(static)
		}
		results, names = append(results, result), append(names, result.text)
	}
	if len(names) > 0 {
		call = strings.Join(names, ", ") + " = " + call
	}
	e.emit("%s", call)
	return results
}

// bindOp returns an operation as a function of the given operands.
func (e *emitter) bindOp(op machine.Op, results []reflect.Type, args []value) value {
	params := make([]reflect.Type, len(args))
	for i, arg := range args {
		params[i] = arg.static
	}
	return e.constant(reflect.MakeFunc(reflect.FuncOf(params, results, false), op))
}

func (e *emitter) op(op machine.Op, results []reflect.Type, args ...value) []value {
	return e.invoke(e.bindOp(op, results, args), args)
}

// opValue emits an operation with one result, of type t.
func (e *emitter) opValue(op machine.Op, t types.Type, args ...value) value {
	return e.op(op, []reflect.Type{e.table.Static(t)}, args...)[0].as(t)
}

// opPair emits an operation with two results.
func (e *emitter) opPair(op machine.Op, first, second types.Type, args ...value) []value {
	results := e.op(op, []reflect.Type{e.table.Static(first), e.table.Static(second)}, args...)
	return []value{results[0].as(first), results[1].as(second)}
}

// text returns the function's body. The declarations are jumped over: yaegi has
// zeroed the variables already, and would allocate them again.
func (e *emitter) text() string {
	var b strings.Builder
	fmt.Fprintf(&b, "{\ngoto start\nvar at %s\n%s\nstart: frame.At = &at\n",
		e.core.Type(reflect.TypeFor[token.Pos]()), strings.Join(e.declarations, "\n"))
	labelled := false
	end := line{text: "goto end\nend: return"} // yaegi loops for ever at a bare return that two jumps lead to
	for _, l := range slices.Concat(e.lines, []line{end}, e.cold) {
		switch {
		case l.label == 0:
			b.WriteString(l.text + "\n")
			labelled = false
		case e.jumpedTo[l.label]:
			if labelled { // yaegi loses the second of two labels on one statement
				fmt.Fprintf(&b, "goto L%d\n", l.label)
			}
			fmt.Fprintf(&b, "L%d: ", l.label)
			labelled = true
		}
	}
	return b.String() + "}"
}
