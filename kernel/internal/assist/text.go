package assist

import (
	"go/scanner"
	"go/token"
	"strings"
	"unicode"

	"github.com/queuebook/queuebook/kernel/internal/engine"
	"github.com/queuebook/queuebook/kernel/internal/source"
	"github.com/queuebook/queuebook/kernel/internal/split"
)

func inName(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// nameAround returns the bounds of the name that the cursor touches.
func nameAround(code string, cursor int) (start, end int) {
	return len(strings.TrimRightFunc(code[:cursor], inName)), len(code) - len(strings.TrimLeftFunc(code[cursor:], inName))
}

// openBrackets returns the offsets of the brackets that code leaves open, outermost first.
func openBrackets(code string) (open []int) {
	file := token.NewFileSet().AddFile("", -1, len(code))
	var s scanner.Scanner
	s.Init(file, []byte(code), nil, 0)
	for {
		switch pos, tok, _ := s.Scan(); tok {
		case token.EOF:
			return open
		case token.LPAREN, token.LBRACK, token.LBRACE:
			open = append(open, file.Offset(pos))
		case token.RPAREN, token.RBRACK, token.RBRACE:
			open = open[:max(len(open)-1, 0)]
		}
	}
}

// closers returns the brackets that would close code.
func closers(code string) (closing string) {
	for _, offset := range openBrackets(code) {
		closing = map[byte]string{'(': ")", '[': "]", '{': "}"}[code[offset]] + closing
	}
	return closing
}

// mendings returns ways to make code with the placeholder parse, those that keep the most first.
func mendings(before, after string) []string {
	head, closing := before+placeholder, closers(before)
	mended := []string{head + after, head + closing}
	for i := range len(closing) + 1 { // the header of an if or a for lacks its block, or a case its colon
		mended = append(mended, head+closing[:i]+" {}"+closing[i:], head+closing[:i]+":"+closing[i:])
	}
	mended = append(mended, head+"()"+closing) // go and defer want a call
	line := before[strings.LastIndexByte(before, '\n')+1:]
	chain := before[len(strings.TrimRightFunc(before, func(r rune) bool { return inName(r) || r == '.' })):]
	if !inCommentOrString(before) {
		mended = append(mended, line+placeholder+closers(line), chain+placeholder)
	}
	return mended
}

func inCommentOrString(before string) bool {
	text := before + placeholder
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(text)), []byte(text), nil, 0)
	for {
		switch _, tok, literal := s.Scan(); {
		case tok == token.EOF:
			return true
		case tok == token.IDENT && literal == placeholder:
			return false
		}
	}
}

// IsComplete says whether a console should run code, or wait for more with the given indent.
func IsComplete(code string) (engine.Completeness, string) {
	switch _, problem := split.Parse(source.NewIndex(token.NewFileSet()), engine.Cell{Code: code}); {
	case problem == nil:
		return engine.Complete, ""
	case problem.Message == split.EndsEarly:
		return engine.Incomplete, strings.Repeat("\t", len(openBrackets(code)))
	default:
		return engine.Invalid, ""
	}
}
