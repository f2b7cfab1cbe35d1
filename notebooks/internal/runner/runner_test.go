package runner

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/queuebook/queuebook/kernel/client"
	"github.com/queuebook/queuebook/notebooks/internal/ipynb"
)

// scripted is a kernel whose cells are lists of words such as "out:text".
type scripted struct{ Kernel }

func (scripted) Execute(ctx context.Context, code string, show func(client.Output)) (int, error) {
	for word := range strings.FieldsSeq(code) {
		verb, text, _ := strings.Cut(word, ":")
		bundle := client.Bundle{Data: ipynb.Bundle{"text/plain": []byte(`"` + text + `"`)}}
		switch verb {
		case "stdout", "stderr":
			show(client.Stream{Name: verb, Text: text})
		case "result":
			show(client.Result{Bundle: bundle})
		case "show":
			show(client.Display{Bundle: bundle, ID: "id"})
		case "update":
			show(client.Update{Bundle: bundle, ID: "id"})
		case "clear":
			show(client.Clear{Wait: text == "wait"})
		case "fail":
			failure := client.Failure{Name: "Panic", Traceback: []string{"\x1b[31mPanic\x1b[0m", "  ^"}}
			show(failure)
			return 0, failure
		case "die":
			return 0, client.ErrDied
		case "hang":
			<-ctx.Done()
			return 0, context.Cause(ctx)
		}
	}
	return 0, nil
}

// outcome runs cells separated by "|", each with an optional "#tag", and lists their counts and outputs.
func outcome(cells string, o Options) string {
	nb := &ipynb.Notebook{}
	for source := range strings.SplitSeq(cells, "|") {
		source, tag, _ := strings.Cut(source, "#")
		c := &ipynb.Cell{Type: ipynb.Code, Source: ipynb.Text(source), Count: 9, Outputs: []ipynb.Output{{Type: ipynb.Stream, Text: "old"}}}
		c.Metadata.Set("tags", []string{tag})
		nb.Cells = append(nb.Cells, c)
	}
	if err := Run(context.Background(), scripted{}, nb, o); err != nil {
		return err.Error()
	}
	var results []string
	for _, c := range nb.Cells {
		result := fmt.Sprint(c.Count)
		for _, o := range c.Outputs {
			result += " " + string(o.Text) + o.Data.Text("text/plain") + o.ErrorName
		}
		results = append(results, result)
	}
	return strings.Join(results, "|")
}

func TestOutputsAreKeptAsAClientShowsThem(t *testing.T) {
	for cells, want := range map[string]string{
		"stdout:a stdout:b stderr:c stdout:d result:e|stdout:f": "1 ab c d e|2 f",
		"stdout:a clear stdout:b":                               "1 b",
		"stdout:a clear:wait stdout:b clear:wait|stdout:c":      "1 b|2 c",
		"show:a stdout:b|update:c":                              "1 c b|2",
		"show:a clear result:b update:c":                        "1 b",
		"stdout:a show:50% stdout:b update:":                    "1 ab",
		" |stdout:a#skip-execution|result:b":                    "0|9 old|1 b",
		"fail#raises-exception|result:a":                        "1 Panic|2 a",
		"result:a|fail|result:b":                                "cell 2 (fail) failed:\nPanic\n  ^",
	} {
		if got := outcome(cells, Options{}); got != want {
			t.Errorf("%s\n got %q\nwant %q", cells, got, want)
		}
	}
}

func TestOnlyFailuresCanBeAllowed(t *testing.T) {
	for cells, want := range map[string]string{
		"fail|result:a": "1 Panic|2 a",
		"fail|die":      "cell 2 (die) did not finish: the kernel died",
	} {
		if got := outcome(cells, Options{AllowErrors: true}); got != want {
			t.Errorf("%s\n got %q\nwant %q", cells, got, want)
		}
	}
	if got := outcome("hang", Options{AllowErrors: true, Timeout: time.Millisecond}); !strings.Contains(got, "cell 1 (hang) did not finish: it timed out after 1ms") {
		t.Errorf("got %q", got)
	}
}

func TestOutputIsBounded(t *testing.T) {
	r := newRecorder()
	r.cell = &ipynb.Cell{}
	mebibyte := client.Display{Bundle: client.Bundle{Data: ipynb.Bundle{"image/png": make([]byte, 1<<20)}}}
	fill := func(between client.Output) (err error) {
		for n := 0; n < 2*maxOutput>>20 && err == nil; n++ {
			if err = r.add(mebibyte); err == nil {
				err = r.add(between)
			}
		}
		return err
	}
	if err := fill(client.Clear{Wait: true}); err != nil {
		t.Errorf("an animation was stopped: %v", err)
	}
	if fill(client.Stream{Name: "stdout", Text: "."}) == nil {
		t.Error("output grew without limit")
	}
}
