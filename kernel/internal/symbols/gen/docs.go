package main

import (
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
)

// docs maps "", "Name" and "Type.Member" to doc comments.
type docs map[string]string

// docComments returns, as JSON, the doc comments in a package's files.
func docComments(names []string) (string, error) {
	d := docs{}
	fset := token.NewFileSet()
	for _, name := range names {
		file, err := parser.ParseFile(fset, name, nil, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			return "", err
		}
		if text := strings.TrimSpace(file.Doc.Text()); len(text) > len(d[""]) {
			d[""] = text
		}
		for _, decl := range file.Decls {
			switch decl := decl.(type) {
			case *ast.FuncDecl:
				d.add(receiverPrefix(decl), []*ast.Ident{decl.Name}, decl.Doc)
			case *ast.GenDecl:
				d.addGroup(decl)
			}
		}
	}
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "\t")
	err := encoder.Encode(d)
	return out.String(), err
}

// add gives the exported names the first comment that has any text.
func (d docs) add(prefix string, names []*ast.Ident, comments ...*ast.CommentGroup) {
	for _, comment := range comments {
		text := strings.TrimSpace(comment.Text())
		if text == "" {
			continue
		}
		for _, name := range names {
			if name.IsExported() {
				d[prefix+name.Name] = text
			}
		}
		return
	}
}

func (d docs) addGroup(group *ast.GenDecl) {
	for _, spec := range group.Specs {
		switch spec := spec.(type) {
		case *ast.ValueSpec:
			d.add("", spec.Names, spec.Doc, spec.Comment, group.Doc)
		case *ast.TypeSpec:
			d.add("", []*ast.Ident{spec.Name}, spec.Doc, group.Doc, spec.Comment)
			var members []*ast.Field
			switch t := spec.Type.(type) {
			case *ast.StructType:
				members = t.Fields.List
			case *ast.InterfaceType:
				members = t.Methods.List
			}
			for _, m := range members {
				names := m.Names
				if names == nil {
					names = []*ast.Ident{{Name: bareName(m.Type)}}
				}
				d.add(spec.Name.Name+".", names, m.Doc, m.Comment)
			}
		}
	}
}

func receiverPrefix(f *ast.FuncDecl) string {
	if f.Recv == nil {
		return ""
	}
	return bareName(f.Recv.List[0].Type) + "."
}

// bareName reduces a type such as *pkg.T[E] to T.
func bareName(t ast.Expr) string {
	name, _, _ := strings.Cut(types.ExprString(t), "[")
	return name[strings.LastIndexAny(name, "*.")+1:]
}
