package server

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"sync/atomic"
	"time"

	"github.com/queuebook/queuebook/kernel/internal/wire"
)

// stdinPatience covers a client whose stdin channel connects after its shell.
const stdinPatience = 2 * time.Second

var (
	errNoStdin   = errors.New("this client takes no input; put the value in the cell")
	errCellEnded = errors.New("input can be read only while the cell runs")
)

// prompts matches an input_reply to the one question that is open.
type prompts struct {
	// turn is full while a question is open.
	turn chan struct{}
	open atomic.Pointer[question]
}

type question struct {
	id      string
	request *wire.Message
	answer  chan *wire.Message
}

// deliver ignores other clients, and answers to questions that were interrupted.
func (p *prompts) deliver(m *wire.Message) {
	q := p.open.Load()
	if q == nil || m.Type != "input_reply" || !bytes.Equal(m.Route[0], q.request.Route[0]) {
		return
	}
	// Many clients name no parent.
	if m.ParentID == "" || m.ParentID == q.id || m.ParentID == q.request.ID {
		select {
		case q.answer <- m:
		default:
		}
	}
}

func (f *frontend) Input(ctx context.Context, prompt string) (string, error) {
	if !f.allowStdin {
		return "", errNoStdin
	}
	s := f.server
	select {
	case s.prompts.turn <- struct{}{}:
		defer func() { <-s.prompts.turn }()
	case <-ctx.Done():
		return "", ctx.Err()
	}
	if f.hasEnded() {
		return "", errCellEnded
	}
	s.iopub.flush()
	frames, id := s.session.Encode(f.request.Route, "input_request", f.request, object{"prompt": prompt, "password": false})
	q := &question{id: id, request: f.request, answer: make(chan *wire.Message, 1)}
	s.prompts.open.Store(q)
	defer s.prompts.open.Store(nil)

	for start, sent := time.Now(), false; ; {
		var retry <-chan time.Time
		if sent = sent || s.stdin.Send(frames); !sent {
			if time.Since(start) > stdinPatience {
				return "", errNoStdin
			}
			retry = time.After(5 * time.Millisecond)
		}
		select {
		case <-retry:
		case m := <-q.answer:
			return lineOf(m)
		case <-f.ended:
			return "", errCellEnded
		case <-ctx.Done():
			return "", ctx.Err()
		}
	}
}

func lineOf(m *wire.Message) (string, error) {
	var reply struct {
		Value string `json:"value"`
	}
	if err := parse(m, &reply); err != nil {
		return "", err
	}
	if reply.Value == "\x04" { // how consoles pass on Ctrl-D
		return "", io.EOF
	}
	return strings.TrimSuffix(strings.TrimSuffix(reply.Value, "\n"), "\r"), nil
}
