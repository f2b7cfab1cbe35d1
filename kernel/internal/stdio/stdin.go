package stdio

import (
	"context"
	"errors"
	"io"
)

// endOfInput is Ctrl-D, which Jupyter's consoles send for the end of a file.
const endOfInput = "\x04"

// SetContext gives the context under which Stdin asks for input.
func (s *Streams) SetContext(ctx context.Context) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.ctx = ctx
}

// Stdin returns a reader that asks the user for a line whenever it has none.
// If the front end cannot ask, the read fails with its error.
func (s *Streams) Stdin() io.Reader { return stdin{s} }

type stdin struct{ streams *Streams }

func (in stdin) Read(p []byte) (int, error) {
	s := in.streams
	s.asking.Lock()
	defer s.asking.Unlock()

	s.mu.Lock()
	n := copy(p, s.typed)
	s.typed = s.typed[n:]
	front, ctx := s.front, s.ctx
	s.mu.Unlock()
	if n > 0 || len(p) == 0 {
		return n, nil
	}
	if front == nil {
		return 0, errors.New("standard input can be read only in a cell")
	}

	s.Sync() // the question comes before the box for the answer
	line, err := front.Input(ctx, "")
	if err != nil {
		return 0, err
	}
	if line == endOfInput {
		return 0, io.EOF
	}
	typed := []byte(line + "\n")
	n = copy(p, typed)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.typed = typed[n:]
	return n, nil
}
