package socket

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"
)

func TestSilentConnectionBlocksNobody(t *testing.T) {
	l, limits := listen(), DefaultLimits()
	limits.Handshake = time.Hour
	echoRouter(t, l, limits)
	rawPeer(t, l, "")
	expectService(t, l)
}

func TestSilentConnectionIsClosed(t *testing.T) {
	l, limits := listen(), DefaultLimits()
	limits.Handshake = 20 * time.Millisecond
	echoRouter(t, l, limits)
	expectHangUp(t, rawPeer(t, l, ""))
}

func TestGarbledPeerIsClosedAndForgotten(t *testing.T) {
	hello := greeting64 + ready("DEALER")
	for name, bytes := range map[string]string{
		"HTTP":                   strings.Repeat("GET / HTTP/1.1\r\n", 5),
		"absurd READY length":    greeting64 + longHeader(flagCommand, 1<<62),
		"truncated READY":        greeting64 + command("\x05READY\x0bSocket-Type\x00"),
		"empty command":          greeting64 + command(""),
		"unknown socket type":    greeting64 + ready("TEAPOT"),
		"wrong socket type":      greeting64 + ready("PUB"),
		"message before READY":   greeting64 + "\x00\x01x",
		"absurd frame length":    hello + longHeader(0, 1<<62),
		"length that overflows":  hello + "\x01\x02ab" + longHeader(0, 1<<64-1),
		"one byte too many":      hello + "\x01\x01a" + longHeader(0, 1000),
		"endless frames":         hello + strings.Repeat("\x01\x00", maxFrames+1),
		"command within message": hello + "\x01\x00" + command("\x04PING\x00\x00"),
	} {
		t.Run(name, func(t *testing.T) {
			l, limits := listen(), DefaultLimits()
			limits.MessageBytes, limits.Handshake = 1000, time.Hour
			r := echoRouter(t, l, limits)
			expectHangUp(t, rawPeer(t, l, bytes))
			eventually(t, "no connection is kept", func() bool { return r.connections() == 0 })
			expectService(t, l)
		})
	}
}

func TestMessagesAtTheLimitPass(t *testing.T) {
	l, limits := listen(), DefaultLimits()
	limits.MessageBytes = 1 << 20
	echoRouter(t, l, limits)
	c, large := dial(t, l, zmq4.Dealer, ""), strings.Repeat("x", limits.MessageBytes-1)
	for range 2 {
		c.Send(frames(large, "", "y"))
		expect(t, c, large, "", "y")
	}
}

func TestClaimedLengthIsNotAllocated(t *testing.T) {
	l := listen()
	echoRouter(t, l, DefaultLimits())
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	conn := rawPeer(t, l, greeting64+ready("DEALER")+longHeader(0, 60<<20))
	if err := conn.(*net.TCPConn).CloseWrite(); err != nil {
		t.Fatal(err)
	}
	expectHangUp(t, conn)
	runtime.ReadMemStats(&after)
	if grown := after.TotalAlloc - before.TotalAlloc; grown > 8<<20 {
		t.Errorf("a bare header cost %d bytes", grown)
	}
}

func TestStalledSubscriberIsDropped(t *testing.T) {
	l, limits := listen(), DefaultLimits()
	limits.QueueBytes, limits.Stall = 1<<20, time.Second
	p := publisher(t, l, limits)
	stalled, reader := subscribe(t, l, ""), subscribe(t, l, "")
	const messages = 1000
	block := strings.Repeat("x", 32<<10)
	go func() {
		for i := range messages {
			p.Send(frames(strconv.Itoa(i), block))
		}
	}()
	for i := range messages {
		expect(t, reader, strconv.Itoa(i), block)
	}
	expectHangUp(t, stalled.guard.Conn)
}

func TestStalledShellClientIsDropped(t *testing.T) {
	l, limits := listen(), DefaultLimits()
	limits.QueueBytes, limits.Stall = 1<<20, 100*time.Millisecond
	r := echoRouter(t, l, limits)
	stalled := dial(t, l, zmq4.Dealer, "stalled")
	stalled.Send(frames("hello"))
	expect(t, stalled, "hello")
	block := frames("stalled", strings.Repeat("x", 1<<20))
	for queued := 0; r.Send(block); queued++ {
		if queued > 100 {
			t.Fatal("100 MiB were queued for a peer that reads nothing")
		}
	}
	expectService(t, l)
}

func TestSlowSubscriberLosesNothing(t *testing.T) {
	l, limits := listen(), DefaultLimits()
	limits.QueueBytes = 4 << 10
	p := publisher(t, l, limits)
	slow := subscribe(t, l, "")
	const messages = 20_000
	block := strings.Repeat("x", 1<<10)
	go func() {
		for i := range messages {
			p.Send(frames(strconv.Itoa(i), block))
		}
	}()
	time.Sleep(200 * time.Millisecond)
	for i := range messages {
		expect(t, slow, strconv.Itoa(i), block)
	}
}

