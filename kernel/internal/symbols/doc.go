package symbols

import (
	"encoding/json"
	"go/types"
	"slices"
	"sync"

	"github.com/queuebook/queuebook/kernel/internal/symbols/table"
)

var (
	docsMu     sync.Mutex
	docsByPath = map[string]map[string]string{}
)

// Doc returns the doc comment of a package name, func, type, variable, constant,
// method or field of the project's packages or gonum's, and otherwise "".
func Doc(obj types.Object) string {
	if name, ok := obj.(*types.PkgName); ok {
		return docsOf(name.Imported())[""]
	}
	if obj == nil || obj.Pkg() == nil {
		return ""
	}
	docs, scope := docsOf(obj.Pkg()), obj.Pkg().Scope()
	if len(docs) == 0 {
		return ""
	}
	if scope.Lookup(obj.Name()) == obj {
		return docs[obj.Name()]
	}
	for _, owner := range scope.Names() {
		if text := docs[owner+"."+obj.Name()]; text != "" && declares(scope.Lookup(owner).Type(), obj) {
			return text
		}
	}
	return ""
}

// declares reports whether member is one of t's own fields or methods. It goes
// by position, which instantiation and embedding preserve.
func declares(t types.Type, member types.Object) bool {
	found, index, _ := types.LookupFieldOrMethod(t, true, member.Pkg(), member.Name())
	if found == nil || found.Pos() != member.Pos() || len(index) != 1 {
		return false
	}
	iface, ok := t.Underlying().(*types.Interface)
	return !ok || slices.ContainsFunc(slices.Collect(iface.ExplicitMethods()), func(m *types.Func) bool {
		return m.Pos() == member.Pos()
	})
}

func docsOf(pkg *types.Package) map[string]string {
	docsMu.Lock()
	defer docsMu.Unlock()
	docs, ok := docsByPath[pkg.Path()]
	if !ok {
		for _, text := range dataFiles(table.DocsFile(pkg.Path())) {
			if json.Unmarshal(text, &docs) != nil {
				return nil
			}
		}
		docsByPath[pkg.Path()] = docs
	}
	return docs
}
