package symbols

import (
	"go/constant"
	"go/token"
	"go/types"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
)

func mustImport(t testing.TB, path string) *types.Package {
	t.Helper()
	pkg, err := Import(path)
	if err != nil {
		t.Fatal(err)
	}
	return pkg
}

func TestCheckerAndTablesHaveTheSameNames(t *testing.T) {
	for _, path := range Paths() {
		scope := mustImport(t, path).Scope()
		for _, name := range scope.Names() {
			var want bool
			switch obj := scope.Lookup(name).(type) {
			case *types.Var:
				want = true
			case *types.Func:
				want = obj.Signature().TypeParams().Len() == 0
			}
			if _, got := Value(path, name); got != want {
				t.Errorf("Value(%q, %q) found: %v", path, name, got)
			}
		}
		for _, entries := range []map[string]any{tableOf(path).Values, tableOf(path).Types} {
			for name := range entries {
				if scope.Lookup(name) == nil {
					t.Errorf("the checker lacks %s.%s", path, name)
				}
			}
		}
	}
}

func lookup(t testing.TB, path, name string) types.Object {
	t.Helper()
	obj := mustImport(t, path).Scope().Lookup(name)
	if obj == nil {
		t.Fatalf("no %s.%s", path, name)
	}
	return obj
}

func TestOffer(t *testing.T) {
	if !slices.IsSorted(Paths()) {
		t.Error("Paths is not sorted")
	}
	for _, path := range []string{"unsafe", "syscall", "plugin", "testing", "runtime/debug", "os/signal", "internal/poll", "nowhere"} {
		if _, err := Import(path); err == nil {
			t.Errorf("%s is on offer", path)
		}
	}
	for name, want := range map[string]string{
		"rand": "math/rand/v2", "template": "text/template", "json": "encoding/json",
		"mat": "gonum.org/v1/gonum/mat", "vg": "gonum.org/v1/plot/vg", "syscall": "",
	} {
		if got, ok := PathOf(name); got != want || ok != (want != "") {
			t.Errorf("PathOf(%q) = %q, %v", name, got, ok)
		}
	}
}

func TestSharedNamesAreSettledOnPurpose(t *testing.T) {
	seen := map[string]bool{}
	for _, path := range Paths() {
		name := mustImport(t, path).Name()
		if seen[name] && preferredPaths[name] == "" {
			t.Errorf("several packages are called %s: add one to preferredPaths", name)
		}
		seen[name] = true
	}
}

func TestConstantsAreExactAndOfThisPlatform(t *testing.T) {
	for _, c := range []struct {
		path, name, typ string
		want            constant.Value
	}{
		{"os", "PathSeparator", "untyped rune", constant.MakeInt64(os.PathSeparator)},
		{"os", "O_CREATE", "int", constant.MakeInt64(int64(os.O_CREATE))},
		{"os", "DevNull", "untyped string", constant.MakeString(os.DevNull)},
		{"path/filepath", "ListSeparator", "untyped rune", constant.MakeInt64(os.PathListSeparator)},
		{"runtime", "GOOS", "string", constant.MakeString(runtime.GOOS)},
		{"runtime", "GOARCH", "string", constant.MakeString(runtime.GOARCH)},
		{"time", "Hour", "time.Duration", constant.MakeInt64(3600e9)},
		{"math", "MaxUint64", "untyped int", constant.MakeUint64(math.MaxUint64)},
		{"math", "MaxFloat64", "untyped float", constant.MakeFloat64(math.MaxFloat64)},
		{"math", "SmallestNonzeroFloat64", "untyped float", constant.MakeFloat64(math.SmallestNonzeroFloat64)},
	} {
		got := lookup(t, c.path, c.name).(*types.Const)
		if got.Type().String() != c.typ || !constant.Compare(got.Val(), token.EQL, c.want) {
			t.Errorf("%v = %v, want %s %v", got, got.Val(), c.typ, c.want)
		}
	}
	const rounded = 3.141592653589793
	rest := constant.BinaryOp(lookup(t, "math", "Pi").(*types.Const).Val(), token.SUB, constant.MakeFromLiteral("3.141592653589793", token.FLOAT, 0))
	if got, _ := constant.Float64Val(rest); got != math.Pi-rounded {
		t.Errorf("Pi's digits past float64 are %g, want %g", got, math.Pi-rounded)
	}
}

func TestValuesAreLive(t *testing.T) {
	stdout, _ := Value("os", "Stdout")
	if stdout.Interface() != &os.Stdout {
		t.Error("os.Stdout is not given by address")
	}
	sqrt, _ := Value("math", "Sqrt")
	if got := sqrt.Interface().(func(float64) float64)(9); got != 3 {
		t.Errorf("Sqrt(9) = %v", got)
	}
}

func TestOneUniverseUnderConcurrentUse(t *testing.T) {
	var wg sync.WaitGroup
	for _, path := range Paths() {
		wg.Go(func() {
			pkg, err := Import(path)
			if err != nil {
				t.Error(err)
				return
			}
			for _, name := range pkg.Scope().Names() {
				obj := pkg.Scope().Lookup(name)
				Doc(obj)
				if named, ok := obj.Type().(*types.Named); ok {
					Type(named)
				}
			}
		})
	}
	wg.Wait()
	writer := lookup(t, "fmt", "Fprint").(*types.Func).Signature().Params().At(0)
	if writer.Type() != lookup(t, "io", "Writer").Type() {
		t.Error("fmt has an io.Writer of its own")
	}
	if FileSet().File(writer.Pos()) == nil {
		t.Error("position is not in FileSet")
	}
}

func TestDoc(t *testing.T) {
	const mat, distuv = "gonum.org/v1/gonum/mat", "gonum.org/v1/gonum/stat/distuv"
	member := func(path, owner, name string) types.Object {
		obj, _, _ := types.LookupFieldOrMethod(lookup(t, path, owner).Type(), true, nil, name)
		return obj
	}
	for want, obj := range map[string]types.Object{
		"Package mat ":    types.NewPkgName(token.NoPos, nil, "m", mustImport(t, mat)),
		"NewDense ":       lookup(t, mat, "NewDense"),
		"Dense ":          lookup(t, mat, "Dense"),
		"UnitNormal ":     lookup(t, distuv, "UnitNormal"),
		"Upper ":          lookup(t, mat, "Upper"),
		"Mul ":            member(mat, "Dense", "Mul"),
		"Dims ":           member(mat, "Vector", "Dims"),
		"Standard deviat": member(distuv, "Normal", "Sigma"),
	} {
		if got := Doc(obj); !strings.HasPrefix(got, want) {
			t.Errorf("Doc(%v) = %q, want %q...", obj, got, want)
		}
	}
	for _, obj := range []types.Object{nil, lookup(t, "fmt", "Println"), types.Universe.Lookup("len")} {
		if got := Doc(obj); got != "" {
			t.Errorf("Doc(%v) = %q", obj, got)
		}
	}
}

// BenchmarkImport measures first use, with all that a package depends on.
func BenchmarkImport(b *testing.B) {
	for _, name := range []string{"fmt", "os", "mat", "plotter", "http", "dist"} {
		path, _ := PathOf(name)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := (importer{"unsafe": types.Unsafe}).Import(path); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