func TestLateSubscriberIsWelcomedAndFiltered(t *testing.T) {
	l := listen()
	p := publisher(t, l, DefaultLimits())
	p.Send(frames("status", "before"))
	c := subscribe(t, l, "sta")
	p.Send(frames("stream", "other topic"))
	p.Send(frames("status", "after"))
	expect(t, c, "status", "after")

	c.Send(frames("\x00sta"))
	c.Send(frames("\x01str"))
	expect(t, c, "welcome", "str")
	p.Send(frames("status", "unsubscribed"))
	p.Send(frames("stream", "subscribed"))
	expect(t, c, "stream", "subscribed")
}

func TestNewestOfOneIdentityWins(t *testing.T) {
	l := listen()
	r := echoRouter(t, l, DefaultLimits())
	older := dial(t, l, zmq4.Dealer, "twin")
	older.Send(frames("1"))
	expect(t, older, "1")
	newer := dial(t, l, zmq4.Dealer, "twin")
	newer.Send(frames("2"))
	expect(t, newer, "2")

	newer.Close()
	eventually(t, "the newer has gone", func() bool { return r.connections() == 1 })
	older.Send(frames("3"))
	expect(t, older, "3") // and not "2"
}

func TestPingIsAnsweredAndNotDelivered(t *testing.T) {
	l := listen()
	echoRouter(t, l, DefaultLimits())
	conn := rawPeer(t, l, greeting64+ready("DEALER")+command("\x04PING\x00\x0actx")+"\x00\x04data")
	var got []byte
	for buffer := make([]byte, 256); !bytes.HasSuffix(got, []byte("data")); {
		got = append(got, buffer[:must(conn.Read(buffer))]...)
	}
	if want := command("\x04PONGctx") + "\x00\x04data"; !bytes.HasSuffix(got, []byte(want)) {
		t.Errorf("received %q; want it to end with %q", got[greetingBytes:], want)
	}
}

func TestCloseDrains(t *testing.T) {
	l, limits := listen(), DefaultLimits()
	limits.Drain = patience
	p := publisher(t, l, limits)
	c, block := subscribe(t, l, ""), strings.Repeat("x", 12<<20)
	p.Send(frames(block))
	p.Send(frames("idle"))
	go p.Close()
	expect(t, c, block)
	expect(t, c, "idle")
	expectHangUp(t, c.guard.Conn)
}

func TestCloseGivesUpOnAStalledPeer(t *testing.T) {
	l, limits := listen(), DefaultLimits()
	limits.Drain = 10 * time.Millisecond
	p := publisher(t, l, limits)
	c := subscribe(t, l, "")
	p.Send([][]byte{make([]byte, 32<<20)})
	p.Close()
	if _, err := c.Receive(); err == nil {
		t.Error("the whole message arrived, so the peer never stalled")
	}
}

// exhausted fails as a listener does when the process has no descriptors left.
type exhausted struct {
	net.Listener
	until    time.Time
	attempts atomic.Int32
}

func (l *exhausted) Accept() (net.Conn, error) {
	if time.Now().Before(l.until) {
		l.attempts.Add(1)
		return nil, errors.New("too many open files")
	}
	return l.Listener.Accept()
}

func TestAcceptBacksOffAndRecovers(t *testing.T) {
	l := &exhausted{Listener: listen(), until: time.Now().Add(100 * time.Millisecond)}
	echoRouter(t, l, DefaultLimits())
	expectService(t, l)
	if n := l.attempts.Load(); n > 6 {
		t.Errorf("%d attempts in 100 ms", n)
	}
}

func TestIPCReplacesOnlyAStaleSocket(t *testing.T) {
	if runtime.GOOS == "windows" {
		return // Jupyter has no ipc transport there
	}
	dir := must(os.MkdirTemp("", "ipc")) // t.TempDir is too long for macOS
	defer os.RemoveAll(dir)
	at := Address{"unix", filepath.Join(dir, "1")}
	killed := must(Listen(at)).(*net.UnixListener)
	if _, err := Listen(at); err == nil {
		t.Fatal("took over a live socket")
	}
	killed.SetUnlinkOnClose(false)
	killed.Close()
	l := must(Listen(at))
	echoRouter(t, l, DefaultLimits())
	expectService(t, l)

	file := filepath.Join(dir, "2")
	if err := os.WriteFile(file, []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Listen(Address{"unix", file}); err == nil || string(must(os.ReadFile(file))) != "mine" {
		t.Errorf("listening on an ordinary file: %v", err)
	}
}

func TestHeartbeatEchoesToSeveralPeers(t *testing.T) {
	l := listen()
	defer NewEcho(l, DefaultLimits(), quiet).Close()
	for i := range 3 {
		c := dial(t, l, zmq4.Req, "")
		c.Send(frames("", fmt.Sprint("ping", i)))
		expect(t, c, "", fmt.Sprint("ping", i))
	}
}
