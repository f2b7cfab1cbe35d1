package socket

import (
	"encoding/binary"
	"errors"
	"io"
	"log"
	"net"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"
)

// patience only bounds a test that has already failed.
const patience = 20 * time.Second

var quiet = log.New(io.Discard, "", 0)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func listen() net.Listener { return must(Listen(Address{"tcp", "127.0.0.1:0"})) }

func frames(texts ...string) (out [][]byte) {
	for _, text := range texts {
		out = append(out, []byte(text))
	}
	return out
}

// echoRouter sends each message back to its identity.
func echoRouter(t *testing.T, l net.Listener, limits Limits) *Router {
	var r *Router
	ready := make(chan struct{})
	r = NewRouter(l, limits, quiet, func(frames [][]byte) { <-ready; r.Send(frames) })
	close(ready)
	t.Cleanup(r.Close)
	return r
}

func publisher(t *testing.T, l net.Listener, limits Limits) *Publisher {
	p := NewPublisher(l, limits, quiet, func(topic []byte) [][]byte { return frames("welcome", string(topic)) })
	t.Cleanup(p.Close)
	return p
}

func dial(t *testing.T, l net.Listener, kind zmq4.SocketType, identity string) *Conn {
	c := must(Dial(t.Context(), Address{l.Addr().Network(), l.Addr().String()}, kind, identity, DefaultLimits()))
	t.Cleanup(c.Close)
	if err := c.guard.SetDeadline(time.Now().Add(patience)); err != nil {
		t.Fatal(err)
	}
	return c
}

func subscribe(t *testing.T, l net.Listener, topic string) *Conn {
	c := dial(t, l, zmq4.Sub, "")
	c.Send(frames("\x01" + topic))
	expect(t, c, "welcome", topic)
	return c
}

func expect(t *testing.T, c *Conn, want ...string) {
	t.Helper()
	got, err := c.Receive()
	if err != nil || !slices.EqualFunc(got, want, func(g []byte, w string) bool { return string(g) == w }) {
		t.Fatalf("received %.30q, %v; want %.30q", got, err, want)
	}
}

func expectService(t *testing.T, l net.Listener) {
	t.Helper()
	c := dial(t, l, zmq4.Dealer, "")
	c.Send(frames("still", "there"))
	expect(t, c, "still", "there")
}

// rawPeer sends bytes written out from RFC 23, so that they owe nothing to zmq4.
func rawPeer(t *testing.T, l net.Listener, bytes string) net.Conn {
	conn := must(net.Dial(l.Addr().Network(), l.Addr().String()))
	t.Cleanup(func() { conn.Close() })
	if err := conn.SetDeadline(time.Now().Add(patience)); err != nil {
		t.Fatal(err)
	}
	must(io.WriteString(conn, bytes))
	return conn
}

var greeting64 = "\xff\x00\x00\x00\x00\x00\x00\x00\x00\x7f\x03\x01NULL" + string(make([]byte, 48))

func command(body string) string { return string([]byte{flagCommand, byte(len(body))}) + body }

func ready(kind string) string {
	return command("\x05READY\x0bSocket-Type\x00\x00\x00" + string(rune(len(kind))) + kind)
}

func longHeader(flags byte, size uint64) string {
	return string(binary.BigEndian.AppendUint64([]byte{flags | flagLong}, size))
}

func expectHangUp(t *testing.T, conn net.Conn) {
	t.Helper()
	if _, err := io.Copy(io.Discard, conn); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatal("the connection was left open")
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(time.Millisecond) {
		if time.Since(start) > patience {
			t.Fatal("never true:", what)
		}
	}
}

func (a *acceptor) connections() int {
	a.mu.Lock()
	defer a.mu.Unlock()
	return len(a.conns)
}
