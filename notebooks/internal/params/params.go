// Package params overrides a notebook's variables by papermill's convention:
// a cell tagged "injected-parameters" follows the cell tagged "parameters".
package params

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/queuebook/queuebook/notebooks/internal/ipynb"
)

const (
	defaultsTag = "parameters"
	injectedTag = "injected-parameters"
	heading     = "// Parameters"
)

type override struct{ name, value string }

// Injection is the cell that applies overrides. Its source depends on the
// variables' types, which are known once the cells before it have run.
type Injection struct {
	Cell      *ipynb.Cell
	overrides []override
}

// Injected reports whether c was added by an earlier run with overrides.
func Injected(c *ipynb.Cell) bool { return c.HasTag(injectedTag) }

// Applied lists the lines of nb's injected cell, whichever run added it.
func Applied(nb *ipynb.Notebook) []string {
	var lines []string
	for _, c := range nb.Cells {
		if !Injected(c) {
			continue
		}
		for line := range strings.Lines(string(c.Source)) {
			if line = strings.TrimSpace(line); line != "" && line != heading {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

// Inject checks arguments of the form name=value against the parameters cell,
// and adds an empty cell after it in place of any earlier injection.
func Inject(nb *ipynb.Notebook, arguments []string) (*Injection, error) {
	isDefaults := func(c *ipynb.Cell) bool { return c.Type == ipynb.Code && c.HasTag(defaultsTag) }
	cells := slices.DeleteFunc(slices.Clone(nb.Cells), Injected)
	at := slices.IndexFunc(cells, isDefaults)
	if at < 0 {
		return nil, errors.New(`-p needs a code cell tagged "parameters" that declares the variables, and the notebook has none`)
	}
	if slices.ContainsFunc(cells[at+1:], isDefaults) {
		return nil, errors.New(`several cells are tagged "parameters"; keep the tag on one`)
	}
	overrides, err := declarationsIn(string(cells[at].Source)).match(arguments)
	if err != nil {
		return nil, err
	}
	cell := &ipynb.Cell{Type: ipynb.Code, Added: len(cells) == len(nb.Cells)}
	cell.Metadata.Set("tags", []string{injectedTag})
	nb.Cells = slices.Insert(cells, at+1, cell)
	return &Injection{Cell: cell, overrides: overrides}, nil
}

// Fill writes the cell's source. typeOf returns a variable's type as %T prints it.
func (in *Injection) Fill(typeOf func(name string) (string, error)) error {
	source := heading
	for _, o := range in.overrides {
		typ, err := typeOf(o.name)
		if err != nil {
			return fmt.Errorf("parameter %s: %w", o.name, err)
		}
		code, err := literal(typ, o.value)
		if err != nil {
			return fmt.Errorf("parameter %s has type %s: %w", o.name, typ, err)
		}
		source += "\n" + o.name + " = " + code
	}
	in.Cell.Source = ipynb.Text(source)
	return nil
}

// declarations are the top-level names of a cell.
type declarations struct {
	// variables maps each to the earlier variables that its value is computed from.
	variables map[string][]string
	constants []string
}

// match returns the overrides in alphabetical order, so that the order of the
// flags does not change the report.
func (d declarations) match(arguments []string) ([]override, error) {
	names := slices.Sorted(maps.Keys(d.variables))
	values := map[string]string{}
	for _, argument := range arguments {
		name, value, ok := strings.Cut(argument, "=")
		name = strings.TrimSpace(name)
		_, repeated := values[name]
		switch {
		case !ok || name == "":
			return nil, fmt.Errorf("-p %q: write name=value", argument)
		case repeated:
			return nil, fmt.Errorf("parameter %s is given twice", name)
		case slices.Contains(d.constants, name):
			return nil, fmt.Errorf("parameter %s is a constant; declare it with := or var", name)
		case len(names) == 0:
			return nil, fmt.Errorf("unknown parameter %q: the parameters cell declares no variable", name)
		case !slices.Contains(names, name):
			return nil, fmt.Errorf("unknown parameter %q: the parameters cell declares %s", name, strings.Join(names, ", "))
		}
		values[name] = value
	}
	var overrides []override
	for _, name := range names {
		if value, ok := values[name]; ok {
			overrides = append(overrides, override{name, value})
			continue
		}
		for _, input := range d.variables[name] {
			if _, ok := values[input]; ok {
				return nil, fmt.Errorf("the parameters cell computes %s from %s, so %[1]s would keep its old value; move that line to a later cell, or set %[1]s too", name, input)
			}
		}
	}
	return overrides, nil
}

func declarationsIn(source string) declarations {
	d := declarations{variables: map[string][]string{}}
	for _, statement := range statements(source) {
		switch s := statement.(type) {
		case *ast.AssignStmt:
			for i, left := range s.Lhs {
				if name, ok := left.(*ast.Ident); ok {
					d.assign(name.Name, i, s.Rhs)
				}
			}
		case *ast.DeclStmt:
			d.declare(s.Decl.(*ast.GenDecl))
		}
	}
	return d
}

func (d *declarations) declare(decl *ast.GenDecl) {
	for _, spec := range decl.Specs {
		values, ok := spec.(*ast.ValueSpec)
		if !ok {
			continue
		}
		for i, name := range values.Names {
			if decl.Tok == token.CONST {
				d.constants = append(d.constants, name.Name)
			} else {
				d.assign(name.Name, i, values.Values)
			}
		}
	}
}

// assign records the i-th variable on the left of an assignment.
func (d *declarations) assign(name string, i int, right []ast.Expr) {
	if name == "_" {
		return
	}
	inputs := d.variables[name]
	var visit func(ast.Node) bool
	visit = func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit: // reads the new value when it is called
			return false
		case *ast.SelectorExpr:
			ast.Inspect(n.X, visit)
			return false
		case *ast.KeyValueExpr:
			ast.Inspect(n.Value, visit)
			return false
		case *ast.Ident:
			if _, ok := d.variables[n.Name]; ok {
				inputs = append(inputs, n.Name)
			}
		}
		return true
	}
	if len(right) > 0 {
		ast.Inspect(right[min(i, len(right)-1)], visit)
	}
	d.variables[name] = inputs
}

// statements parses a cell one top-level line at a time, passing over imports,
// functions and whatever else cannot stand in a function's body.
func statements(source string) []ast.Stmt {
	file := token.NewFileSet().AddFile("", -1, len(source))
	var s scanner.Scanner
	s.Init(file, []byte(source), nil, 0)
	var list []ast.Stmt
	for start, depth := 0, 0; start < len(source); {
		pos, tok, text := s.Scan()
		switch tok {
		case token.LPAREN, token.LBRACK, token.LBRACE:
			depth++
		case token.RPAREN, token.RBRACK, token.RBRACE:
			depth--
		}
		if tok == token.EOF || tok == token.SEMICOLON && text == "\n" && depth == 0 {
			end := file.Offset(pos)
			parsed, err := parser.ParseExpr("func() {\n" + source[start:end] + "\n}")
			if f, ok := parsed.(*ast.FuncLit); ok && err == nil {
				list = append(list, f.Body.List...)
			}
			start = end
		}
	}
	return list
}
