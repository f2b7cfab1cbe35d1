// Package client runs cells in a child Queuebook kernel, over the same sockets
// and messages as Jupyter but without it.
//
//	k, err := client.Start(ctx, executable, folder)
//	...
//	defer k.Close()
//	count, err := k.Execute(ctx, "1 + 1", func(o client.Output) { ... })
package client

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-zeromq/zmq4"

	"github.com/queuebook/queuebook/kernel/internal/socket"
	"github.com/queuebook/queuebook/kernel/internal/wire"
)

// ErrDied is wrapped by the error of any call that finds the kernel gone.
var ErrDied = errors.New("the kernel died")

const (
	// grace is the time a kernel has to obey an interrupt or a shutdown.
	grace          = 5 * time.Second
	startTimeout   = time.Minute
	maxOutputBytes = 1 << 30
)

// Kernel is a running child kernel. Cells run one at a time; Interrupt and
// Close may be called from other goroutines meanwhile.
type Kernel struct {
	child                 *child
	session               *wire.Session
	shell, control, iopub *socket.Conn

	// inbox merges the channels.
	inbox chan *wire.Message
	// silent is closed when every channel has ended.
	silent    chan struct{}
	closed    chan struct{}
	closeOnce sync.Once
	executing sync.Mutex
	// interrupts counts those not yet acknowledged.
	interrupts atomic.Int32
}

// Start runs "executable kernel -f FILE" in the folder dir, or in the current
// one if dir is empty, and waits until it listens. ctx bounds only that wait.
// The caller must Close the kernel; it also exits if this process does.
func Start(ctx context.Context, executable, dir string) (*Kernel, error) {
	child, err := startChild(executable, dir)
	if err != nil {
		return nil, fmt.Errorf("cannot start the kernel: %w", err)
	}
	k := &Kernel{
		child:   child,
		session: wire.NewSession(child.connection),
		inbox:   make(chan *wire.Message),
		silent:  make(chan struct{}),
		closed:  make(chan struct{}),
	}
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	if err := k.connect(ctx); err != nil {
		child.kill()
		return nil, errors.Join(fmt.Errorf("cannot start the kernel: %w", err), k.Close())
	}
	return k, nil
}

