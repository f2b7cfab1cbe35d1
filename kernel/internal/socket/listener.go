package socket

import (
	"errors"
	"fmt"
	"io/fs"
	"log"
	"net"
	"os"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
)

// Address is where a socket listens, in the terms of package net.
type Address struct {
	// Network is "tcp" or "unix".
	Network string
	Name    string
}

// Listen claims an address. It replaces an ipc socket that a killed process left behind.
func Listen(at Address) (net.Listener, error) {
	l, err := net.Listen(at.Network, at.Name)
	if err != nil && at.Network == "unix" && isStale(at.Name) && os.Remove(at.Name) == nil {
		l, err = net.Listen(at.Network, at.Name)
	}
	if err != nil {
		if op, ok := errors.AsType[*net.OpError](err); ok {
			err = op.Err
		}
		return nil, fmt.Errorf("cannot listen on %s: %w", at.Name, err)
	}
	return l, nil
}

// isStale reports whether path is a socket on which nobody listens.
func isStale(path string) bool {
	info, err := os.Lstat(path)
	if err != nil || info.Mode().Type() != fs.ModeSocket {
		return false
	}
	conn, err := net.DialTimeout("unix", path, time.Second)
	if err == nil {
		conn.Close()
		return false
	}
	// A live socket with a full backlog fails too, but as a timeout.
	return !os.IsTimeout(err)
}

// acceptor gives each connection to a listener its own goroutine.
type acceptor struct {
	listener net.Listener
	kind     zmq4.SocketType
	limits   Limits
	log      *log.Logger
	// serve reads from a peer until that fails.
	serve func(*Conn) error
	done  chan struct{}

	mu sync.Mutex
	// conns maps to nil during the handshake, and is nil after Close.
	conns map[net.Conn]*Conn
}

func (a *acceptor) start(l net.Listener, kind zmq4.SocketType, limits Limits, logger *log.Logger, serve func(*Conn) error) {
	a.listener, a.kind, a.limits, a.log, a.serve = l, kind, limits, logger, serve
	a.done, a.conns = make(chan struct{}), map[net.Conn]*Conn{}
	go a.accept()
}

func (a *acceptor) accept() {
	const firstPause, longestPause = 5 * time.Millisecond, 500 * time.Millisecond
	pause := firstPause
	for {
		raw, err := a.listener.Accept()
		if err == nil {
			pause = firstPause
			go a.admit(raw)
			continue
		}
		// Out of descriptors, Accept fails at once until some are freed.
		select {
		case <-a.done:
			return
		case <-time.After(pause):
			pause = min(2*pause, longestPause)
		}
	}
}

func (a *acceptor) admit(raw net.Conn) {
	defer raw.Close()
	if !a.track(raw, nil) {
		return
	}
	defer a.forget(raw)
	conn, err := handshake(raw, a.kind, "", a.limits)
	if err == nil {
		if a.track(raw, conn) {
			err = a.serve(conn)
		}
		if dropped := conn.abandon(); dropped != nil {
			err = dropped
		}
	}
	if errors.Is(err, errRefused) {
		a.log.Printf("closed a connection to %s: %v", a.listener.Addr(), err)
	}
}

func (a *acceptor) track(raw net.Conn, conn *Conn) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.conns != nil {
		a.conns[raw] = conn
	}
	return a.conns != nil
}

func (a *acceptor) forget(raw net.Conn) {
	a.mu.Lock()
	defer a.mu.Unlock()
	delete(a.conns, raw)
}

// Close stops listening, lets queued messages leave, and ends every connection.
func (a *acceptor) Close() {
	a.mu.Lock()
	conns := a.conns
	a.conns = nil
	a.mu.Unlock()
	if conns == nil {
		return
	}
	a.listener.Close()
	var closing sync.WaitGroup
	for raw, conn := range conns {
		if conn == nil {
			raw.Close()
		} else {
			closing.Go(conn.Close)
		}
	}
	closing.Wait()
	close(a.done)
}

// Echo is a REP socket that sends each message back: the heartbeat.
type Echo struct{ acceptor }

// NewEcho serves l until Close.
func NewEcho(l net.Listener, limits Limits, logger *log.Logger) *Echo {
	limits.MessageBytes = min(limits.MessageBytes, maxCommandBytes)
	e := new(Echo)
	e.start(l, zmq4.Rep, limits, logger, func(c *Conn) error {
		for {
			frames, err := c.Receive()
			if err != nil {
				return err
			}
			c.Send(frames)
		}
	})
	return e
}
