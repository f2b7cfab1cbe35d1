package generic

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	ourcmp "github.com/queuebook/queuebook/kernel/internal/generic/std/cmp"
	ourmaps "github.com/queuebook/queuebook/kernel/internal/generic/std/maps"
	ourslices "github.com/queuebook/queuebook/kernel/internal/generic/std/slices"
)

// numbers has a NaN and two zeros, which show how ties are ordered.
var numbers = []float64{0, math.Copysign(0, -1), math.NaN(), 1, 1.5, 2, 2.5, 3, -1, math.Inf(1)}

type (
	list   []float64
	dict   map[float64]float64
	minute float64
)

// trial makes arguments from seeded choices, so that both versions of a
// function get equal ones, and writes down all that can be observed of a call.
type trial struct {
	choose func(n int) int
	array  reflect.Value // behind the first slice, which later ones may overlap
	log    strings.Builder
}

func (tr *trial) argument(t reflect.Type) reflect.Value {
	switch t.Kind() {
	case reflect.Int:
		return reflect.ValueOf(tr.choose(10) - 1)
	case reflect.String:
		return reflect.ValueOf(fmt.Sprint(tr.choose(20)))
	case reflect.Float64:
		return reflect.ValueOf(numbers[tr.choose(len(numbers))]).Convert(t)
	case reflect.Slice:
		return tr.slice(t)
	case reflect.Map:
		if tr.choose(8) == 0 {
			return reflect.Zero(t)
		}
		m := reflect.MakeMap(t)
		for range tr.choose(4) {
			key := reflect.ValueOf(float64(tr.choose(3)))
			m.SetMapIndex(key, tr.argument(t.Elem()))
		}
		return m
	}
	if t.NumOut() == 0 {
		return tr.sequence(t)
	}
	return tr.callback(t)
}

func (tr *trial) slice(t reflect.Type) reflect.Value {
	if tr.choose(8) == 0 {
		return reflect.Zero(t)
	}
	array := tr.array
	if !array.IsValid() || !array.CanConvert(t) || tr.choose(2) == 0 {
		size := tr.choose([]int{3, 12, 12, 150}[tr.choose(4)])
		array = reflect.MakeSlice(t, size, size)
		for i := range size {
			array.Index(i).Set(tr.argument(t.Elem()))
		}
	}
	end := array.Len() - tr.choose(array.Len()/2+1)
	if !tr.array.IsValid() {
		tr.array = array
		return array.Slice(0, end)
	}
	return array.Slice(tr.choose(end+1), end).Convert(t)
}

func (tr *trial) sequence(t reflect.Type) reflect.Value {
	items := make([][]reflect.Value, tr.choose(40))
	for i := range items {
		for in := range t.In(0).Ins() {
			item := tr.argument(in)
			if t.In(0).NumIn() == 2 && math.IsNaN(item.Float()) {
				item = reflect.Zero(in) // NaN keys print in no fixed order
			}
			items[i] = append(items[i], item)
		}
	}
	return reflect.MakeFunc(t, func(yield []reflect.Value) []reflect.Value {
		for _, item := range items {
			if !yield[0].Call(item)[0].Bool() {
				break
			}
		}
		return nil
	})
}

// callback returns a comparison with ties, or a predicate, that logs its calls.
func (tr *trial) callback(t reflect.Type) reflect.Value {
	return reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value {
		a, b := args[0].Float(), 1.0
		if len(args) > 1 {
			b = args[1].Float()
		}
		if tr.array.IsValid() { // a map's entries come in no fixed order
			fmt.Fprintf(&tr.log, "f(%v,%v) ", a, b)
		}
		order := 3 * cmp.Compare(math.Floor(a), math.Floor(b))
		if t.Out(0).Kind() == reflect.Bool {
			return []reflect.Value{reflect.ValueOf(order == 0)}
		}
		return []reflect.Value{reflect.ValueOf(order)}
	})
}

func (tr *trial) describe(v reflect.Value) string {
	switch v.Kind() {
	case reflect.Slice:
		shared := v.Cap() > 0 && tr.array.IsValid() && v.Pointer() == tr.array.Pointer()
		return fmt.Sprintf("%#v len %d shared %v", v.Slice(0, v.Cap()), v.Len(), shared)
	case reflect.Func:
		if v.Type().NumOut() > 0 {
			return ""
		}
		var items []string
		limit := tr.choose(20)
		for range 2 { // an iterator can be used again
			count := 0
			v.Call([]reflect.Value{reflect.MakeFunc(v.Type().In(0), func(args []reflect.Value) []reflect.Value {
				item := ""
				for _, arg := range args {
					item += tr.describe(arg) + " "
				}
				items = append(items, item)
				count++
				return []reflect.Value{reflect.ValueOf(count <= limit)}
			})})
		}
		if !tr.array.IsValid() { // a map's entries come in no fixed order
			if slices.Sort(items); limit < 3 {
				return fmt.Sprint(len(items))
			}
		}
		return fmt.Sprint(items)
	}
	return fmt.Sprintf("%#v", v)
}

func observe(function any, choose func(int) int) string {
	tr, f := &trial{choose: choose}, reflect.ValueOf(function)
	var args, results []reflect.Value
	for in := range f.Type().Ins() {
		args = append(args, tr.argument(in))
	}
	fmt.Fprintln(&tr.log, "panic:", panicOf(func() {
		if f.Type().IsVariadic() {
			results = f.CallSlice(args)
		} else {
			results = f.Call(args)
		}
	}))
	for _, v := range append(results, args...) {
		fmt.Fprintln(&tr.log, tr.describe(v))
	}
	return tr.log.String()
}

