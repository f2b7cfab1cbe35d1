package display

import (
	"cmp"
	"fmt"
	"strings"
)

func init() {
	register(func(b Bundle) (view, error) {
		text := cmp.Or(b.String(), fmt.Sprintf("Bundle of %d forms", len(b.Data)))
		return view{text: text, markup: b.Data, width: b.Width, height: b.Height}, nil
	})
}

// Markdown returns source for showing as Markdown, with mathematics between dollar signs.
func Markdown(source string) Bundle { return markup(mimeMarkdown, source, source) }

// HTML returns source for showing as HTML. Nothing in it is escaped.
func HTML(source string) Bundle { return markup(mimeHTML, source, source) }

// LaTeX returns source for typesetting. Source with no dollar sign, \[, \( or environment of
// its own is taken as one displayed formula: LaTeX(`L = \lambda W`).
func LaTeX(source string) Bundle {
	if delimited(source) {
		return markup(mimeLaTeX, source, source)
	}
	return markup(mimeLaTeX, "$$"+source+"$$", source)
}

func delimited(source string) bool {
	// An escaped backslash or dollar sign opens nothing.
	source = strings.NewReplacer(`\\`, "", `\$`, "").Replace(source)
	for _, opening := range []string{"$", `\[`, `\(`, `\begin{equation`, `\begin{align}`, `\begin{align*}`,
		`\begin{gather}`, `\begin{gather*}`, `\begin{eqnarray`, `\begin{multline`, `\begin{tabular`} {
		if strings.Contains(source, opening) {
			return true
		}
	}
	return false
}

func markup(mime, source, text string) Bundle {
	return Bundle{Data: map[string][]byte{mime: []byte(source), mimeText: []byte(text)}}
}
