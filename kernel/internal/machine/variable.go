package machine

import (
	"fmt"
	"os"
	"reflect"
	"sync/atomic"

	"github.com/queuebook/queuebook/kernel/internal/engine"
)

// Variable is the storage of a top-level variable.
type Variable struct {
	Name     string
	Pointer  reflect.Value
	Identity *Identity
	declared atomic.Bool
	// Ready repeats declared for lowered code, which cannot do an atomic load.
	Ready bool
	// unread is an error that was assigned here and that nothing has looked at.
	unread atomic.Pointer[error]
}

// Declare notes that a declaration of the variable has run: ().
func (v *Variable) Declare([]reflect.Value) []reflect.Value {
	raise(&v.Ready)
	v.declared.Store(true)
	return nil
}

// Declared reports whether one has.
func (v *Variable) Declared() bool { return v.declared.Load() }

// FailUndeclared stops a cell that uses v before it has a value: ().
func (m *Machine) FailUndeclared(v *Variable) Op {
	return func([]reflect.Value) []reflect.Value {
		m.Abort(engine.Panic, fmt.Sprintf("%s is used before its declaration has run; declare it earlier, or run its cell again", v.Name))
		return nil
	}
}

// Assigned notes a store to a variable of type error: ().
func (v *Variable) Assigned([]reflect.Value) []reflect.Value {
	v.WarnIfUnread()
	if err, _ := v.Pointer.Elem().Interface().(error); err != nil {
		v.unread.Store(&err)
	}
	return nil
}

// Read notes a use of a variable of type error: ().
func (v *Variable) Read([]reflect.Value) []reflect.Value {
	v.unread.Store(nil)
	return nil
}

// Unread reports whether [Variable.WarnIfUnread] has something to say.
func (v *Variable) Unread() bool { return v.unread.Load() != nil }

// WarnIfUnread prints an error that would otherwise pass in silence.
func (v *Variable) WarnIfUnread() {
	if err := v.unread.Swap(nil); err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", v.Name, *err)
	}
}
