package params

import (
	"strings"
	"testing"

	"github.com/queuebook/queuebook/notebooks/internal/ipynb"
)

func TestLiterals(t *testing.T) {
	const refused = ""
	for _, c := range [][3]string{
		{"int", "010", "10"}, {"int", "-1_000", "-1000"}, {"uint8", "0xff", "255"},
		{"int", "4.5", refused}, {"int", "1+1", refused}, {"int8", "128", refused}, {"uint", "-1", refused}, {"int", "", refused},
		{"float64", "5", "5.0"}, {"float64", "1e-7", "1e-07"}, {"float32", "0.1", "0.1"},
		{"float64", "1/2", refused}, {"float64", "NaN", refused}, {"float64", "1e999", refused}, {"float64", "4,5", refused},
		{"bool", "True", "true"}, {"bool", "yes", refused},
		{"string", `a"; panic(1) //`, `"a\"; panic(1) //"`}, {"string", `"a\n"`, `"a\n"`}, {"string", "", `""`}, {"string", "'a'", `"'a'"`},
		{"time.Duration", "1m30s", "90 * time.Second"}, {"time.Duration", "20", refused},
		{"[]int", "1,2", "[]int{1, 2}"}, {"[]float64", "[1, 2.5]", "[]float64{1.0, 2.5}"}, {"[]int", "[]", "[]int{}"},
		{"[]string", `a, "b,c"`, `[]string{"a", "b,c"}`}, {"[]int", "[]int{1,-2} // x", refused}, {"[]int", "[]int{1,-2}", "[]int{1, -2}"},
		{"[]int", "1,f()", refused}, {"[]int", "[]int{f()}", refused}, {"[]int", "[]int{x}", refused}, {"[]int", "[]int{<-c}", refused},
		{"[][]int", "[][]int{{1}}", "[][]int{{1}}"}, {"main.site", `site{Name:"a"}`, `site{Name: "a"}`},
		{"dist.Erlang", "dist.Erlang{K:2}", "dist.Erlang{K: 2}"}, {"dist.Erlang", "dist.Gamma{}", refused},
		{"map[int]int", "map[int]int{f():1}", refused}, {"func()", "func(){}", refused},
	} {
		if got, err := literal(c[0], c[1]); got != c[2] || (err != nil) != (c[2] == refused) {
			t.Errorf("literal(%s, %q) = %q, %v; want %q", c[0], c[1], got, err, c[2])
		}
	}
}

func tagged(tag, source string) *ipynb.Cell {
	c := &ipynb.Cell{Type: ipynb.Code, Source: ipynb.Text(source)}
	c.Metadata.Set("tags", []string{tag})
	return c
}

const defaults = `import "fmt"
a, λ := 1, 2 // b := 3
var (
	c int
	d = s{a: x.a, f: func() int { return a }}
)
const k = 1
func f() { inner := 1 }
for i := 0; i < 1; i++ { local := i }
rate := 1.0; load := rate * 2`

func TestInjection(t *testing.T) {
	nb := &ipynb.Notebook{Cells: []*ipynb.Cell{tagged(defaultsTag, defaults), tagged(injectedTag, "old"), tagged("", "next")}}
	in, err := Inject(nb, []string{"λ=7", "c=1", "a=2"})
	if err == nil {
		err = in.Fill(func(string) (string, error) { return "int", nil })
	}
	if err != nil {
		t.Fatal(err)
	}
	if c := nb.Cells[1]; len(nb.Cells) != 3 || !Injected(c) || c.Source != "// Parameters\na = 2\nc = 1\nλ = 7" {
		t.Errorf("%d cells, and the second is %+v", len(nb.Cells), c)
	}
}

func TestRefusals(t *testing.T) {
	for arguments, want := range map[string]string{
		"b=1":     `unknown parameter "b": the parameters cell declares a, c, d, load, rate, λ`,
		"inner=1": "unknown", "local=1": "unknown", "i=1": "unknown", "f();a=1": "unknown",
		"a": "name=value", "a=1 a=2": "twice", "k=2": "constant", "rate=2": "computes load from rate",
	} {
		nb := &ipynb.Notebook{Cells: []*ipynb.Cell{tagged(defaultsTag, defaults)}}
		if _, err := Inject(nb, strings.Fields(arguments)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", arguments, err, want)
		}
	}
	if _, err := Inject(&ipynb.Notebook{}, []string{"a=1"}); err == nil || !strings.Contains(err.Error(), "has none") {
		t.Errorf("without a parameters cell: %v", err)
	}
}
