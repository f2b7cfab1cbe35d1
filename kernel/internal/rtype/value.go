package rtype

import (
	"reflect"
	"unsafe"
)

// value mirrors reflect.Value.
type value struct {
	typ  *header
	data unsafe.Pointer
	_    uintptr
}

// Relabel returns v with the type t, which must have the same kind and layout.
func Relabel(v reflect.Value, t reflect.Type) reflect.Value {
	(*value)(unsafe.Pointer(&v)).typ = headerOf(t)
	return v
}

// Direct reports whether an interface holds a t in its data word itself.
// Otherwise the word points to the value.
func Direct(t reflect.Type) bool { return headerOf(t).flags&flagDirect != 0 }

// Field returns field i of the addressable struct v, usable even if unexported.
func Field(v reflect.Value, i int) reflect.Value {
	field := v.Field(i)
	return reflect.NewAt(field.Type(), unsafe.Pointer(field.UnsafeAddr())).Elem()
}

// WordType is the type of the receiver that [Dispatch] returns.
var WordType = reflect.TypeFor[unsafe.Pointer]()

// Dispatch returns method i of the non-nil interface value v, and the receiver
// to call it with. The signature is the method's, after a parameter of
// [WordType]. Unlike reflect's Method, it also serves unexported methods.
func Dispatch(v reflect.Value, i int, signature reflect.Type) (fn, receiver reflect.Value) {
	const firstMethod = 3 * wordSize // after the interface type, the concrete type and its hash
	w := (*words)((*value)(unsafe.Pointer(&v)).data)
	// A func value points to a word that holds a code address, and the table is such words.
	fn = Relabel(someFunc, signature)
	(*value)(unsafe.Pointer(&fn)).data = unsafe.Add(w.table, firstMethod+uintptr(i)*wordSize)
	return fn, reflect.ValueOf(w.data)
}

var someFunc = reflect.ValueOf(func() {})

// madeFunc mirrors the closure that reflect.MakeFunc returns.
type madeFunc struct {
	_    [4]uintptr
	typ  *header
	body func([]reflect.Value) []reflect.Value
}

// Body returns what was passed to reflect.MakeFunc to make fn. Calling that
// saves turning the arguments into registers and back.
func Body(fn reflect.Value) func([]reflect.Value) []reflect.Value {
	return (*madeFunc)(closureOf(fn)).body
}

func closureOf(fn reflect.Value) unsafe.Pointer {
	boxed := fn.Interface()
	return (*words)(unsafe.Pointer(&boxed)).data
}

// MissingMethod names the first method of the interface type want that t lacks.
func MissingMethod(t, want reflect.Type) string {
	single := *(*interfaceType)(unsafe.Pointer(headerOf(want)))
	single.flags &^= flagUncommon
	for i := range want.NumMethod() {
		m := want.Method(i)
		single.methods = []interfaceMethod{Method{Name: m.Name, PkgPath: m.PkgPath, Type: m.Type}.describe()}
		if !t.Implements(single.reflectType()) {
			return m.Name
		}
	}
	return ""
}
