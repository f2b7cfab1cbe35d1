package plain

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"
	"time"
)

func TestAgreesWithFmt(t *testing.T) {
	type point struct {
		X, y float64
		D    time.Duration
		Err  error
	}
	for _, v := range []any{nil, 1, "a", 1e21, float32(0.1), 2i, []byte("ab"), [2]bool{}, []int(nil), errors.New("e"), big.NewFloat(1.5),
		point{1, 2, time.Second, nil}, &point{}, (*point)(nil), map[int]string{10: "a", 9: "b"}, map[[2]int]int{{10, 1}: 1, {9, 2}: 2}, []any{nil, "x"}} {
		if got, want := Sprint(v), fmt.Sprint(v); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestCycles(t *testing.T) {
	type node struct{ next *node }
	ring, list, self := &node{}, []any{nil}, map[string]any{}
	ring.next, list[0], self["me"] = ring, list, self
	for want, v := range map[string]any{"&{<cycle>}": ring, "[<cycle>]": list, "map[me:<cycle>]": self} {
		if got := Sprint(v); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestHugeValuesAreCut(t *testing.T) {
	var doubling any = 1
	for range 45 {
		doubling = []any{doubling, doubling}
	}
	long := make([]int, 1e6)
	long[len(long)-1] = 7
	for want, v := range map[string]any{"… 999,800 more … 0": long, " 7]": long, "more bytes … 待": strings.Repeat("待", 1e5), "1 more": doubling} {
		if got := Sprint(v); !strings.Contains(got, want) || len(got) > 2*maxOutput {
			t.Errorf("%d bytes that lack %q or are too many", len(got), want)
		}
	}
}
