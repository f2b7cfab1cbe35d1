package machine

import (
	"fmt"
	"reflect"
)

// runtimeError is a runtime.Error, worded as the Go runtime words it.
type runtimeError string

func (e runtimeError) Error() string { return string(e) }
func (runtimeError) RuntimeError()   {}

func runtimeErrorf(format string, args ...any) runtimeError {
	return runtimeError("runtime error: " + fmt.Sprintf(format, args...))
}

const errNilPointer runtimeError = "runtime error: invalid memory address or nil pointer dereference"

// FailNil panics for a nil pointer, function or interface: ().
func FailNil([]reflect.Value) []reflect.Value { panic(errNilPointer) }

// FailDivide panics for an integer division by zero: ().
func FailDivide([]reflect.Value) []reflect.Value { panic(runtimeErrorf("integer divide by zero")) }

// FailShift panics for a negative shift count: ().
func FailShift([]reflect.Value) []reflect.Value { panic(runtimeErrorf("negative shift amount")) }

// FailIndex panics for an index out of range: (index, length or the thing indexed).
func FailIndex(args []reflect.Value) []reflect.Value {
	index, length := args[0].Int(), args[1]
	if index < 0 {
		panic(runtimeErrorf("index out of range [%d]", index))
	}
	if length.Kind() != reflect.Int {
		length = reflect.ValueOf(length.Len())
	}
	panic(runtimeErrorf("index out of range [%d] with length %d", index, length.Int()))
}

// The states of a loop over a function. Greater values stand for jumps out of it.
const (
	LoopReady = iota
	LoopInBody
	LoopOver
	LoopFirstJump
)

// FailYield panics for an iterator that calls yield when it must not: (state).
func FailYield(args []reflect.Value) []reflect.Value {
	after := "function for loop body returned false"
	switch args[0].Int() {
	case LoopInBody:
		after = "loop body panic"
	case LoopOver:
		after = "whole loop exit"
	}
	panic(runtimeErrorf("range function continued iteration after %s", after))
}

// FailSwallowed panics for an iterator that hid its loop body's panic: ().
func FailSwallowed([]reflect.Value) []reflect.Value {
	panic(runtimeErrorf("range function recovered a loop body panic and did not resume panicking"))
}

// checkBounds panics unless 0 <= low <= high <= limit <= size, testing from the right as Go does.
func checkBounds(bounds []int, size int, sizeName string) {
	shapes := map[int][][2]string{
		2: {{"[%d:]", "[%d:%d]"}, {"[:%d]", "[:%d] with " + sizeName + " %d"}},
		3: {{"[%d::]", "[%d:%d:]"}, {"[:%d:]", "[:%d:%d]"}, {"[::%d]", "[::%d] with " + sizeName + " %d"}},
	}[len(bounds)]
	for i := len(bounds) - 1; i >= 0; i-- {
		switch {
		case bounds[i] < 0:
			panic(runtimeErrorf("slice bounds out of range "+shapes[i][0], bounds[i]))
		case bounds[i] > size:
			panic(runtimeErrorf("slice bounds out of range "+shapes[i][1], bounds[i], size))
		}
		size = bounds[i]
	}
}
