package ipynb

import (
	"bytes"
	"strings"
	"testing"
)

// saved is laid out as Jupyter saves it.
const saved = `{
 "cells": [
  {
   "attachments": {
    "a.png": {
     "image/png": "AAAA"
    }
   },
   "cell_type": "markdown",
   "id": "intro",
   "metadata": {
    "big": 12345678901234567890,
    "ratio": 1.0
   },
   "source": [
    "λ < 1 & \"so\"\n",
    "on"
   ]
  },
  {
   "cell_type": "code",
   "execution_count": 1,
   "id": "sum",
   "metadata": {},
   "outputs": [
    {
     "name": "stdout",
     "output_type": "stream",
     "text": [
      "a\n"
     ]
    },
    {
     "data": {
      "application/json": [
       "not",
       "lines"
      ],
      "text/plain": [
       "2"
      ]
     },
     "execution_count": 1,
     "metadata": {},
     "output_type": "execute_result"
    }
   ],
   "source": []
  }
 ],
 "metadata": {
  "course": {
   "week": null
  }
 },
 "nbformat": 4,
 "nbformat_minor": 5
}
`

func parse(t *testing.T, text string) *Notebook {
	t.Helper()
	nb, err := Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return nb
}

func TestSavedNotebookSurvivesByteForByte(t *testing.T) {
	for _, text := range []string{saved, "\uFEFF" + strings.ReplaceAll(saved, "\n", "\r\n")} {
		if got, err := parse(t, text).Encode(); err != nil || string(got) != saved {
			t.Errorf("got %s, %v", got, err)
		}
	}
}

func TestBrokenNotebooksAreExplained(t *testing.T) {
	for text, want := range map[string]string{
		" ":                                "empty",
		"\xff\xfe{":                        "UTF-8",
		"{\n\n,":                           "line 3",
		"{\n<<<<<<< HEAD":                  "merge conflict",
		"[]":                               "array, not an object",
		"null":                             `no "nbformat"`,
		`{"nbformat":3}`:                   "nbformat 3",
		`{"nbformat":4}`:                   `no "cells"`,
		`{"nbformat":4,"cells":[null]}`:    "cell 1 is null",
		`{"nbformat":4,"cells":[{}]}`:      "cell_type",
		`{"cells":[{"source":7}]}`:         `"cells.source" cannot be a JSON number`,
		`{"cells":[{"metadata":["tag"]}]}`: `"cells.metadata"`,
	} {
		if _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q) = %v, want %q", text, err, want)
		}
	}
}

func TestIDsFollowTheSchema(t *testing.T) {
	for _, c := range []struct {
		minor    int
		ids      []string
		want     string
		newMinor int
	}{
		{4, []string{"", ""}, " ", 4},
		{4, []string{"a", ""}, "a cell-2", 5},
		{5, []string{"", "cell-1", "cell-1", "a b"}, "cell-2 cell-1 cell-3 cell-4", 5},
	} {
		nb := &Notebook{Major: 4, Minor: c.minor}
		for _, id := range c.ids {
			nb.Cells = append(nb.Cells, &Cell{Type: Raw, ID: id})
		}
		data, _ := nb.Encode()
		nb = parse(t, string(data))
		var ids []string
		for _, cell := range nb.Cells {
			ids = append(ids, cell.ID)
		}
		if got := strings.Join(ids, " "); got != c.want || nb.Minor != c.newMinor {
			t.Errorf("%q in 4.%d became %q in 4.%d", c.ids, c.minor, got, nb.Minor)
		}
	}
}

func TestSourceHashFollowsOnlyTheSource(t *testing.T) {
	original := parse(t, saved).SourceHash()
	for _, c := range []struct {
		old, new string
		same     bool
	}{
		{`"2"`, `"3"`, true}, {`"intro"`, `"other"`, true}, {`\"so\"\n`, `\"so\"\r\n`, true},
		{`"on"`, `"off"`, false}, {"AAAA", "BBBB", false}, {`"markdown"`, `"raw"`, false},
	} {
		if same := parse(t, strings.Replace(saved, c.old, c.new, 1)).SourceHash() == original; same != c.same {
			t.Errorf("after %s became %s, same hash = %t", c.old, c.new, same)
		}
	}
}

func TestPlain(t *testing.T) {
	for text, want := range map[string]string{
		"\x1b[1;31mred\x1b[0m\tx": "red\tx",
		"10%\r20%\r\ndone":        "20%\ndone",
		"long\r\x1b[Kab\bc\x00":   "ac",
	} {
		if got := Plain(text); got != want {
			t.Errorf("Plain(%q) = %q, want %q", text, got, want)
		}
	}
}

func FuzzEncodingIsStable(f *testing.F) {
	f.Add([]byte(saved))
	f.Fuzz(func(t *testing.T, data []byte) {
		nb, err := Parse(data)
		if err != nil {
			return
		}
		first, err := nb.Encode()
		if err != nil {
			t.Fatal(err)
		}
		if second, _ := parse(t, string(first)).Encode(); !bytes.Equal(first, second) {
			t.Errorf("%s became %s", first, second)
		}
	})
}
