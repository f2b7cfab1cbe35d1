package report

import (
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"

	"github.com/queuebook/queuebook/notebooks/internal/mathml"
)

// As in Jupyter, formulas are lifted out before Markdown can read their
// underscores, bars and line breaks. Each leaves its index between two of these
// private-use characters, and is put back after sanitising.
const mark = "\uE000"

type formula struct {
	source  string // with its delimiters
	tex     string
	display bool
}

// liftMath replaces the formulas outside code with marks.
func liftMath(source string) (string, []formula) {
	source = strings.NewReplacer(mark, "\uFFFD", "\r\n", "\n").Replace(source)
	var text strings.Builder
	var formulas []formula
	lineStart := 0
	for i := 0; i < len(source); {
		rest, before := source[i:], source[lineStart:i]
		n := 1
		if f, ok := formulaAt(rest); ok {
			if strings.HasPrefix(strings.TrimSpace(before), ">") {
				f.tex = strings.ReplaceAll(f.tex, "\n>", "\n") // the marks of a block quote
			}
			text.WriteString(mark + strconv.Itoa(len(formulas)) + mark)
			formulas, n = append(formulas, f), len(f.source)
		} else {
			switch rest[0] {
			case '\\':
				n = min(2, len(rest))
			case '`', '~':
				n = codeLength(rest, strings.Trim(before, " \t>") == "")
			}
			text.WriteString(rest[:n])
		}
		if j := strings.LastIndexByte(rest[:n], '\n'); j >= 0 {
			lineStart = i + j + 1
		}
		i += n
	}
	return text.String(), formulas
}

// codeLength measures the code span or fenced block that opens s, or the
// run of fence characters if it opens neither.
func codeLength(s string, startsLine bool) int {
	run := func(at int) int { return len(s[at:]) - len(strings.TrimLeft(s[at:], s[:1])) }
	n := run(0)
	firstLine, _, _ := strings.Cut(s[n:], "\n")
	if startsLine && n >= 3 && !strings.Contains(firstLine, "`") {
		end := 0
		for line := range strings.Lines(s) {
			fence := strings.Trim(line, " \t>\n")
			if end += len(line); end > len(line) && len(fence) >= n && strings.Trim(fence, s[:1]) == "" {
				break
			}
		}
		return end
	}
	for i := n; s[0] == '`' && i < len(s) && !strings.HasPrefix(s[i:], "\n\n"); i += max(run(i), 1) {
		if run(i) == n {
			return i + n
		}
	}
	return n
}

// formulaAt returns the formula that opens s.
func formulaAt(s string) (formula, bool) {
	if s[0] != '$' && s[0] != '\\' {
		return formula{}, false
	}
	if after, ok := strings.CutPrefix(s, `\begin{`); ok {
		name, _, _ := strings.Cut(after, "}")
		f, ok := enclosed(s, `\begin{`+name+"}", `\end{`+name+"}", true)
		f.tex = f.source
		return f, ok
	}
	// In Markdown \( and \[ are escaped brackets, so Jupyter wants two backslashes.
	for _, d := range [][2]string{{"$$", "$$"}, {`\\[`, `\\]`}, {`\\(`, `\\)`}} {
		if strings.HasPrefix(s, d[0]) {
			return enclosed(s, d[0], d[1], d[0] != `\\(`)
		}
	}
	if s[0] != '$' {
		return formula{}, false
	}
	f, ok := enclosed(s, "$", "$", false)
	if !ok {
		return f, false
	}
	// Prices, as in "$5 or $10" and "$5-$10", are not mathematics.
	after := s[len(f.source):]
	digit := func(s string) bool { return s != "" && '0' <= s[0] && s[0] <= '9' }
	price := digit(after) || digit(f.tex) && f.tex != strings.TrimSpace(f.tex)
	return f, (!price || strings.ContainsAny(f.tex, `\^`)) && !strings.Contains(f.tex, "`")
}

// enclosed finds the closing delimiter within the paragraph, preferring one
// outside braces, since \text may hold a formula of its own.
func enclosed(s, opening, closing string, display bool) (f formula, ok bool) {
	depth := 0
	for i := len(opening); i < len(s) && !strings.HasPrefix(s[i:], "\n\n"); i++ {
		if strings.HasPrefix(s[i:], closing) && (!ok || depth <= 0) {
			f = formula{source: s[:i+len(closing)], tex: s[len(opening):i], display: display}
			if ok = strings.TrimSpace(f.tex) != ""; depth <= 0 {
				break
			}
		}
		switch s[i] {
		case '\\':
			i++
		case '{':
			depth++
		case '}':
			depth--
		}
	}
	return f, ok
}

// splitMarks calls text and math for the parts of s in turn.
func splitMarks(s string, formulas []formula, text func(string), math func(formula)) {
	for i, part := range strings.Split(s, mark) {
		if k, err := strconv.Atoi(part); i%2 == 1 && err == nil && 0 <= k && k < len(formulas) {
			math(formulas[k])
		} else {
			text(part)
		}
	}
}

// restoreMath typesets the formulas under n. In code and attributes it puts back their source.
func (p *page) restoreMath(n *html.Node, formulas []formula, inCode bool) {
	for i, a := range n.Attr {
		if a.Key == "href" {
			a.Val = strings.ReplaceAll(a.Val, "%EE%80%80", mark)
		}
		n.Attr[i].Val = withSources(a.Val, formulas)
	}
	// A restored link is not the one that was checked.
	n.Attr = slices.DeleteFunc(n.Attr, func(a html.Attribute) bool { return a.Key == "href" && !safeLink(a.Val) })
	inCode = inCode || n.Data == "code" || n.Data == "pre"
	for _, c := range slices.Collect(n.ChildNodes()) {
		switch {
		case c.Type == html.ElementNode:
			p.restoreMath(c, formulas, inCode)
		case inCode:
			c.Data = withSources(c.Data, formulas)
		case strings.Contains(c.Data, mark):
			splitMarks(c.Data, formulas,
				func(text string) { n.InsertBefore(newText(text), c) },
				func(f formula) {
					markup := newMarkup(p.typeset(f))
					markup.Attr = []html.Attribute{{Key: "source", Val: f.source}} // for textOf
					n.InsertBefore(markup, c)
				})
			n.RemoveChild(c)
		}
	}
}

func withSources(s string, formulas []formula) string {
	var b strings.Builder
	splitMarks(s, formulas, func(text string) { b.WriteString(text) }, func(f formula) { b.WriteString(f.source) })
	return b.String()
}

// typeset returns f as MathML, or as its source where that fails.
func (p *page) typeset(f formula) string {
	xml, err := mathml.Convert(f.tex, f.display)
	if err != nil {
		p.warn("a formula is shown as its source: %v", err)
		xml = `<code class="tex">` + html.EscapeString(f.source) + "</code>"
	}
	if f.display {
		return `<span class="formula">` + xml + "</span>"
	}
	return xml
}