func (k *Kernel) connect(ctx context.Context) (err error) {
	identity, ports := rand.Text(), k.child.connection
	if k.shell, err = k.dial(ctx, ports.Shell, zmq4.Dealer, identity); err != nil {
		return err
	}
	if k.control, err = k.dial(ctx, ports.Control, zmq4.Dealer, identity); err != nil {
		return err
	}
	if k.iopub, err = k.dial(ctx, ports.IOPub, zmq4.Sub, ""); err != nil {
		return err
	}
	var readers sync.WaitGroup
	for _, conn := range []*socket.Conn{k.shell, k.control, k.iopub} {
		readers.Go(func() { k.read(conn) })
	}
	go func() {
		readers.Wait()
		close(k.silent)
	}()
	// The welcome proves that no later output will be missed.
	k.iopub.Send([][]byte{{socket.Subscribe}})
	for {
		select {
		case m := <-k.inbox:
			if m.Type == "iopub_welcome" {
				return nil
			}
		case <-k.silent:
			return k.child.death()
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// dial tries until the child listens.
func (k *Kernel) dial(ctx context.Context, port int, kind zmq4.SocketType, identity string) (*socket.Conn, error) {
	limits := socket.DefaultLimits()
	limits.MessageBytes = maxOutputBytes
	for pause := time.Millisecond; ; pause = min(pause+pause/4, 50*time.Millisecond) {
		conn, err := socket.Dial(ctx, k.child.connection.Address(port), kind, identity, limits)
		if err == nil {
			return conn, nil
		}
		select {
		case <-time.After(pause):
		case <-k.child.exited:
			return nil, k.child.death()
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

func (k *Kernel) read(conn *socket.Conn) {
	for {
		frames, err := conn.Receive()
		if err != nil {
			// With one channel lost, a cell could wait for ever.
			time.AfterFunc(grace, k.child.kill)
			return
		}
		m, err := k.session.Decode(frames)
		if err != nil {
			continue
		}
		select {
		case k.inbox <- m:
		case <-k.closed:
		}
	}
}

// Execute runs a cell, calls show with each output in order, and returns the
// cell's execution count. What the goroutines of earlier cells show meanwhile
// is included. The cell cannot ask for input.
//
// If the cell fails, its [Failure] is both shown and returned, and the kernel
// can run further cells. If ctx ends first, the cell is interrupted and the
// error is the context's cause; a kernel that ignores the interrupt for five
// seconds is killed, and the error then wraps [ErrDied] too.
func (k *Kernel) Execute(ctx context.Context, code string, show func(Output)) (count int, err error) {
	return k.execute(ctx, wire.ExecuteRequest{Code: &code, StoreHistory: true}, show)
}

// Query is Execute for code that is not one of the user's cells. It takes no
// execution count and stays out of the history.
func (k *Kernel) Query(ctx context.Context, code string, show func(Output)) error {
	_, err := k.execute(ctx, wire.ExecuteRequest{Code: &code}, show)
	return err
}

func (k *Kernel) execute(ctx context.Context, request wire.ExecuteRequest, show func(Output)) (count int, err error) {
	k.executing.Lock()
	defer k.executing.Unlock()
	if ctx.Err() != nil {
		return 0, context.Cause(ctx)
	}
	request.UserExpressions = map[string]string{}
	frames, id := k.session.Encode(nil, "execute_request", nil, request)
	size := 0
	for _, frame := range frames {
		size += len(frame)
	}
	if limit := socket.DefaultLimits().MessageBytes; size > limit {
		return 0, fmt.Errorf("the cell takes %d bytes and the limit is %d; read its data from a file", size, limit)
	}
	run := execution{id: id, show: show}
	var sent, interrupted bool
	var cancelled error
	var overdue <-chan time.Time
	for done := ctx.Done(); !run.replied || !run.idle; {
		// An interrupt still on its way was meant for an earlier cell.
		if !sent && k.interrupts.Load() == 0 {
			sent = true
			k.shell.Send(frames)
		}
		// An interrupt does nothing until the cell has started.
		if cancelled != nil && run.started && !interrupted {
			interrupted = true
			k.Interrupt()
		}
		select {
		case m := <-k.inbox:
			if m.Type == "interrupt_reply" {
				k.interrupts.Add(-1)
			} else if err := run.take(m); err != nil {
				return run.count, err
			}
		case <-done:
			done, cancelled, overdue = nil, context.Cause(ctx), time.After(grace)
		case <-overdue:
			k.child.kill()
		case <-k.silent:
			if cancelled != nil {
				return run.count, fmt.Errorf("%w; %w", cancelled, k.child.death())
			}
			return run.count, k.child.death()
		}
	}
	if cancelled != nil {
		return run.count, cancelled
	}
	return run.count, run.failure
}

// execution follows the answers to one execute_request.
type execution struct {
	id                     string
	show                   func(Output)
	count                  int
	failure                error
	started, replied, idle bool
}

func (e *execution) take(m *wire.Message) error {
	switch ours := m.ParentID == e.id; {
	case ours && m.Type == "status":
		status, err := contentOf[wire.Status](m)
		e.idle = status.State == "idle"
		return err
	case ours && (m.Type == "execute_input" || m.Type == "execute_reply"):
		reply, err := contentOf[struct {
			wire.Error
			Status string `json:"status"`
			Count  int    `json:"execution_count"`
		}](m)
		e.count, e.started = reply.Count, true
		if m.Type == "execute_reply" {
			e.replied = true
			if reply.Status != "ok" {
				e.failure = Failure{reply.Name, reply.Value, reply.Traceback}
			}
		}
		return err
	}
	output, err := outputOf(m)
	if err == nil && output != nil && e.show != nil {
		e.show(output)
	}
	return err
}

// Interrupt asks the kernel to stop the running cell, if there is one.
func (k *Kernel) Interrupt() {
	k.interrupts.Add(1)
	frames, _ := k.session.Encode(nil, "interrupt_request", nil, struct{}{})
	k.control.Send(frames)
}

// Close shuts the kernel down, kills it if it has not gone in five seconds, and
// removes its temporary files. Further calls do nothing.
func (k *Kernel) Close() (err error) {
	k.closeOnce.Do(func() {
		close(k.closed)
		if k.control != nil {
			frames, _ := k.session.Encode(nil, "shutdown_request", nil, wire.Shutdown{})
			k.control.Send(frames)
		}
		err = k.child.release()
		for _, conn := range []*socket.Conn{k.shell, k.control, k.iopub} {
			if conn != nil {
				conn.Close()
			}
		}
	})
	return err
}
