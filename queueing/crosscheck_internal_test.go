package queueing

import (
	"strings"
	"testing"
)

func TestCrossCheckFlagsAWrongSolution(t *testing.T) {
	c, err := MM1(0.5, 1).CrossCheck(SimOptions{Customers: 100_000})
	if err != nil {
		t.Fatal(err)
	}
	other, err := MM1(0.55, 1).Solve()
	if err != nil {
		t.Fatal(err)
	}
	c.Exact.Lq, c.Exact.Wait = other.Lq, other.Wait
	if err := c.testExact(); err != nil {
		t.Fatal(err)
	}
	if v := c.Verdict(); len(c.Disagreements) != 4 || !strings.Contains(v, "DISAGREE") || !strings.Contains(v, "Lq is") || !strings.Contains(v, "Wait.CDF") {
		t.Error(v)
	}
}
