package server

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"io"
	"net"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"

	"github.com/queuebook/queuebook/kernel/internal/server/servertest"
	"github.com/queuebook/queuebook/kernel/internal/socket"
	"github.com/queuebook/queuebook/kernel/internal/wire"
)

// patience only bounds a test that has already failed.
const patience = 20 * time.Second

func freePorts(t testing.TB) wire.Connection {
	c := wire.Connection{Transport: "tcp", IP: "127.0.0.1", Key: rand.Text()}
	for _, port := range []*int{&c.Shell, &c.Control, &c.Stdin, &c.IOPub, &c.Heartbeat} {
		l, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		defer l.Close()
		*port = l.Addr().(*net.TCPAddr).Port
	}
	return c
}

// peer is a client of a server under test.
type peer struct {
	t                            testing.TB
	connection                   wire.Connection
	session                      *wire.Session
	shell, control, stdin, iopub channel
	// stopped is closed when Serve has returned.
	stopped chan struct{}
}

type channel struct {
	*socket.Conn
	inbox chan *wire.Message
}

func start(t testing.TB) *peer {
	connection, stopped := freePorts(t), make(chan struct{})
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		defer close(stopped)
		if err := Serve(ctx, Config{Connection: connection, Version: "9", NewEvaluator: servertest.New, Log: io.Discard}); err != nil {
			t.Error(err)
		}
	}()
	t.Cleanup(func() { cancel(); <-stopped })
	p := connect(t, connection)
	p.stopped = stopped
	return p
}

func connect(t testing.TB, c wire.Connection) *peer {
	p, identity := &peer{t: t, connection: c, session: wire.NewSession(c)}, rand.Text()
	p.shell, p.control = p.dial(c.Shell, zmq4.Dealer, identity), p.dial(c.Control, zmq4.Dealer, identity)
	p.stdin, p.iopub = p.dial(c.Stdin, zmq4.Dealer, identity), p.dial(c.IOPub, zmq4.Sub, "")
	p.iopub.Send([][]byte{{socket.Subscribe}})
	p.expect(p.iopub, `iopub_welcome {"subscription":""}`)
	return p
}

func (p *peer) dial(port int, kind zmq4.SocketType, identity string) channel {
	for start := time.Now(); ; time.Sleep(time.Millisecond) {
		conn, err := socket.Dial(p.t.Context(), p.connection.Address(port), kind, identity, socket.DefaultLimits())
		if err != nil {
			if time.Since(start) > patience {
				p.t.Fatal(err)
			}
			continue
		}
		p.t.Cleanup(conn.Close)
		c := channel{conn, make(chan *wire.Message, 1000)}
		go func() {
			defer close(c.inbox)
			for frames, err := conn.Receive(); err == nil; frames, err = conn.Receive() {
				m, _ := p.session.Decode(frames) // next reports a nil
				c.inbox <- m
			}
		}()
		return c
	}
}

func (p *peer) send(c channel, msgType, content string) (id string) {
	frames, id := p.session.Encode(nil, msgType, nil, json.RawMessage(content))
	c.Send(frames)
	return id
}

// execute sends a cell; options are further JSON members.
func (p *peer) execute(code string, options ...string) (id string) {
	members := append(options, `"code":`+string(wire.Marshal(code)))
	return p.send(p.shell, "execute_request", "{"+strings.Join(members, ",")+"}")
}

func (p *peer) next(c channel) *wire.Message {
	p.t.Helper()
	for {
		select {
		case m := <-c.inbox:
			if m == nil {
				p.t.Fatal("the channel closed or sent a bad message")
			}
			if m.Type != "status" || m.ParentID != "" { // "starting" races with the welcome
				return m
			}
		case <-time.After(patience):
			p.t.Fatal("no message came")
		}
	}
}

// expect checks the next messages, each given as its type and JSON members that it must have.
func (p *peer) expect(c channel, wants ...string) (last *wire.Message) {
	p.t.Helper()
	for _, want := range wants {
		last = p.next(c)
		msgType, members, _ := strings.Cut(want, " ")
		var got, wanted object
		if err := json.Unmarshal([]byte(members), &wanted); err != nil {
			p.t.Fatal(err)
		}
		matches := last.Type == msgType && json.Unmarshal(last.Content, &got) == nil
		for name, value := range wanted {
			matches = matches && reflect.DeepEqual(got[name], value)
		}
		if !matches {
			p.t.Fatalf("got %s %.300s\nwant %s", last.Type, last.Content, want)
		}
	}
	return last
}

const (
	busy    = `status {"execution_state":"busy"}`
	idle    = `status {"execution_state":"idle"}`
	started = `execute_input {}`
)

// printed gathers the streams up to the next "idle".
func (p *peer) printed() (text map[string]string, messages int) {
	text = map[string]string{}
	for {
		switch m := p.next(p.iopub); {
		case m.Type == "stream":
			var s wire.Stream
			if err := json.Unmarshal(m.Content, &s); err != nil {
				p.t.Fatal(err)
			}
			text[s.Name] += s.Text
			messages++
		case m.Type == "status" && strings.Contains(string(m.Content), "idle"):
			return text, messages
		}
	}
}
