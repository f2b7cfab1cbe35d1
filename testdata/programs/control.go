// Initialisation order, defer and recover, assignment order, and the edges of arithmetic.
package main

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
)

var first, second = note("first", third), note("second", 0)
var third = viaFunc()
var _ = note("blank", 0)
var fourth = note("fourth", 4)
var untouched [2]int

func viaFunc() int                { return fourth + 1 + untouched[0] }
func note(s string, n int) int    { fmt.Println(s, n); return n }
func init()                       { fmt.Println("init", first) }
func init()                       { fmt.Println("again") }
func pair() (int, string)         { return 1, "a" }
func spread(n int, s ...any) int  { return n + len(s) }
func blank() (_ int, _ string)    { defer func() { recover() }(); panic(0) }
func unnamed(int, string, _ bool) {}

type guard struct{ name string }

func (g guard) Rescue() { fmt.Println(g.name, recover()) }

type loud struct{}

func (*loud) Error() string { fmt.Println("asked"); return "loud" }

func indirect() { fmt.Println("indirect", recover()) }

func try(f func()) {
	defer func() {
		r := recover()
		err, _ := r.(error)
		var re runtime.Error
		fmt.Println(r, errors.As(err, &re))
	}()
	f()
}

func deep(n int) int {
	if n == 0 {
		panic("bottom")
	}
	return deep(n-1) + 1
}

func main() {
	try(func() { defer guard{"method"}.Rescue(); panic(1) })
	try(func() { var r interface{ Rescue() } = &guard{"interface"}; defer r.Rescue(); panic(2) })
	try(func() { f := guard{"value"}.Rescue; defer f(); panic(3) })
	try(func() { defer func() { indirect() }(); panic(4) })
	try(func() { defer recover(); panic(5) })
	try(func() { defer panic("second"); panic("first") })
	try(func() {
		defer func() { try(func() { panic("inner") }); fmt.Println(recover(), recover()) }()
		panic("outer")
	})
	try(func() { panic(nil) })
	try(func() { panic(&loud{}) })
	try(func() { var f func(); defer f(); fmt.Println("runs") })
	try(func() { deep(2000) })
	try(func() { var c chan int; close(c) })
	try(func() { c := make(chan int); close(c); c <- 1 })
	try(func() { _ = map[any]int{}[[]int{}] })
	try(func() { n := -1; _ = make([]int, n) })
	try(func() {
		var p *[3]int
		for i := range p {
			fmt.Print(i)
		}
		fmt.Print(len(p))
		_ = p[1]
	})
	try(func() { var p *guard; _ = &p.name })
	try(func() { var p *guard; _ = p.Rescue })
	try(func() { a, n := [3]int{}, 4; _ = a[1:n] })
	try(func() { a, n := []int{1}, 4; _ = a[0:1:n] })
	x, xs := 0, []int{0}
	try(func() { x, xs[3] = 1, 2 })
	fmt.Println(x, spread(pair()))
	fmt.Println(blank())
	unnamed(true, true, true)

	i, a := 0, []int{10, 20, 30}
	i, a[i] = 1, 99
	a[0], a[0] = 1, 2
	for i, a[i] = range a {
	}
	fmt.Println(i, a)
	array := [3]int{1, 2, 3}
	for i, v := range array {
		array[2] = 10
		x += i * v
	}
	for _, v := range &array {
		array[2] = 20
		x += v
	}
	bump := func() int { x++; return x }
	fmt.Println([]int{x, bump(), x}, x+bump(), map[int]int{1: bump()})

	var i8 int8 = math.MinInt8
	var u64 uint64 = math.MaxUint64
	minusOne, zero, shift := int8(-1), 0.0, 70
	fmt.Println(i8/minusOne, -i8, i8%minusOne, u64/3, u64>>1, ^u64, u64 > 1, 1<<shift, -8>>shift, float64(u64), float32(u64-1<<39), uint64(1e19+zero))
	nan := zero / zero
	fmt.Println(nan < 1, !(nan >= 1), nan != nan, min(nan, 1), max(-zero, zero), 1/min(-zero, zero), [1]float64{nan} == [1]float64{nan})
	var f32 float32 = 16777216
	var c64 complex64 = 0.1 + 0.2i
	fmt.Println(f32+1, f32*0.1, c64*c64, c64/complex(float32(zero), 0), string(rune(-1)), string(rune(955)), []rune("a\xffλ"))
	type flag bool
	var on flag = x > 0 && i < 100
	switch x := 5; on {
	case x > 9:
		fmt.Println("no")
	case true:
		fmt.Printf("%T\n", !on)
	}
	grid := map[[2]int][]*guard{{1, 2}: {{"a"}, 2: {"c"}}}
	grid[[2]int{1, 2}][0].name += "b"
	fmt.Println(grid[[2]int{1, 2}][0], len([...]string{5: "x"}), append([]byte("a"), "bc"...), *new(x > 0))

	var wg sync.WaitGroup
	var sum atomic.Int64
	for i := range 200 {
		wg.Go(func() { sum.Add(int64(i)) })
	}
	wg.Add(1)
	go func() { defer wg.Done(); defer func() { fmt.Println(recover()) }(); runtime.Goexit() }()
	wg.Wait()
	fmt.Println(sum.Load())
	for i, f := 0, func() {}; i < 2; i++ {
		f()
		f = func() { i += 5; fmt.Println(i) }
	}
}
