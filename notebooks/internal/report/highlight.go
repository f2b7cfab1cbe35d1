package report

import (
	"go/scanner"
	"go/token"
	"strings"

	"golang.org/x/net/html"
)

// highlight returns Go source, which need not compile, as HTML.
func highlight(source string) string {
	file := token.NewFileSet().AddFile("", -1, len(source))
	var s scanner.Scanner
	s.Init(file, []byte(source), nil, scanner.ScanComments)
	var b strings.Builder
	done := 0
	for {
		pos, tok, text := s.Scan()
		if tok == token.EOF {
			return b.String() + html.EscapeString(source[done:])
		}
		start := file.Offset(pos)
		// The scanner drops carriage returns from some tokens; those stay plain.
		if start < done || !strings.HasPrefix(source[start:], text) {
			continue
		}
		end := start + len(text)
		if class := tokenClass(tok, text, source[end:]); class != "" {
			b.WriteString(html.EscapeString(source[done:start]))
			b.WriteString(`<span class="` + class + `">` + html.EscapeString(text) + "</span>")
			done = end
		}
	}
}

func tokenClass(tok token.Token, text, after string) string {
	switch {
	case tok.IsKeyword():
		return "keyword"
	case tok == token.COMMENT:
		return "comment"
	case tok == token.STRING || tok == token.CHAR:
		return "string"
	case tok == token.IDENT && (strings.HasPrefix(after, "(") || strings.HasPrefix(after, "{")):
		return "call"
	case tok == token.IDENT && !listed(" true false nil iota ", text):
		return ""
	case tok.IsLiteral():
		return "constant"
	}
	return ""
}
