package generic

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	ourerrors "github.com/queuebook/queuebook/kernel/internal/generic/std/errors"
	ouriter "github.com/queuebook/queuebook/kernel/internal/generic/std/iter"
	ourrand "github.com/queuebook/queuebook/kernel/internal/generic/std/math/rand/v2"
	ourreflect "github.com/queuebook/queuebook/kernel/internal/generic/std/reflect"
	ourslices "github.com/queuebook/queuebook/kernel/internal/generic/std/slices"
	oursync "github.com/queuebook/queuebook/kernel/internal/generic/std/sync"
)

// panicOf runs f and says how it ended.
func panicOf(f func()) string {
	ending := make(chan string)
	go func() {
		how := "Goexit"
		defer func() { ending <- fmt.Sprint(how, recover()) }()
		f()
		how = "return"
	}()
	return <-ending
}

func same(t rapid.TB, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

type pullFunc func(iter.Seq2[int, int]) (func() (int, int, bool), func())

// single lets a Pull be tested as a Pull2.
func single(pull func(iter.Seq[int]) (func() (int, bool), func())) pullFunc {
	return func(seq iter.Seq2[int, int]) (func() (int, int, bool), func()) {
		next, stop := pull(func(yield func(int) bool) { seq(func(k, _ int) bool { return yield(k) }) })
		return func() (int, int, bool) { k, ok := next(); return k, 0, ok }, stop
	}
}

func TestPull(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		steps := rapid.SliceOf(rapid.SampledFrom([]string{"yield", "yield", "yield", "panic", "Goexit", "next"})).Draw(t, "steps")
		calls := rapid.SliceOf(rapid.SampledFrom([]string{"next", "next", "next", "stop"})).Draw(t, "calls")
		trace := func(pull pullFunc) (log []string) {
			var next func() (int, int, bool)
			next, stop := pull(func(yield func(int, int) bool) {
				defer func() { log = append(log, "ended") }()
				for i, step := range steps {
					switch step {
					case "yield":
						more := yield(i+1, -i)
						log = append(log, fmt.Sprint("yield ", more))
						if !more {
							return
						}
					case "panic":
						panic(i)
					case "Goexit":
						runtime.Goexit()
					case "next":
						next()
					}
				}
			})
			for _, call := range append(calls, "stop") {
				result := call
				ending := panicOf(func() {
					if call == "stop" {
						stop()
					} else {
						result = fmt.Sprint(next())
					}
				})
				log = append(log, result, ending)
			}
			return log
		}
		same(t, trace(ouriter.Pull2), trace(iter.Pull2))
		same(t, trace(single(ouriter.Pull)), trace(single(iter.Pull)))
	})
}

// convertible is an error whose As method yields a *fs.PathError.
type convertible struct{ error }

func (c convertible) As(target any) bool {
	p, ok := target.(**fs.PathError)
	if ok {
		*p = &fs.PathError{Op: "converted", Err: c.error}
	}
	return ok
}

func drawError(t *rapid.T, depth int) error {
	if depth == 0 {
		return rapid.SampledFrom([]error{nil, io.EOF, convertible{io.EOF}}).Draw(t, "leaf")
	}
	inner := drawError(t, depth-1)
	return rapid.SampledFrom([]error{
		inner, fmt.Errorf("wrapped: %w", inner), errors.Join(inner, drawError(t, depth-1)),
		&fs.PathError{Op: fmt.Sprint(depth), Err: inner},
	}).Draw(t, "node")
}

func pair[T any](v T, ok bool) [2]any { return [2]any{v, ok} }

func TestAsType(t *testing.T) {
	type timeout interface {
		error
		Timeout() bool
	}
	rapid.Check(t, func(t *rapid.T) {
		err := drawError(t, 3)
		same(t, pair(ourerrors.AsType[*fs.PathError](err)), pair(errors.AsType[*fs.PathError](err)))
		same(t, pair(ourerrors.AsType[convertible](err)), pair(errors.AsType[convertible](err)))
		same(t, pair(ourerrors.AsType[timeout](err)), pair(errors.AsType[timeout](err)))
	})
}

func TestOnce(t *testing.T) {
	for _, body := range []func(){func() {}, func() { panic("no") }, runtime.Goexit} {
		trace := func(one func(func() int) func() int, two func(func() (int, int)) func() (int, int)) (log []any) {
			calls := 0
			f := one(func() int { calls++; body(); return calls })
			g := two(func() (int, int) { calls++; body(); return calls, -calls })
			for range 3 {
				var a, b, c int
				endings := panicOf(func() { a = f() }) + panicOf(func() { b, c = g() })
				log = append(log, endings, a, b, c, calls)
			}
			return log
		}
		same(t, trace(oursync.OnceValue, oursync.OnceValues), trace(sync.OnceValue, sync.OnceValues))
	}
}

func TestN(t *testing.T) {
	seen := map[time.Duration]bool{}
	for range 1000 {
		seen[ourrand.N(time.Duration(3))] = true
	}
	same(t, seen, map[time.Duration]bool{0: true, 1: true, 2: true})
	for _, n := range []int8{0, -1} {
		same(t, panicOf(func() { ourrand.N(n) }), panicOf(func() { rand.N(n) }))
	}
}

func sameReflection[T any](t *testing.T) {
	same(t, ourreflect.TypeFor[T](), reflect.TypeFor[T]())
	fields := reflect.ValueOf(struct {
		Nil, Set error
		Any      any
		hidden   int
	}{Set: io.EOF, Any: 1, hidden: 1})
	for _, v := range []reflect.Value{{}, reflect.ValueOf(1), reflect.ValueOf(time.Hour), fields.Field(0), fields.Field(1), fields.Field(2), fields.Field(3)} {
		var got, want [2]any
		same(t, panicOf(func() { got = pair(ourreflect.TypeAssert[T](v)) }), panicOf(func() { want = pair(reflect.TypeAssert[T](v)) }))
		same(t, got, want)
	}
}

func TestReflect(t *testing.T) {
	sameReflection[int](t)
	sameReflection[any](t)
	sameReflection[error](t)
	sameReflection[fmt.Stringer](t)
}

func TestOverflowingLengths(t *testing.T) {
	huge := make([]struct{}, math.MaxInt)
	same(t, panicOf(func() { ourslices.Repeat(huge, 2) }), panicOf(func() { _ = slices.Repeat(huge, 2) }))
	same(t, panicOf(func() { ourslices.Concat(huge, huge) }), panicOf(func() { _ = slices.Concat(huge, huge) }))
}
