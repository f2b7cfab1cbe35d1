package stdio

import "io"

// Stdout returns a writer that stands for os.Stdout, whatever a cell has
// assigned to it, and keeps its exact order with writes to both os.Stdout and
// os.Stderr. Between those two, order is kept only where the writes are far
// enough apart for the first to be forwarded.
func (s *Streams) Stdout() io.Writer { return direct{s, s.outputs[0]} }

// Stderr is to os.Stderr what Stdout is to os.Stdout.
func (s *Streams) Stderr() io.Writer { return direct{s, s.outputs[1]} }

// SetDirectOnly says whether cells can print only through Stdout and Stderr,
// which holds until one of them mentions a name for which UsesFiles is true.
// Those writers then save the system call that looks in the pipes, which is
// most of their cost. Whatever does reach a pipe is still forwarded, but may
// be overtaken.
func (s *Streams) SetDirectOnly(only bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.directOnly = only
}

// UsesFiles reports whether a compiled package-level name lets a cell write to
// os.Stdout or os.Stderr. It takes fmt's Print, Printf and Println to have been
// pointed at Stdout.
func UsesFiles(path, name string) bool {
	switch path {
	case "log", "log/slog", "net/http", "text/scanner":
		return true
	case "os":
		return name == "Stdout" || name == "Stderr"
	case "go/ast":
		return name == "Print"
	case "gonum.org/v1/gonum/optimize":
		return name == "NewPrinter"
	}
	return false
}

type direct struct {
	streams *Streams
	out     *output
}

func (d direct) Write(p []byte) (int, error) {
	if d.bypassPipe(p) {
		return len(p), nil
	}
	return (*d.out.variable).Write(p)
}

// bypassPipe forwards p, unless the file has been closed or replaced.
func (d direct) bypassPipe(p []byte) bool {
	d.streams.mu.Lock()
	defer d.streams.mu.Unlock()
	if !d.streams.directOnly {
		d.streams.drain()
	}
	if d.out.ended || *d.out.variable != d.out.pipe.w {
		return false
	}
	d.streams.forward(d.out, p)
	return true
}
