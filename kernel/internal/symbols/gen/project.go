package main

import (
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/queuebook/queuebook/kernel/internal/symbols/table"
)

// renderProject returns the files of package project. They mention the types
// of package base only by name, so no Go patch release can change them.
func renderProject(dir string) (files, error) {
	mod, err := readGoMod(dir)
	if err != nil {
		return nil, err
	}
	roots, err := loadProject(moduleRoot(dir))
	if err != nil {
		return nil, err
	}
	base, err := readFiles(filepath.Join(dir, "base"))
	if err != nil {
		return nil, err
	}
	inBase := func(obj *types.TypeName) bool {
		text := base[table.DeclarationsFile(obj.Pkg().Path())]
		return strings.Contains(text, "\ntype "+obj.Name()+" ") || strings.Contains(text, "\ntype "+obj.Name()+"[")
	}
	return render("project", "queueing and display", mod.Module.Mod.Path, roots, newAPI(nil, inBase))
}

// loadProject finds the public packages under queueing and display.
func loadProject(root string) ([]*packages.Package, error) {
	var patterns []string
	for _, top := range []string{"display", "queueing"} {
		if _, err := os.Stat(filepath.Join(root, top)); err == nil {
			patterns = append(patterns, "./"+top+"/...")
		}
	}
	if patterns == nil {
		return nil, nil
	}
	found, err := packages.Load(&packages.Config{
		Mode: packages.NeedName | packages.NeedFiles | packages.NeedTypes | packages.NeedModule,
		Dir:  root,
	}, patterns...)
	if err != nil {
		return nil, err
	}
	var public []*packages.Package
	for _, pkg := range found {
		if len(pkg.Errors) > 0 {
			return nil, pkg.Errors[0]
		}
		if len(pkg.GoFiles) > 0 && pkg.Name != "main" && !slices.Contains(strings.Split(pkg.PkgPath, "/"), "internal") {
			public = append(public, pkg)
		}
	}
	return public, nil
}
