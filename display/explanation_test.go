package display

import (
	"strings"
	"testing"

	"github.com/queuebook/queuebook/queueing"
)

func TestExplanationForms(t *testing.T) {
	s, err := queueing.MMc(4.5, 1, 5).Solve()
	if err != nil {
		t.Fatal(err)
	}
	b, err := Render(s.Explain())
	if err != nil || !strings.Contains(string(b.Data[mimeMarkdown]), `\frac{4.5}{5} = 0.9`) || !strings.Contains(b.String(), "4.5/5 = 0.9") {
		t.Errorf("got %s, %v", b.Data, err)
	}
	if _, err := Render(queueing.Explanation{}); err == nil {
		t.Error("an empty explanation was shown")
	}
}

func TestExerciseViewsHideTheAnswer(t *testing.T) {
	e := queueing.Exercise{Question: "Is <b> a tag?", Answer: 6.86244, Hint: "<i>"}
	for _, v := range []any{e, &e, []queueing.Exercise{e}, e.Check(1)} {
		b, err := Render(v)
		if err != nil || !strings.Contains(b.String(), e.Question) {
			t.Errorf("%T: got %q, %v", v, b, err)
		}
		if page := string(b.Data[mimeHTML]); strings.Contains(b.String()+page, "6.86") || strings.Contains(page, "<b>") || strings.Contains(page, "<i>") {
			t.Errorf("%T: got %s", v, b.Data)
		}
	}
}
