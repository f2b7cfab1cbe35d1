package queueing_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/queuebook/queuebook/queueing"
)

func TestErlangKnownValues(t *testing.T) {
	for i, c := range []struct{ got, want float64 }{
		{queueing.ErlangB(1, 0.5), 1.0 / 3},
		{queueing.ErlangB(144, 143), 0.059622533163802},
		{queueing.ErlangB(100, 20), 2.7996663254991e-37},
		{queueing.ErlangB(50, 500), 0.90022113340599},
		{queueing.ErlangB(1000000, 999000), 0.00028742137577687},
		{queueing.ErlangB(0, 5), 1},
		{queueing.ErlangB(5, 0), 0},
		{queueing.ErlangB(queueing.Infinite, 1e30), 0},
		{queueing.ErlangB(1000, math.MaxFloat64), 1},
		{queueing.ErlangB(100000, math.MaxFloat64), 1},
		{queueing.ErlangB(100000, 5e-324), 0},
		{queueing.ErlangBReal(12.5, 10), 0.10102942320294},
		{queueing.ErlangBReal(1e-300, 0.5), 1},
		{queueing.ErlangC(10, 7), 0.22173121588382},
		{queueing.ErlangC(1000000, 999000), 0.22330339029134},
		{queueing.ErlangC(14, 15.9), 1},
		{queueing.ErlangC(queueing.Infinite, 3), 0},
		{queueing.ErlangBLoad(1, 0.01), 1.0 / 99},
		{queueing.ErlangBLoad(15, 0.01), 8.1080427971845},
		{queueing.ErlangBLoad(100, 0.001), 75.241982672459},
		{queueing.ErlangBLoad(5000, 0.2), 6245.0197189217},
		{float64(queueing.ErlangBServers(90, 0.01)), 107},
		{float64(queueing.ErlangBServers(0, 0.01)), 0},
		{float64(queueing.ErlangCServers(7, 0.2)), 11},
	} {
		near(t, "case "+string(rune('A'+i)), c.got, c.want, accuracy)
	}
}

func TestErlangBRecursion(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := logUniform(t, "servers", -2, 7)
		a := max(c+math.Sqrt(c)*rapid.Float64Range(-20, 20).Draw(t, "excess"), c/10)
		b := queueing.ErlangBReal(c, a)
		near(t, "B(c+1)", queueing.ErlangBReal(c+1, a), a*b/(c+1+a*b), accuracy)
	})
}

func TestErlangInversesUndoEachOther(t *testing.T) {
	for _, servers := range []int{1, 2, 3, 30, 500, 4999, 5000, 1e6, 1e9} {
		for _, p := range []float64{5e-324, 1e-280, 1e-20, 1e-3, 0.1, 0.5, 0.99, 1 - 1e-9, 1 - 0x1p-53} {
			// One rounding of the load moves the probability by up to this much.
			tolerance := accuracy + 2e-14*math.Sqrt(float64(servers))
			lossLoad, delayLoad := queueing.ErlangBLoad(servers, p), queueing.ErlangCLoad(servers, p)
			near(t, "B at its load", queueing.ErlangB(servers, lossLoad), p, tolerance)
			near(t, "C at its load", queueing.ErlangC(servers, delayLoad), p, tolerance)
			if p > 0.99 {
				near(t, "carried load", lossLoad*(1-p), float64(servers), 1e-8)
			} else if b, c := queueing.ErlangBServers(lossLoad, p), queueing.ErlangCServers(delayLoad, p); p > 1e-300 && (b != servers || c != servers) {
				t.Errorf("the loads of %d servers at %v need %d (B) and %d (C)", servers, p, b, c)
			}
		}
	}
}

func TestErlangFormulasPanicOutsideTheirDomain(t *testing.T) {
	for want, call := range map[string]func(){
		"ErlangB: load is -1":        func() { queueing.ErlangB(5, -1) },
		"ErlangC: servers is -5":     func() { queueing.ErlangC(-5, 1) },
		"ErlangBReal: servers is Na": func() { queueing.ErlangBReal(math.NaN(), 1) },
		"ErlangCReal: load is +Inf":  func() { queueing.ErlangCReal(2, math.Inf(1)) },
		"for 2% write 0.02":          func() { queueing.ErlangBLoad(5, 2) },
		"blocking is 0":              func() { queueing.ErlangBServers(5, 0) },
		"servers is 0":               func() { queueing.ErlangCLoad(0, 0.1) },
		"load is 1e+300":             func() { queueing.ErlangCServers(1e300, 0.1) },
		"ServiceLevel: t is -1":      func() { solved(t, queueing.MM1(1, 2)).ServiceLevel(-1) },
	} {
		func() {
			defer func() {
				if err, _ := recover().(error); err == nil || !strings.Contains(err.Error(), want) {
					t.Errorf("got panic %v, want one with %q", err, want)
				}
			}()
			call()
		}()
	}
}

