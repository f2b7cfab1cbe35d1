// Generic functions and types, and iterators.
package main

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"
)

type Node[K cmp.Ordered, V any] struct {
	key         K
	value       V
	left, right *Node[K, V]
}

func (n *Node[K, V]) Insert(k K, v V) *Node[K, V] {
	switch {
	case n == nil:
		return &Node[K, V]{key: k, value: v}
	case k < n.key:
		n.left = n.left.Insert(k, v)
	default:
		n.right = n.right.Insert(k, v)
	}
	return n
}

func (n *Node[A, B]) All() iter.Seq2[A, B] {
	return func(yield func(A, B) bool) {
		if n == nil {
			return
		}
		for k, v := range n.left.All() {
			if !yield(k, v) {
				return
			}
		}
		if yield(n.key, n.value) {
			n.right.All()(yield)
		}
	}
}

type Pair[A, B any] struct {
	First  A
	Second B
}

func (p Pair[A, B]) String() string   { return fmt.Sprintf("(%v, %v)", p.First, p.Second) }
func (p Pair[A, B]) Swap() Pair[B, A] { return Pair[B, A]{p.Second, p.First} }
func (Pair[_, _]) Arity() int         { return 2 }

type Named[T any] = Pair[string, T]
type Getter[T any] interface{ Get() T }
type Cell[T any] struct{ v T }

func (c Cell[T]) Get() T   { return c.v }
func (c *Cell[T]) Set(v T) { c.v = v }

type Wrapped struct{ Cell[float64] }

func build[T any, P interface {
	*T
	Set(float64)
}]() T {
	var t T
	P(&t).Set(2.5)
	return t
}

func half[T ~int | ~float64 | ~complex128](x T) T { return x/2 + T(1)/T(2) }
func size[T ~[2]int | ~[]int | ~string](x T) int  { return len(x) }
func tail[T ~string | ~[]byte](x T) (T, byte)     { return x[1:], x[0] }
func join[T fmt.Stringer](xs ...T) (s string) {
	for _, x := range xs {
		f := x.String
		s += f() + T.String(x)
	}
	return
}
func local[T any](v T) any {
	type holder struct{ v T }
	return holder{v}
}
func describe[T any](v any) string {
	switch v.(type) {
	case T:
		return "T"
	case []T, map[string]T:
		return "many"
	case int:
		return "int"
	}
	var zero T
	return fmt.Sprintf("not %T", zero)
}
func equal[T comparable](a, b T) bool { return a == b }

func search(grid [][]int) (at Pair[int, int], err error) {
	defer func() { at.First *= 10 }()
rows:
	for i, row := range slices.All(grid) {
		for j, v := range slices.All(row) {
			defer fmt.Print("d", v, " ")
			switch {
			case v < 0:
				continue rows
			case v == 0:
				goto missing
			case v == 5:
				return Pair[int, int]{i, j}, nil
			}
		}
	}
missing:
	return at, fmt.Errorf("none")
}

func try(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func main() {
	var root *Node[string, time.Duration]
	for i, w := range strings.Fields("m c x a") {
		root = root.Insert(w, time.Duration(i))
	}
	fmt.Println(maps.Collect(root.All()))
	next, stop := iter.Pull2(root.All())
	fmt.Println(next())
	stop()
	fmt.Println(next())
	p := Named[[]Cell[int]]{"a", nil}
	fmt.Printf("%v %T %T %d\n", p.Swap(), p, root.All(), p.Arity())
	var g Getter[float64] = build[Wrapped]()
	fmt.Printf("%v %T %+v\n", g.Get(), &g, g)
	fmt.Println(half(3), half(3.0), half(3i), size([2]int{}), size("abc"), join(time.Second), join[fmt.Stringer](p))
	fmt.Println(tail("ab"))
	fmt.Println(tail([]byte("ab")))
	fmt.Printf("%T %v %v\n", local(1), local(1) == local(1), local(1) == local(int8(1)))
	fmt.Println(describe[int](1), describe[string]([]string{}), describe[error](2.0), equal[any](1, 1.0))
	fmt.Printf("%T\n", Cell[struct {
		Wrapped
		size int `k:"v"`
		Next func(...any) interface{ hidden() }
	}]{})
	var f func(float64) float64 = half
	fmt.Println(f(1), slices.Collect(strings.SplitSeq("a,b", ",")), slices.Collect(slices.Chunk([]int{1, 2, 3}, 2)))
	fmt.Println(search([][]int{{-1, 5}, {1, 5}}))
	fmt.Println(search([][]int{{1, 0, 5}}))
	try(func() {
		for range func(yield func() bool) { yield(); yield() } {
			break
		}
	})
	try(func() {
		var kept func(int) bool
		for range func(yield func(int) bool) { kept = yield } {
		}
		kept(1)
	})
	try(func() {
		for range func(yield func() bool) { defer func() { recover() }(); yield() } {
			panic(1)
		}
	})
}
