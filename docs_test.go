package main

import (
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"
)

// page is what the tests need of a Markdown file.
type page struct{ cells, links, anchors []string }

func manual(t *testing.T) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join("docs", "*.md"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no pages: %v", err)
	}
	return paths
}

// GitHub drops these from a heading to make its anchor.
var notInAnchors = regexp.MustCompile(`[^\pL\pN _-]`)

func readPage(t *testing.T, path string) (p page) {
	t.Helper()
	source, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	document := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(source))
	_ = ast.Walk(document, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		switch node := node.(type) {
		case *ast.FencedCodeBlock:
			if string(node.Language(source)) == "go" {
				p.cells = append(p.cells, string(node.Lines().Value(source)))
			}
		case *ast.Link:
			p.links = append(p.links, string(node.Destination))
		case *ast.Image:
			p.links = append(p.links, string(node.Destination))
		case *ast.Heading:
			title := notInAnchors.ReplaceAllString(string(node.Lines().Value(source)), "")
			p.anchors = append(p.anchors, strings.ReplaceAll(strings.ToLower(title), " ", "-"))
		}
		return ast.WalkContinue, nil
	})
	return p
}

func TestDocsRunAsNotebooks(t *testing.T) {
	t.Parallel()
	for _, path := range append(manual(t), "README.md") {
		cells := readPage(t, path).cells
		if len(cells) == 0 {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			w := newWorkspace(t)
			w.notebook("page.ipynb", cells...)
			w.succeeds("run", "page.ipynb", "-o", "page.ipynb")
			// An error that a cell stores and never reads does not fail it, but is printed.
			if _, printed, found := strings.Cut(w.read("page.ipynb"), `"name": "stderr"`); found {
				t.Errorf("a cell wrote to stderr: %.500s", printed)
			}
		})
	}
}

func TestDocsLinkToWhatExists(t *testing.T) {
	for _, path := range append(manual(t), "README.md", "CONTRIBUTING.md") {
		for _, link := range readPage(t, path).links {
			address, err := url.Parse(link)
			if err != nil {
				t.Errorf("%s: %v", path, err)
				continue
			}
			if address.IsAbs() {
				continue
			}
			target := path
			if address.Path != "" {
				target = filepath.Join(filepath.Dir(path), address.Path)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s: %v", path, link, err)
			} else if address.Fragment != "" && !slices.Contains(readPage(t, target).anchors, address.Fragment) {
				t.Errorf("%s links to %s, which is no heading", path, link)
			}
		}
	}
}

func TestDocsAreAllListedInTheReadme(t *testing.T) {
	links := readPage(t, "README.md").links
	for _, path := range manual(t) {
		if !slices.Contains(links, filepath.ToSlash(path)) {
			t.Errorf("README.md does not link to %s", path)
		}
	}
}
