package params

import (
	"encoding/csv"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/printer"
	"go/token"
	"go/types"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// literal returns Go source for value as the given type. The source is always
// printed from the parsed value, so nothing that a user passes runs as code.
func literal(typ, value string) (string, error) {
	if typ == "string" {
		if unquoted, err := strconv.Unquote(value); err == nil && value[0] != '\'' {
			value = unquoted
		} else if !utf8.ValidString(value) {
			return "", fmt.Errorf("%q is not UTF-8 text", value)
		}
		return strconv.Quote(value), nil
	}
	value = strings.TrimSpace(value)
	switch typ {
	case "bool":
		if word := strings.ToLower(value); word == "true" || word == "false" {
			return word, nil
		}
		return "", fmt.Errorf("%q is neither true nor false", value)
	case "int", "int8", "int16", "int32", "int64", "uint", "uint8", "uint16", "uint32", "uint64":
		return integer(typ, value)
	case "float32", "float64":
		return float(typ, value)
	case "time.Duration":
		return duration(value)
	}
	if element, ok := strings.CutPrefix(typ, "[]"); ok && !strings.HasSuffix(value, "}") && !strings.ContainsAny(element, "[*") {
		return list(element, value)
	}
	return composite(strings.ReplaceAll(typ, "main.", ""), value)
}

func bits(typ string) int {
	n, err := strconv.Atoi(strings.TrimLeft(typ, "uintfloa"))
	if err != nil {
		return strconv.IntSize
	}
	return n
}

func integer(typ, value string) (string, error) {
	base := 0
	if !strings.ContainsAny(value, "xXoObB") { // 010 is ten, not Go's octal eight
		base, value = 10, strings.ReplaceAll(value, "_", "")
	}
	signed, err := strconv.ParseInt(value, base, bits(typ))
	code := strconv.FormatInt(signed, 10)
	if typ[0] == 'u' {
		var unsigned uint64
		unsigned, err = strconv.ParseUint(value, base, bits(typ))
		code = strconv.FormatUint(unsigned, 10)
	}
	switch {
	case errors.Is(err, strconv.ErrRange) || typ[0] == 'u' && signed < 0:
		return "", fmt.Errorf("%s is out of its range", value)
	case err != nil:
		return "", fmt.Errorf("%q is not a whole number written in digits; for fractions, give the variable a default such as 5.0", value)
	}
	return code, nil
}

func float(typ, value string) (string, error) {
	x, err := strconv.ParseFloat(value, bits(typ))
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return "", fmt.Errorf("%q is not a finite number such as 4.5 or 1e-3", value)
	}
	code := strconv.FormatFloat(x, 'g', -1, bits(typ))
	if !strings.ContainsAny(code, ".e") {
		code += ".0"
	}
	return code, nil
}

func duration(value string) (string, error) {
	d, err := time.ParseDuration(value)
	if err != nil {
		return "", fmt.Errorf("%q is not a duration such as 20s or 1h30m", value)
	}
	unit, name := time.Nanosecond, "Nanosecond"
	for larger, largerName := range map[time.Duration]string{
		time.Microsecond: "Microsecond", time.Millisecond: "Millisecond", time.Second: "Second", time.Minute: "Minute", time.Hour: "Hour",
	} {
		if larger > unit && d%larger == 0 {
			unit, name = larger, largerName
		}
	}
	return fmt.Sprintf("%d * time.%s", int64(d/unit), name), nil
}

// list reads a slice written as 1,2,3 or [1, 2, 3].
func list(element, value string) (string, error) {
	if strings.HasPrefix(value, "[") && strings.HasSuffix(value, "]") {
		value = value[1 : len(value)-1]
	}
	r := csv.NewReader(strings.NewReader(value))
	r.TrimLeadingSpace = true
	lines, err := r.ReadAll()
	if err != nil || len(lines) > 1 {
		return "", fmt.Errorf("%q is not a list such as 1,2,3", value)
	}
	var items []string
	if len(lines) == 1 {
		items = lines[0]
	}
	for i, item := range items {
		if items[i], err = literal(element, item); err != nil {
			return "", err
		}
	}
	return "[]" + element + "{" + strings.Join(items, ", ") + "}", nil
}

// composite accepts a literal such as dist.Erlang{K: 2, Rate: 1.5} that holds only literals.
func composite(typ, value string) (string, error) {
	files := token.NewFileSet()
	expr, err := parser.ParseExprFrom(files, "", value, 0)
	if c, ok := expr.(*ast.CompositeLit); err != nil || !ok || types.ExprString(c.Type) != typ || !onlyLiterals(c) {
		return "", fmt.Errorf("%q is not a literal of that type; -p takes numbers, strings, booleans, durations, and lists, maps and structs of them written as in Go", value)
	}
	var code strings.Builder
	err = printer.Fprint(&code, files, expr)
	return code.String(), err
}

func onlyLiterals(expr ast.Expr) bool {
	switch e := expr.(type) {
	case *ast.BasicLit:
		return true
	case *ast.Ident:
		return e.Name == "true" || e.Name == "false" || e.Name == "nil"
	case *ast.UnaryExpr:
		return (e.Op == token.SUB || e.Op == token.ADD) && onlyLiterals(e.X)
	case *ast.KeyValueExpr:
		_, field := e.Key.(*ast.Ident)
		return (field || onlyLiterals(e.Key)) && onlyLiterals(e.Value)
	case *ast.CompositeLit:
		for _, element := range e.Elts {
			if !onlyLiterals(element) {
				return false
			}
		}
		// An array's length, the only expression in a type, is a constant and cannot run.
		return true
	}
	return false
}
