package eval

import (
	"fmt"
	"io"
	"log"
	"os"
	"reflect"
	"time"

	"github.com/queuebook/queuebook/kernel/internal/engine"
	"github.com/queuebook/queuebook/kernel/internal/machine"
	"github.com/queuebook/queuebook/kernel/internal/stdio"
	"github.com/queuebook/queuebook/kernel/internal/symbols"
)

// host gives lowered code its compiled names, and stands in for those that would
// bypass the notebook or end the process.
type host struct {
	*Evaluator
	// standIns maps "path.Name" to a function of the same type.
	standIns map[string]any
}

const displayPath = "github.com/queuebook/queuebook/display"

func newHost(e *Evaluator) *host {
	h := &host{Evaluator: e}
	out, in := e.streams.Stdout(), e.streams.Stdin()
	h.standIns = map[string]any{
		"fmt.Print":   func(a ...any) (int, error) { return fmt.Fprint(out, a...) },
		"fmt.Printf":  func(format string, a ...any) (int, error) { return fmt.Fprintf(out, format, a...) },
		"fmt.Println": func(a ...any) (int, error) { return fmt.Fprintln(out, a...) },
		"fmt.Scan":    func(a ...any) (int, error) { return fmt.Fscan(in, a...) },
		"fmt.Scanf":   func(format string, a ...any) (int, error) { return fmt.Fscanf(in, format, a...) },
		"fmt.Scanln":  func(a ...any) (int, error) { return fmt.Fscanln(in, a...) },

		"os.Exit":        h.exit,
		"log.Fatal":      func(a ...any) { h.fatal(fmt.Sprint(a...)) },
		"log.Fatalf":     func(format string, a ...any) { h.fatal(fmt.Sprintf(format, a...)) },
		"log.Fatalln":    func(a ...any) { h.fatal(fmt.Sprintln(a...)) },
		"runtime.Goexit": machine.Goexit,
		"time.AfterFunc": func(d time.Duration, f func()) *time.Timer { return time.AfterFunc(d, e.machine.Background(f)) },

		displayPath + ".Show":   h.display,
		displayPath + ".Update": h.update,
		displayPath + ".Clear":  h.clear,
	}
	return h
}

func (h *host) Symbol(path, name string) (reflect.Value, bool) {
	if stdio.UsesFiles(path, name) {
		h.streams.SetDirectOnly(false)
	}
	if standIn, ok := h.standIns[path+"."+name]; ok {
		return reflect.ValueOf(standIn), true
	}
	return symbols.Value(path, name)
}

func (h *host) Reader(f *os.File) io.Reader {
	if f == os.Stdin {
		return h.streams.Stdin()
	}
	return f
}

func (h *host) exit(code int) {
	kind := engine.Error
	if code == 0 {
		kind = ""
	}
	h.machine.Abort(kind, fmt.Sprintf("os.Exit(%d) ended the cell", code))
}

func (h *host) fatal(message string) {
	log.Print(message)
	h.machine.Abort(engine.Error, "log.Fatal ended the cell: "+message)
}