func TestSameAsTheOriginals(t *testing.T) {
	for name, pair := range map[string][2]any{
		"cmp.Compare":             {ourcmp.Compare[float64], cmp.Compare[float64]},
		"cmp.Less":                {ourcmp.Less[float64], cmp.Less[float64]},
		"cmp.Or":                  {ourcmp.Or[float64], cmp.Or[float64]},
		"maps.All":                {ourmaps.All[dict], maps.All[dict]},
		"maps.Keys":               {ourmaps.Keys[dict], maps.Keys[dict]},
		"maps.Values":             {ourmaps.Values[dict], maps.Values[dict]},
		"maps.Insert":             {ourmaps.Insert[dict], maps.Insert[dict]},
		"maps.Collect":            {ourmaps.Collect[float64, float64], maps.Collect[float64, float64]},
		"maps.Clone":              {ourmaps.Clone[dict], maps.Clone[dict]},
		"maps.Copy":               {ourmaps.Copy[dict, dict], maps.Copy[dict, dict]},
		"maps.DeleteFunc":         {ourmaps.DeleteFunc[dict], maps.DeleteFunc[dict]},
		"maps.Equal":              {ourmaps.Equal[dict, dict], maps.Equal[dict, dict]},
		"maps.EqualFunc":          {ourmaps.EqualFunc[dict, dict], maps.EqualFunc[dict, dict]},
		"slices.All":              {ourslices.All[list], slices.All[list]},
		"slices.Backward":         {ourslices.Backward[list], slices.Backward[list]},
		"slices.Values":           {ourslices.Values[list], slices.Values[list]},
		"slices.Chunk":            {ourslices.Chunk[list], slices.Chunk[list]},
		"slices.AppendSeq":        {ourslices.AppendSeq[list], slices.AppendSeq[list]},
		"slices.Collect":          {ourslices.Collect[float64], slices.Collect[float64]},
		"slices.Index":            {ourslices.Index[list], slices.Index[list]},
		"slices.IndexFunc":        {ourslices.IndexFunc[list], slices.IndexFunc[list]},
		"slices.Contains":         {ourslices.Contains[list], slices.Contains[list]},
		"slices.ContainsFunc":     {ourslices.ContainsFunc[list], slices.ContainsFunc[list]},
		"slices.BinarySearch":     {ourslices.BinarySearch[list], slices.BinarySearch[list]},
		"slices.BinarySearchFunc": {ourslices.BinarySearchFunc[list, float64, float64], slices.BinarySearchFunc[list, float64, float64]},
		"slices.Equal":            {ourslices.Equal[list], slices.Equal[list]},
		"slices.EqualFunc":        {ourslices.EqualFunc[list, list], slices.EqualFunc[list, list]},
		"slices.Compare":          {ourslices.Compare[list], slices.Compare[list]},
		"slices.CompareFunc":      {ourslices.CompareFunc[list, list], slices.CompareFunc[list, list]},
		"slices.Max":              {ourslices.Max[list], slices.Max[list]},
		"slices.Min":              {ourslices.Min[list], slices.Min[list]},
		"slices.MaxFunc":          {ourslices.MaxFunc[list], slices.MaxFunc[list]},
		"slices.MinFunc":          {ourslices.MinFunc[list], slices.MinFunc[list]},
		"slices.Clip":             {ourslices.Clip[list], slices.Clip[list]},
		"slices.Clone":            {ourslices.Clone[list], slices.Clone[list]},
		"slices.Grow":             {ourslices.Grow[list], slices.Grow[list]},
		"slices.Concat":           {ourslices.Concat[list], slices.Concat[list]},
		"slices.Repeat":           {ourslices.Repeat[list], slices.Repeat[list]},
		"slices.Insert":           {ourslices.Insert[list], slices.Insert[list]},
		"slices.Delete":           {ourslices.Delete[list], slices.Delete[list]},
		"slices.Replace":          {ourslices.Replace[list], slices.Replace[list]},
		"slices.DeleteFunc":       {ourslices.DeleteFunc[list], slices.DeleteFunc[list]},
		"slices.Compact":          {ourslices.Compact[list], slices.Compact[list]},
		"slices.CompactFunc":      {ourslices.CompactFunc[list], slices.CompactFunc[list]},
		"slices.Reverse":          {ourslices.Reverse[list], slices.Reverse[list]},
		"slices.Sort":             {ourslices.Sort[list], slices.Sort[list]},
		"slices.SortFunc":         {ourslices.SortFunc[list], slices.SortFunc[list]},
		"slices.SortStableFunc":   {ourslices.SortStableFunc[list], slices.SortStableFunc[list]},
		"slices.IsSorted":         {ourslices.IsSorted[list], slices.IsSorted[list]},
		"slices.IsSortedFunc":     {ourslices.IsSortedFunc[list], slices.IsSortedFunc[list]},
		"slices.Sorted":           {ourslices.Sorted[float64], slices.Sorted[float64]},
		"slices.SortedFunc":       {ourslices.SortedFunc[float64], slices.SortedFunc[float64]},
		"slices.SortedStableFunc": {ourslices.SortedStableFunc[float64], slices.SortedStableFunc[float64]},
		"slices.Sort int":         {ourslices.Sort[[]int], slices.Sort[[]int]},
		"slices.Sort string":      {ourslices.Sort[[]string], slices.Sort[[]string]},
		"slices.Sort minute":      {ourslices.Sort[[]minute], slices.Sort[[]minute]},
	} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			seed := rapid.Uint64().Draw(t, "seed")
			for stream := range uint64(5) {
				got := observe(pair[0], rand.New(rand.NewPCG(seed, stream)).IntN)
				want := observe(pair[1], rand.New(rand.NewPCG(seed, stream)).IntN)
				if got != want {
					t.Fatalf("got\n%s\nwant\n%s", got, want)
				}
			}
		}))
	}
}
