// Package core runs lowered code on yaegi.
//
// The core language is the part of Go that yaegi is known to get right. A
// function is a flat list of these statements, over variables declared at its top:
//
//	x = y                  x = -y                 x = y op z, or x += z
//	x = len(y)             x = cap(y)             x = new(T)
//	x = &place             x = place              place = x
//	x, y = F(a, b)         if x op y { goto L }   goto L
//
// An operand is a variable, a place built from *p, x.F and x[i], or T(x) between
// basic types. Every type, constant and function that
// it names is a compiled value, so yaegi declares no type and folds no constant.
package core

import (
	"fmt"
	"io"
	"reflect"

	"github.com/traefik/yaegi/interp"

	"github.com/queuebook/queuebook/kernel/internal/rtype"
)

// Program is a set of functions in the core language.
type Program struct {
	symbols   map[string]reflect.Value
	typeNames map[reflect.Type]string
	functions []function
}

type function struct {
	text string
	body *func([]reflect.Value) []reflect.Value
}

// NewProgram returns an empty program.
func NewProgram() *Program {
	return &Program{symbols: map[string]reflect.Value{}, typeNames: map[reflect.Type]string{}}
}

// Value returns a name for v. That must not be a nil pointer, which yaegi takes for a type.
func (p *Program) Value(v reflect.Value) string {
	name := fmt.Sprint("K", len(p.symbols))
	p.symbols[name] = v
	return name
}

// Type returns a name for t.
func (p *Program) Type(t reflect.Type) string {
	name, ok := p.typeNames[t]
	if !ok {
		name = fmt.Sprint("T", len(p.symbols))
		p.symbols[name], p.typeNames[t] = reflect.Zero(reflect.PointerTo(t)), name
	}
	return name
}

// Add adds a function, given from its parameter list on. Compile stores it in body.
func (p *Program) Add(text string, body *func([]reflect.Value) []reflect.Value) {
	p.functions = append(p.functions, function{text, body})
}

// Compile prepares the functions and runs none. Each program gets an interpreter
// of its own, so no cell can disturb another and the cost does not grow with the notebook.
func (p *Program) Compile() (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("yaegi: %v", r)
		}
	}()
	yaegi := interp.New(interp.Options{Stdout: io.Discard, Stderr: io.Discard})
	if err := yaegi.Use(interp.Exports{
		"host/host":                      p.symbols,
		"github.com/traefik/yaegi/yaegi": {"convert": reflect.ValueOf(conversion)},
	}); err != nil {
		return err
	}
	// One file a function: on a panic, yaegi searches the whole file once for each frame.
	header := `package cell; import . "host"; `
	for i, f := range p.functions {
		if _, err := yaegi.Eval(fmt.Sprintf("%sfunc F%d%s", header, i, f.text)); err != nil {
			return fmt.Errorf("yaegi: %w", err)
		}
		header = "package cell; "
	}
	compiled := yaegi.Symbols("cell")["cell"]
	for i, f := range p.functions {
		*f.body = rtype.Body(compiled[fmt.Sprint("F", i)])
	}
	return nil
}
