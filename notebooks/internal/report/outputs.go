package report

import (
	"fmt"
	"strings"

	"golang.org/x/net/html"

	"github.com/queuebook/queuebook/notebooks/internal/ipynb"
)

func (p *page) output(o ipynb.Output) {
	switch o.Type {
	case ipynb.Stream:
		class := "output"
		if o.Name == "stderr" {
			class += " stderr"
		}
		p.preformatted(class, string(o.Text))
	case ipynb.Error:
		text := strings.Join(o.Traceback, "\n")
		if text == "" {
			text = o.ErrorName + ": " + o.ErrorValue
		}
		p.preformatted("output error", text)
	case ipynb.Display, ipynb.Result:
		// The forms are tried in JupyterLab's order of preference.
		if content := renderChildren(p.sanitise(o.Data.Text("text/html"), nil)); strings.TrimSpace(content) != "" {
			fmt.Fprintf(&p.body, "<div class=\"output html\">\n%s\n</div>\n", content)
		} else if content := p.rich(o); content != "" {
			fmt.Fprintf(&p.body, "<div class=\"output\">\n%s\n</div>\n", content)
		} else {
			p.preformatted("output", o.Data.Text("text/plain"))
		}
	}
}

func (p *page) preformatted(class, text string) {
	if text = strings.TrimRight(ipynb.Plain(text), "\n"); text != "" {
		// HTML drops the first newline of a pre element.
		fmt.Fprintf(&p.body, "<pre class=\"%s%s\">\n%s</pre>\n", class, lengthClass(text), html.EscapeString(text))
	}
}

// rich renders a value's Markdown, LaTeX or picture, or returns "".
func (p *page) rich(o ipynb.Output) string {
	if text := o.Data.Text("text/markdown"); text != "" {
		return renderChildren(p.markdown(text, nil))
	}
	if text := o.Data.Text("text/latex"); text != "" {
		return p.latex(text)
	}
	mime, uri := bundledImage(o.Data)
	if uri == "" {
		return ""
	}
	var size struct{ Width, Height float64 }
	o.Metadata.Get(mime, &size)
	attributes := ""
	if size.Width > 0 {
		attributes += fmt.Sprintf(` width="%.0f"`, size.Width)
	}
	if size.Height > 0 {
		attributes += fmt.Sprintf(` height="%.0f"`, size.Height)
	}
	description, _, _ := strings.Cut(o.Data.Text("text/plain"), "\n")
	return fmt.Sprintf(`<img alt="%s"%s src="%s">`, html.EscapeString(description), attributes, html.EscapeString(uri))
}

// latex renders text with formulas in it, or a bare formula.
func (p *page) latex(source string) string {
	// liftMath reads these delimiters as Markdown writes them. A line break stays as it is.
	text, formulas := liftMath(strings.NewReplacer(`\\`, `\\`, `\[`, `\\[`, `\]`, `\\]`, `\(`, `\\(`, `\)`, `\\)`).Replace(source))
	if len(formulas) == 0 {
		return p.typeset(formula{source: source, tex: source, display: true})
	}
	root := p.sanitise(html.EscapeString(text), nil)
	p.restoreMath(root, formulas, false)
	return renderChildren(root)
}
