// Recursive, embedded and oddly shaped types, seen through reflection and compiled interfaces.
package main

import (
	"bytes"
	"container/list"
	"encoding/gob"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"runtime"
	"sort"
	"strings"
	"sync"
	"text/template"
	"time"
)

type Tree struct {
	Kids   []Tree
	ByName map[string]Tree `json:",omitempty"`
	Next   *Tree           `json:"-"`
	walk   func(Tree) Tree
	feed   chan *Tree
}
type A struct{ b *B }
type B struct {
	a  A
	as [2]A
}
type State func(int) State
type Nest []Nest
type Dict map[string]Dict
type Loop *Loop
type Moment time.Time
type Span time.Duration
type Fn func(int, ...string) (int, error)
type Set map[int]struct{}
type Pipe chan int
type One struct{ p *int }
type Empty struct{}
type Big struct {
	A [40]float64
	S string
}
type Byte byte
type Failure error

func (f Fn) Twice() int                     { n, _ := f(2, "a", "b"); return n }
func (s Set) String() string                { return fmt.Sprint("set of ", len(s)) }
func (p Pipe) String() string               { return fmt.Sprint("pipe of ", cap(p)) }
func (o One) String() string                { return fmt.Sprint("one ", *o.p) }
func (Empty) Error() string                 { return "empty" }
func (m Moment) String() string             { return time.Time(m).Format("15:04") }
func (s Span) MarshalText() ([]byte, error) { return []byte(time.Duration(s).String()), nil }
func (s *Span) UnmarshalText(b []byte) error {
	d, err := time.ParseDuration(string(b))
	*s = Span(d)
	return err
}
func (b Big) Mix(i8 int8, f32 float32, c complex128, s string, more Big, rest ...float64) (Big, float32, string) {
	b.A[39] += more.A[39] + rest[1] + real(c) + float64(i8)
	return b, f32 * 2, s + b.S
}

type mixer interface {
	Mix(int8, float32, complex128, string, Big, ...float64) (Big, float32, string)
}

type counter struct {
	sync.Mutex
	*bytes.Buffer
	io.Closer
	time.Duration
	n int
}
type inner struct{ Depth int }

func (i *inner) Grow()      { i.Depth++ }
func (i inner) Read() int   { return i.Depth }
func (i inner) hidden() int { return -i.Depth }

type middle struct{ *inner }
type outer struct {
	middle
	_ int
	_ string
}
type upper struct{ io.Writer }

func (u upper) Write(p []byte) (int, error) { return u.Writer.Write(bytes.ToUpper(p)) }

type reversed struct{ sort.Interface }

func (r reversed) Less(i, j int) bool { return r.Interface.Less(j, i) }

type Money int

func (m Money) Format(f fmt.State, verb rune) { fmt.Fprintf(f, "$%d%c", int(m), verb) }
func (m Money) Double() Money                 { return 2 * m }

type nilSafe struct{ n int }

func (p *nilSafe) String() string { return fmt.Sprint(p.n) }

type angry int

func (angry) String() string { panic("no") }

type key struct {
	s string
	f float64
	v any
}

func main() {
	t := Tree{Kids: []Tree{{}, {ByName: map[string]Tree{"a": {}}}}}
	text, err := json.Marshal(t)
	fmt.Printf("%s %v %+v\n", text, err, t)
	fmt.Printf("%#v %T %T %T\n", B{}, Loop(nil), State(nil), struct {
		inner
		X int `k:"v"`
	}{})
	fmt.Println(Nest{{}, {{}, nil}}, Dict{"a": {"b": nil}}, reflect.DeepEqual(t, t.Kids[0]))
	var s State
	s = func(n int) State { fmt.Print(n); return s }
	s(1)(2)(3)
	var l Loop
	l = &l
	fmt.Println(**l == l)

	seven := 7
	fmt.Println(Fn(func(n int, s ...string) (int, error) { return n * len(s), nil }).Twice(), Set{1: {}}, make(Pipe, 3), One{&seven}, Empty{}, &One{&seven})
	fmt.Println(Moment(time.Date(2020, 1, 2, 3, 4, 0, 0, time.UTC)), string([]Byte{104, 105}), []Byte("hi"), Failure(Empty{}))
	var spans map[Span][]Span
	fmt.Println(json.Unmarshal([]byte(`{"1s":["2m"]}`), &spans), spans)

	var m mixer = Big{S: "!"}
	big, f, str := m.Mix(-1, 1.5, 2+1i, "x", Big{A: [40]float64{39: 10}}, 0, 100)
	fmt.Println(big.A[39], f, str)
	out := reflect.TypeOf(Money(0)).Method(0).Func.Call([]reflect.Value{reflect.ValueOf(Money(4))})
	fmt.Printf("%v %x %d\n", out[0], []Money{1}, reflect.TypeOf(&outer{}).NumMethod())

	c := &counter{Buffer: new(bytes.Buffer), Closer: io.NopCloser(nil), Duration: time.Minute}
	var locker sync.Locker = c
	locker.Lock()
	fmt.Fprint(c, "abc")
	c.Unlock()
	var rwc io.ReadWriteCloser = c
	fmt.Println(c.Len(), c.Seconds(), rwc.Close())

	o := outer{middle: middle{&inner{1}}}
	o.Grow()
	outer.Grow(o)
	(*outer).Grow(&o)
	var h interface{ hidden() int } = o
	fmt.Println(o.Depth, any(o).(interface{ Read() int }).Read(), h.hidden(), o == o)
	fmt.Printf("%T %T\n", &h, reflect.TypeOf(o).Field(0).Anonymous)
	fmt.Fprintln(upper{os.Stdout}, "loud")
	xs := []int{2, 3, 1}
	sort.Sort(reversed{sort.IntSlice(xs)})
	fmt.Println(xs, (*nilSafe)(nil), angry(1), errors.Is(fmt.Errorf("%w", Empty{}), Empty{}))

	template.Must(template.New("").Parse("{{.Double}} {{.Double.Double}}\n")).Execute(os.Stdout, Money(3))
	type Row struct {
		XMLName xml.Name `xml:"row"`
		N       int      `xml:"n,attr"`
	}
	text, _ = xml.Marshal(Row{N: 2})
	var buffer bytes.Buffer
	var back Row
	fmt.Println(string(text), gob.NewEncoder(&buffer).Encode(Row{N: 5}), gob.NewDecoder(&buffer).Decode(&back), back.N)

	counts, queue := map[key]int{}, list.New()
	for i := range 3000 {
		counts[key{strings.Repeat("k", i%5), float64(i % 2), Money(i % 3)}]++
		queue.PushBack(&Tree{Next: &Tree{Kids: make([]Tree, i%4)}})
	}
	runtime.GC()
	kids := 0
	for e := queue.Front(); e != nil; e = e.Next() {
		kids += len(e.Value.(*Tree).Next.Kids)
	}
	fmt.Println(len(counts), kids, reflect.ValueOf(counts).MapIndex(reflect.ValueOf(key{"k", 1, Money(1)})))
}
