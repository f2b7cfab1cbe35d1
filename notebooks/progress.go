package notebooks

import (
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/queuebook/queuebook/notebooks/internal/ipynb"
)

// progress keeps one line of a terminal up to date. It uses no escape
// sequences, which older Windows consoles would print.
type progress struct {
	terminal io.Writer
	notebook *ipynb.Notebook
	width    int
}

func newProgress(log io.Writer, nb *ipynb.Notebook) *progress {
	p := &progress{terminal: io.Discard, notebook: nb}
	if f, ok := log.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
			p.terminal = f
		}
	}
	return p
}

func (p *progress) show(cell int) {
	p.erase()
	line := fmt.Sprintf("%3d%%  %s", 100*cell/len(p.notebook.Cells), p.notebook.Describe(cell))
	p.width = utf8.RuneCountInString(line)
	fmt.Fprint(p.terminal, line)
}

func (p *progress) erase() {
	fmt.Fprintf(p.terminal, "\r%s\r", strings.Repeat(" ", p.width))
	p.width = 0
}
