package socket

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"sync/atomic"
	"time"
)

// Framing, from ZeroMQ RFC 23, "ZeroMQ Message Transport Protocol".
const (
	greetingBytes = 64
	flagMore      = 1 << 0
	flagLong      = 1 << 1
	flagCommand   = 1 << 2
)

const (
	maxFrames       = 1024
	maxCommandBytes = 64 << 10
	bufferBytes     = 64 << 10
)

// errRefused marks what a peer must not send, as opposed to a lost connection.
var errRefused = errors.New("refused")

// guard stands between zmq4 and the network. zmq4 allocates whatever length a
// frame claims, so guard checks each frame's header before zmq4 sees it. It
// also gathers zmq4's many small writes into one.
type guard struct {
	net.Conn
	in  *bufio.Reader
	out *bufio.Writer

	// open is set once the handshake is over.
	open     bool
	maxBytes uint64
	// cleared counts the bytes that may pass before the next frame header.
	cleared uint64
	// staged holds the rest of a large frame.
	staged []byte
	// bytes and frames measure the message being read.
	bytes  uint64
	frames int

	// blockedSince is when the pending write began, or nil.
	blockedSince atomic.Pointer[time.Time]
}

func newGuard(conn net.Conn, maxBytes int) *guard {
	g := &guard{Conn: conn, in: bufio.NewReader(conn), maxBytes: uint64(maxBytes), cleared: greetingBytes}
	g.out = bufio.NewWriterSize(timedWriter{g}, bufferBytes)
	return g
}

func (g *guard) Read(p []byte) (int, error) {
	if !g.open {
		// The handshake takes turns, so our half must leave before we wait.
		if err := g.out.Flush(); err != nil {
			return 0, err
		}
	}
	if g.cleared == 0 {
		if err := g.clearFrame(); err != nil {
			return 0, err
		}
	}
	if g.staged != nil {
		n := copy(p, g.staged)
		g.staged, g.cleared = g.staged[n:], g.cleared-uint64(n)
		if g.cleared == 0 {
			g.staged = nil
		}
		return n, nil
	}
	n, err := g.in.Read(p[:min(uint64(len(p)), g.cleared)])
	g.cleared -= uint64(n)
	return n, err
}

func (g *guard) Write(p []byte) (int, error) { return g.out.Write(p) }

// commandIsNext waits for a frame and says whether it is a ZMTP command.
func (g *guard) commandIsNext() (bool, error) {
	head, err := g.in.Peek(1)
	return err == nil && head[0]&flagCommand != 0, err
}

// clearFrame lets the next frame pass if it is within the limits.
func (g *guard) clearFrame() error {
	head, err := g.in.Peek(2)
	if err != nil {
		return err
	}
	flags, size := head[0], uint64(head[1])
	if flags&flagLong != 0 {
		if head, err = g.in.Peek(9); err != nil {
			return err
		}
		size = binary.BigEndian.Uint64(head[1:])
	}
	command, more := flags&flagCommand != 0, flags&flagMore != 0
	switch {
	case command && (more || g.frames > 0):
		return fmt.Errorf("%w a command inside a message", errRefused)
	case command && size > maxCommandBytes:
		return fmt.Errorf("%w a command of %d bytes; the limit is %d", errRefused, size, maxCommandBytes)
	case !command && !g.open:
		return fmt.Errorf("%w a message before the handshake", errRefused)
	case !command && size > g.maxBytes-g.bytes:
		return fmt.Errorf("%w a message over the limit of %d bytes", errRefused, g.maxBytes)
	case g.frames == maxFrames:
		return fmt.Errorf("%w a message over the limit of %d frames", errRefused, maxFrames)
	}
	g.cleared = uint64(len(head)) + size
	if more {
		g.bytes, g.frames = g.bytes+size, g.frames+1
	} else {
		g.bytes, g.frames = 0, 0
	}
	if size <= bufferBytes {
		return nil
	}
	// A large frame must arrive before zmq4 hears of it, or nine bytes from
	// each of many peers would reserve gigabytes.
	g.staged, err = io.ReadAll(io.LimitReader(g.in, int64(g.cleared)))
	if err == nil && uint64(len(g.staged)) < g.cleared {
		err = io.ErrUnexpectedEOF
	}
	return err
}

// blockedFor is how long the peer has taken none of our bytes.
func (g *guard) blockedFor() time.Duration {
	if since := g.blockedSince.Load(); since != nil {
		return time.Since(*since)
	}
	return 0
}

// timedWriter writes in pieces, which tells a slow reader of a large message
// from one that has stopped.
type timedWriter struct{ *guard }

func (w timedWriter) Write(p []byte) (written int, err error) {
	defer w.blockedSince.Store(nil)
	for written < len(p) && err == nil {
		w.blockedSince.Store(new(time.Now()))
		var n int
		n, err = w.Conn.Write(p[written:min(len(p), written+bufferBytes)])
		written += n
	}
	return written, err
}
