package lower

// A few compiled names report on the Go call stack, which under a cell is the
// interpreter's. They would name the wrong file and line, so they are refused.

import (
	"go/ast"
	"go/types"

	"github.com/queuebook/queuebook/kernel/internal/source"
)

var stackReaders = map[[2]string]bool{
	{"runtime", "Caller"}: true, {"runtime", "Callers"}: true, {"runtime", "Stack"}: true, {"runtime", "FuncForPC"}: true,
	{"log", "Lshortfile"}: true, {"log", "Llongfile"}: true, {"log/slog", "AddSource"}: true,
}

func refuseStackReaders(info *types.Info) {
	var first *ast.Ident
	for id, obj := range info.Uses {
		if obj.Pkg() != nil && stackReaders[[2]string{obj.Pkg().Path(), obj.Name()}] && (first == nil || id.Pos() < first.Pos()) {
			first = id
		}
	}
	if first != nil {
		panic(source.Unsupported(first.Pos(), "%s is not supported: it would describe the interpreter's calls, not the cell's", first.Name))
	}
}
