// Package stdio connects the process's standard streams to a notebook's cells.
package stdio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"sync"

	"github.com/queuebook/queuebook/kernel/internal/engine"
)

// Streams forwards what the process writes to os.Stdout, os.Stderr and the log
// package to a front end. It is safe for concurrent use. The front end's Print
// must not call its methods.
type Streams struct {
	originalStdin *os.File
	originalLog   io.Writer
	emptyStdin    *os.File
	pumps         sync.WaitGroup
	asking        sync.Mutex // held by the one reader of Stdin that may prompt

	// mu is held from reading a pipe until the text is forwarded, so whoever
	// holds it and finds the pipes empty knows that nothing is in transit.
	mu      sync.Mutex
	outputs [2]*output // stdout, then stderr
	front   engine.Frontend
	ctx     context.Context
	room    int    // bytes that the cell may still print; negative once cut
	typed   []byte // input not yet read
	chunk   []byte
	closed  bool

	directOnly bool
}

// output is one of the two standard outputs.
type output struct {
	name     engine.Stream
	variable **os.File // &os.Stdout or &os.Stderr
	original *os.File
	pipe     *pipe
	ended    bool   // the pipe has no writer left
	partial  []byte // the start of a rune
}

// Capture redirects the standard streams until Close. os.Stdin becomes an empty
// file. Until the first Attach, output goes where it went before.
func Capture() (*Streams, error) {
	empty, err := os.Open(os.DevNull)
	if err != nil {
		return nil, fmt.Errorf("capturing standard input: %w", err)
	}
	s := &Streams{
		originalStdin: os.Stdin,
		originalLog:   log.Writer(),
		emptyStdin:    empty,
		ctx:           context.Background(),
		chunk:         make([]byte, 64<<10),
		outputs: [2]*output{
			{name: engine.Stdout, variable: &os.Stdout, original: os.Stdout, ended: true},
			{name: engine.Stderr, variable: &os.Stderr, original: os.Stderr, ended: true},
		},
	}
	s.mu.Lock()
	err = errors.Join(s.connect(s.outputs[0]), s.connect(s.outputs[1]))
	s.mu.Unlock()
	if err != nil {
		s.Close()
		return nil, fmt.Errorf("capturing standard output: %w", err)
	}
	os.Stdin = empty
	log.SetOutput(os.Stderr)
	return s, nil
}

// connect points out's variable at a new pipe.
func (s *Streams) connect(out *output) error {
	p, err := newPipe()
	if err != nil {
		return err
	}
	out.pipe, out.ended, *out.variable = p, false, p.w
	s.pumps.Go(func() {
		defer p.r.Close()
		for open := true; open; {
			p.wait()
			s.mu.Lock()
			s.drain()
			open = out.pipe == p && !out.ended
			s.mu.Unlock()
		}
	})
	return nil
}

// Attach starts a cell: output goes to front, up to Limit bytes, and input that
// the last cell left unread is dropped. An output that a cell closed is reopened.
func (s *Streams) Attach(front engine.Frontend) {
	s.mu.Lock()
	s.front, s.room, s.typed = front, Limit, nil
	for _, out := range s.outputs {
		out.partial = nil
	}
	s.drain()
	stderr := s.outputs[1].pipe.w
	for _, out := range s.outputs {
		if out.ended && !s.closed && *out.variable == out.pipe.w {
			if err := s.connect(out); err != nil {
				front.Print(engine.Stderr, fmt.Sprintf("cannot reopen %s: %v\n", out.name, err))
			}
		}
	}
	reopened := s.outputs[1].pipe.w
	s.mu.Unlock()
	// The logger's lock may be held by a write that waits for the pump.
	if reopened != stderr && log.Writer() == stderr {
		log.SetOutput(reopened)
	}
}

// Sync returns when everything written so far has been forwarded, except for
// the first bytes of an unfinished rune.
func (s *Streams) Sync() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.drain()
}

// drain forwards what the pipes hold.
func (s *Streams) drain() {
	var open [2]*pipe
	for i, out := range s.outputs {
		if !out.ended {
			open[i] = out.pipe
		}
	}
	for i, ready := range readable(open) {
		out := s.outputs[i]
		// The bound lets Sync return while a goroutine keeps writing.
		for total := 0; ready && total < maxPipeSize; {
			n, err := out.pipe.readNow(s.chunk)
			s.forward(out, s.chunk[:n])
			total += n
			ready, out.ended = n == len(s.chunk), err != nil
		}
	}
}

// Close forwards what is left and restores the original streams.
func (s *Streams) Close() {
	s.mu.Lock()
	if s.closed {
		s.mu.Unlock()
		return
	}
	s.closed = true
	s.drain()
	for _, out := range s.outputs {
		*out.variable, out.ended = out.original, true
		if out.pipe != nil {
			out.pipe.w.Close()
			out.pipe.interrupt()
		}
	}
	s.mu.Unlock()
	s.pumps.Wait()
	os.Stdin = s.originalStdin
	s.emptyStdin.Close()
	log.SetOutput(s.originalLog)
}
