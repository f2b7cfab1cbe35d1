package table

import (
	"fmt"
	"strings"
	"sync"
)

// LaTeX writes the table as a tabular that needs no package.
func (t *Table) LaTeX() string {
	l := t.layout()
	var b strings.Builder
	if l.title != "" {
		fmt.Fprintf(&b, "\\noindent\\textbf{%s}\\par\\nopagebreak\\smallskip\n", EscapeLaTeX(l.title))
	}
	sides := ""
	for _, c := range l.columns {
		sides += c.side()[:1]
	}
	if sides == "" {
		sides = "l"
	}
	fmt.Fprintf(&b, "\\noindent\\begin{tabular}{%s}\n\\hline\n", sides)
	row := func(cell func(column) string) {
		cells := make([]string, len(l.columns))
		for j, c := range l.columns {
			cells[j] = cell(c)
		}
		b.WriteString(strings.Join(cells, " & ") + " \\\\\n")
	}
	if l.headed {
		if l.spanner != "" {
			fmt.Fprintf(&b, " & \\multicolumn{%d}{c}{%s} \\\\\n", len(l.columns)-1, EscapeLaTeX(l.spanner))
		}
		row(func(c column) string { return EscapeLaTeX(c.heading) })
		b.WriteString("\\hline\n")
	}
	for i := range l.rows {
		row(func(c column) string { return c.entries[i].latex() })
	}
	b.WriteString("\\hline\n\\end{tabular}\\par\n")
	for _, note := range l.notes {
		fmt.Fprintf(&b, "\\noindent{\\footnotesize %s}\\par\n", EscapeLaTeX(note))
	}
	return b.String()
}

func (e entry) latex() string {
	text := EscapeLaTeX(e.text)
	if e.strong {
		text = `\textbf{` + text + "}"
	}
	if e.pad != "" {
		text += `\phantom{` + e.pad + "}"
	}
	return text
}

// EscapeLaTeX returns LaTeX that prints s as it stands.
func EscapeLaTeX(s string) string { return latexEscapes().Replace(s) }

var latexEscapes = sync.OnceValue(func() *strings.Replacer {
	pairs := []string{
		`\`, `\textbackslash{}`, "~", `\textasciitilde{}`, "^", `\textasciicircum{}`,
		"<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`, "`", `\textasciigrave{}`,
		"…", `\ldots{}`, "--", "-{}-{}", "−", "$-$", "²", "$^2$",
		// At the start of a row these would be read as options of the \\ before them.
		"[", "{[}", "]", "{]}", "*", "{*}",
	}
	for _, r := range "&%$#_{}" {
		pairs = append(pairs, string(r), `\`+string(r))
	}
	// Text fonts lack these.
	const symbols = "α alpha β beta γ gamma δ delta ε varepsilon η eta θ theta κ kappa λ lambda μ mu ν nu " +
		"ξ xi π pi ρ rho σ sigma τ tau φ varphi χ chi ψ psi ω omega Γ Gamma Δ Delta Λ Lambda Σ Sigma " +
		"∞ infty ≤ leq ≥ geq ≈ approx ≠ neq ± pm × times → rightarrow ⋮ vdots"
	fields := strings.Fields(symbols)
	for i := 0; i < len(fields); i += 2 {
		pairs = append(pairs, fields[i], `$\`+fields[i+1]+"$")
	}
	return strings.NewReplacer(pairs...)
})
