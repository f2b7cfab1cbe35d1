package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"go/version"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// renderBase returns the files of package base.
func renderBase(dir string) (files, error) {
	mod, err := readGoMod(dir)
	if err != nil {
		return nil, err
	}
	if version.Lang(runtime.Version()) != language(mod) {
		return nil, fmt.Errorf("the standard library's tables must be made by a release of %s, not by %s", language(mod), runtime.Version())
	}
	parsed := &sources{fset: token.NewFileSet(), files: map[string]*ast.File{}}
	var roots []*packages.Package
	var views platformViews
	for _, p := range platforms {
		loaded, view, err := parsed.load(dir, p)
		if err != nil {
			return nil, err
		}
		if roots == nil {
			roots = loaded
		}
		views = append(views, view)
	}

	api := newAPI(views, func(*types.TypeName) bool { return false })
	out, err := render("base", "the standard library and gonum", mod.Module.Mod.Path, roots, api)
	if err != nil {
		return nil, err
	}
	if out["NOTICE"], err = notice(roots); err != nil {
		return nil, err
	}
	modules := map[string]bool{}
	for pkg := range packages.Postorder(roots) {
		if pkg.Module != nil && api.declared[pkg.Types] != nil {
			modules[pkg.Module.Path] = true
		}
	}
	out[stampFile], err = stamp(dir, out, modules)
	return out, err
}

// notice gives the licences under which doc comments are reproduced.
func notice(roots []*packages.Package) (string, error) {
	var sections []string
	for _, pkg := range roots {
		if pkg.Module == nil {
			continue
		}
		licence, err := os.ReadFile(filepath.Join(pkg.Module.Dir, "LICENSE"))
		if err != nil {
			return "", err
		}
		sections = append(sections, fmt.Sprintf("The doc comments of %s in data/ are reproduced under its licence:\n\n%s\n", pkg.Module.Path, licence))
	}
	slices.Sort(sections)
	return strings.Join(slices.Compact(sections), "\n"), nil
}

// sources type-checks packages from source, which for six platforms is far
// quicker than compiling them. Each file is parsed once.
type sources struct {
	fset  *token.FileSet
	files map[string]*ast.File
}

// load returns the offered packages, and every package by path, as p has them.
func (s *sources) load(dir string, p platform) ([]*packages.Package, map[string]*types.Package, error) {
	roots, err := packages.Load(&packages.Config{
		Mode: packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule,
		Dir:  dir,
		Env:  append(os.Environ(), "GOOS="+p.os, "GOARCH="+p.arch, "CGO_ENABLED=0", "GOEXPERIMENT="),
	}, slices.Concat(standardOffer, gonumOffer)...)
	if err != nil {
		return nil, nil, err
	}
	view := map[string]*types.Package{}
	for pkg := range packages.Postorder(roots) {
		if err := s.check(pkg, p); err != nil {
			return nil, nil, fmt.Errorf("%s on %s/%s: %w", pkg.PkgPath, p.os, p.arch, err)
		}
		view[pkg.PkgPath] = pkg.Types
	}
	return roots, view, nil
}

// check sets pkg.Types. The imports have been checked already.
func (s *sources) check(pkg *packages.Package, p platform) (err error) {
	if len(pkg.Errors) > 0 {
		return pkg.Errors[0]
	}
	if pkg.PkgPath == "unsafe" {
		pkg.Types = types.Unsafe
		return nil
	}
	var syntax []*ast.File
	for _, name := range pkg.GoFiles {
		if s.files[name] == nil {
			if s.files[name], err = parser.ParseFile(s.fset, name, nil, parser.SkipObjectResolution); err != nil {
				return err
			}
		}
		syntax = append(syntax, s.files[name])
	}
	config := types.Config{IgnoreFuncBodies: true, Importer: importsOf{pkg}, Sizes: types.SizesFor("gc", p.arch)}
	pkg.Types, err = config.Check(pkg.PkgPath, s.fset, syntax, nil)
	return err
}

type importsOf struct{ pkg *packages.Package }

func (i importsOf) Import(path string) (*types.Package, error) { return i.pkg.Imports[path].Types, nil }