var usualBlocking = []float64{0.001, 0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.3}

func oneTo(n int) []int {
	counts := make([]int, n)
	for i := range counts {
		counts[i] = i + 1
	}
	return counts
}

func TestErlangBTable(t *testing.T) {
	servers := append(oneTo(1000), 1e6, 7, 7, 3, 4, 1e9, 1e9+1, 1e12)
	table, err := queueing.ErlangBTable(servers, usualBlocking)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "5 servers at 5%", table.Values[4][6], 2.2184722687747, accuracy)
	near(t, "40 servers at 1%", table.Values[39][3], 29.007424978225, accuracy)
	for row, c := range servers {
		for column, p := range usualBlocking {
			near(t, table.RowLabels[row]+" at "+table.ColumnLabels[column], table.Values[row][column], queueing.ErlangBLoad(c, p), 1e-13)
		}
	}
	if want := []string{"0.1%", "0.2%", "0.5%", "1%", "2%", "3%", "5%", "10%", "20%", "30%"}; !slices.Equal(table.ColumnLabels, want) {
		t.Errorf("labels are %q, want %q", table.ColumnLabels, want)
	}
}

func TestLoadTablesAgreeWithSolve(t *testing.T) {
	servers, loads := []int{12, 200}, []float64{9.5, 190}
	blocking, err1 := queueing.ErlangBBlockingTable(servers, loads)
	delay, err2 := queueing.ErlangCDelayTable(servers, loads)
	level, err3 := queueing.ErlangCServiceLevelTable(servers, loads, 20, 180)
	if err := errors.Join(err1, err2, err3); err != nil {
		t.Fatal(err)
	}
	for i, c := range servers {
		s := solved(t, queueing.MMc(loads[i]/180, 1.0/180, c))
		near(t, "blocking", blocking.Values[i][i], solved(t, queueing.MMcc(loads[i], 1, c)).PBlock, accuracy)
		near(t, "delay", delay.Values[i][i], s.PWait, accuracy)
		near(t, "service level", level.Values[i][i], s.ServiceLevel(20), accuracy)
	}
	near(t, "overloaded delay", delay.Values[0][1], 1, 0)
	near(t, "overloaded service level", level.Values[0][1], 0, 0)
}

func TestTablesRefuseBadInput(t *testing.T) {
	_, err := queueing.ErlangBTable([]int{5, 0}, usualBlocking)
	wantError(t, err, queueing.ErrInvalid, "servers[1] is 0")
	_, err = queueing.ErlangBTable([]int{5}, []float64{0.01, 5})
	wantError(t, err, queueing.ErrInvalid, "blocking[1] is 5")
	_, err = queueing.ErlangCDelayTable([]int{5}, nil)
	wantError(t, err, queueing.ErrInvalid, "loads has 0")
	_, err = queueing.ErlangBBlockingTable(oneTo(5000), make([]float64, 5000))
	wantError(t, err, queueing.ErrTooLarge, "5000 by 5000")
	_, err = queueing.ErlangCServiceLevelTable([]int{5}, []float64{1}, 20, 0)
	wantError(t, err, queueing.ErrInvalid, "meanService is 0")
}

func TestTableReportsProgressAndStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var reports []float64
	ctx = queueing.WithProgress(ctx, func(_ string, done float64) {
		if reports = append(reports, done); done >= 0.5 {
			cancel()
		}
	})
	_, err := queueing.ErlangBTableContext(ctx, oneTo(1000), usualBlocking)
	wantError(t, err, context.Canceled, "")
	if n := len(reports); n < 2 || !slices.IsSorted(reports) || reports[n-2] != 0.5 || reports[n-1] != 1 {
		t.Errorf("reports should rise to 0.5 and then end with 1; got %v", reports)
	}
}

func BenchmarkErlangBTable(b *testing.B) {
	servers := oneTo(1000)
	for b.Loop() {
		if _, err := queueing.ErlangBTable(servers, usualBlocking); err != nil {
			b.Fatal(err)
		}
	}
}
