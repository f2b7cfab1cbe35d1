package rtype

import (
	"fmt"
	"reflect"
	"runtime"
	"sync"
	"unsafe"
)

// Verify reports whether the Go runtime has the layouts that this package assumes.
func Verify() error { return verified() }

var verified = sync.OnceValue(func() error {
	if !descriptorsMatch() || !methodsWork() {
		return fmt.Errorf("the evaluator does not know the type layout of %s; build Queuebook with Go 1.26", runtime.Version())
	}
	return nil
})

// One compiled type of each descriptor size, each with an uncommon part.
type (
	probeInt       int
	probeSlice     []int
	probeFunc      func()
	probeChan      chan int
	probeArray     [2]int
	probeMap       map[int]int
	probeStruct    struct{ A, B int }
	probeInterface interface{ Probe() }
)

// descriptorsMatch only reads, so it is safe under any layout.
func descriptorsMatch() bool {
	want := headerOf(reflect.TypeFor[probeInt]()).uncommon().pkgPath
	for _, t := range []reflect.Type{
		reflect.TypeFor[probeSlice](), reflect.TypeFor[probeFunc](), reflect.TypeFor[probeChan](), reflect.TypeFor[probeArray](),
		reflect.TypeFor[probeMap](), reflect.TypeFor[probeStruct](), reflect.TypeFor[probeInterface](),
	} {
		h := headerOf(t)
		if h.size != t.Size() || h.flags&(flagUncommon|flagNamed) != flagUncommon|flagNamed || h.uncommon().pkgPath != want {
			return false
		}
	}
	made := reflect.MakeFunc(reflect.TypeFor[func()](), nil)
	return (*madeFunc)(closureOf(made)).typ == headerOf(made.Type()) &&
		unsafe.Sizeof(value{}) == unsafe.Sizeof(made) &&
		Direct(reflect.TypeFor[probeMap]()) && !Direct(reflect.TypeFor[probeInt]())
}

func methodsWork() bool {
	entry, err := NewEntry(reflect.ValueOf(func(n *int) string { return fmt.Sprint("probe ", *n) }))
	if err != nil {
		return false
	}
	b := New(Spec{Text: "main.probe", PkgPath: "main", Shape: reflect.TypeFor[int](), PointerMethods: 1})
	b.SetMethods(nil, []Method{{Name: "String", Type: reflect.TypeFor[func() string](), ByValue: entry, ByWord: entry}})
	p := reflect.New(b.Type())
	p.Elem().SetInt(7)
	stringer, ok := p.Interface().(fmt.Stringer)
	if !ok {
		return false
	}
	fn, receiver := Dispatch(reflect.ValueOf(&stringer).Elem(), 0, reflect.TypeFor[func(unsafe.Pointer) string]())
	return fmt.Sprintf("%T %s", stringer, fn.Call([]reflect.Value{receiver})[0]) == "*main.probe probe 7"
}
