package queueing

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestExerciseCheck(t *testing.T) {
	wait := Exercise{Question: "Mean wait", Answer: 1.52499, Hint: "Find Lq first.", Mistakes: []Mistake{{2.52499, "That includes service."}}}
	for _, c := range []struct {
		e      Exercise
		answer float64
		right  bool
		says   string
	}{
		{wait, 1.52, true, "Mean wait\n✓ Right: 1.52."},
		{wait, 1.5, false, "1.5 is near"},
		{wait, 7, false, "✗ Wrong: it is not 7.\nHint: Find Lq first."},
		{wait, 2.52, false, "Hint: That includes service."},
		{wait, math.Inf(1), false, "Wrong"},
		{wait, math.NaN(), false, "○ Not answered yet."},
		{Exercise{Answer: 250}, 250, true, "Right"},
		{Exercise{Answer: 250}, 251, false, "it is not 251"},
		{Exercise{Answer: 250, Tolerance: 0.01}, 251, true, "Right"},
		{Exercise{Answer: 1, Tolerance: 0.01}, 1.01, true, "Right"},
		{Exercise{Answer: 1, Tolerance: 0.01}, 1.0101, false, "near"},
		{Exercise{Answer: 1e-9}, 0, false, "Wrong"},
		{Exercise{Answer: -2.5}, 2.5, false, "Wrong"},
		{Exercise{}, 0.001, true, "Right"},
	} {
		v := c.e.Check(c.answer)
		if v.Right != c.right || !strings.Contains(v.String(), c.says) {
			t.Errorf("%v for %v: got %q", c.answer, c.e.Answer, v)
		}
		if all := fmt.Sprintf("%#v %v", v, c.e); strings.Contains(all, "1.524") {
			t.Errorf("the answer is given away in %s", all)
		}
	}
}

func TestExerciseAcceptsThreeDigits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		answer := math.Pow(10, rapid.Float64Range(-12, 3).Draw(t, "power"))
		var rounded float64
		if _, err := fmt.Sscan(fmt.Sprintf("%.3g", answer), &rounded); err != nil || !(Exercise{Answer: answer}).Check(rounded).Right {
			t.Errorf("%v is not accepted for %v: %v", rounded, answer, err)
		}
	})
}

func TestExerciseRefusesBadSettings(t *testing.T) {
	for _, e := range []Exercise{{Answer: math.NaN()}, {Answer: math.Inf(1)}, {Tolerance: -1}, {Tolerance: 5}, {Tolerance: math.NaN()}} {
		if err := panicOf(func() { e.Check(1) }); !errors.Is(err, ErrInvalid) {
			t.Errorf("%#v: got %v", e, err)
		}
	}
}

func TestAssertions(t *testing.T) {
	for want, assert := range map[string]func(){
		"<nil>": func() {
			Assert(true, "no")
			AssertClose("L", 1.001, 1, 0.01)
			AssertClose("W", math.Inf(1), math.Inf(1), 0)
		},
		"assertion failed: 3 is over 2": func() { Assert(false, "%d is over %d", 3, 2) },
		"L is 1.1, not 1 within":        func() { AssertClose("L", 1.1, 1, 0.01) },
		"L is NaN":                      func() { AssertClose("L", math.NaN(), 1, 0.01) },
		"L is 1, not +Inf":              func() { AssertClose("L", 1, math.Inf(1), 0.01) },
		"tolerance is 5":                func() { AssertClose("L", 1, 1, 5) },
	} {
		if got := fmt.Sprint(panicOf(assert)); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
