// Package socket provides the ZeroMQ sockets that a Jupyter kernel needs.
//
// zmq4 speaks ZMTP on each connection. Its ready-made sockets are not used,
// because there one silent, slow or garbled peer can block or kill the process.
// Here each peer has its own goroutines, limits and queue.
package socket

import (
	"context"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

// Limits bound what one peer can cost.
type Limits struct {
	// MessageBytes is the largest message accepted. A larger one ends the connection.
	MessageBytes int
	// QueueBytes is how much may wait for a peer before senders wait too.
	QueueBytes int
	// Handshake is the time a new connection has to introduce itself.
	Handshake time.Duration
	// Stall is how long a peer with a full queue may read nothing before it is dropped.
	Stall time.Duration
	// Drain is the time that closing allows for queued messages to leave.
	Drain time.Duration
}

// DefaultLimits returns the limits stated in docs/security.md.
func DefaultLimits() Limits {
	return Limits{
		MessageBytes: 64 << 20,
		QueueBytes:   16 << 20,
		Handshake:    10 * time.Second,
		Stall:        5 * time.Second,
		Drain:        time.Second,
	}
}

// Conn is a ZMTP connection to one peer. Only Receive must not be called
// from two goroutines at once.
type Conn struct {
	guard  *guard
	zmtp   *zmq4.Conn
	limits Limits

	mu      sync.Mutex
	changed *sync.Cond
	queue   []zmq4.Msg
	// queuedBytes includes the messages being written.
	queuedBytes int
	closed      bool
	dropped     error
}

// Dial connects to a listening socket.
func Dial(ctx context.Context, at Address, kind zmq4.SocketType, identity string, limits Limits) (*Conn, error) {
	raw, err := new(net.Dialer).DialContext(ctx, at.Network, at.Name)
	if err != nil {
		return nil, err
	}
	return handshake(raw, kind, identity, limits)
}

// handshake takes over raw, and closes it on failure.
func handshake(raw net.Conn, kind zmq4.SocketType, identity string, limits Limits) (c *Conn, err error) {
	defer func() {
		// zmq4 panics on a truncated READY and on an unknown socket type.
		if fault := recover(); fault != nil {
			err = fmt.Errorf("%w a malformed handshake", errRefused)
		}
		if err != nil {
			raw.Close()
		}
	}()
	if err := raw.SetDeadline(time.Now().Add(limits.Handshake)); err != nil {
		return nil, err
	}
	g := newGuard(raw, limits.MessageBytes)
	zmtp, err := zmq4.Open(g, null.Security(), kind, zmq4.SocketIdentity(identity), false, nil)
	if err != nil {
		return nil, err
	}
	g.open = true
	if err := raw.SetDeadline(time.Time{}); err != nil {
		return nil, err
	}
	c = &Conn{guard: g, zmtp: zmtp, limits: limits}
	c.changed = sync.NewCond(&c.mu)
	go c.writeQueue()
	return c, nil
}

// Receive returns the frames of the next message, answering PINGs meanwhile.
func (c *Conn) Receive() ([][]byte, error) {
	for {
		isCommand, err := c.guard.commandIsNext()
		if err != nil {
			return nil, err
		}
		if !isCommand {
			msg, err := c.zmtp.RecvMsg()
			return msg.Frames, err
		}
		command, err := c.zmtp.RecvCmd()
		if err != nil {
			return nil, err
		}
		// RFC 37: a PING is two bytes of time to live, then up to 16 to echo.
		if body := command.Body; command.Name == zmq4.CmdPing && len(body) >= 2 {
			echo := append([]byte(nil), body[2:min(len(body), 18)]...)
			c.enqueue(zmq4.Msg{Type: zmq4.CmdMsg, Frames: [][]byte{echo}})
		}
	}
}

// Send queues a message, whose frames must not change afterwards. It waits
// while the queue is full, and reports false if the connection has ended.
func (c *Conn) Send(frames [][]byte) bool { return c.enqueue(zmq4.Msg{Frames: frames}) }

func (c *Conn) enqueue(msg zmq4.Msg) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	for !c.closed && c.queuedBytes >= c.limits.QueueBytes {
		patience := c.limits.Stall - c.guard.blockedFor()
		if patience <= 0 {
			c.dropped = fmt.Errorf("%w to wait for a client that read nothing for %v", errRefused, c.limits.Stall)
			c.closeLocked()
			break
		}
		c.waitAtMost(patience)
	}
	if c.closed {
		return false
	}
	c.queue = append(c.queue, msg)
	c.queuedBytes += footprint(msg)
	c.changed.Broadcast()
	return true
}

// footprint counts bookkeeping too, so that empty messages also fill a queue.
func footprint(msg zmq4.Msg) int {
	const perFrame = 64
	bytes := perFrame
	for _, frame := range msg.Frames {
		bytes += perFrame + len(frame)
	}
	return bytes
}

// waitAtMost waits for a change of state. The caller holds c.mu.
func (c *Conn) waitAtMost(d time.Duration) {
	timer := time.AfterFunc(d, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.changed.Broadcast()
	})
	defer timer.Stop()
	c.changed.Wait()
}

func (c *Conn) writeQueue() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for !c.closed {
		if len(c.queue) == 0 {
			c.changed.Wait()
			continue
		}
		batch, bytes := c.queue, c.queuedBytes
		c.queue = nil
		c.mu.Unlock()
		err := c.write(batch)
		c.mu.Lock()
		c.queuedBytes -= bytes
		c.changed.Broadcast()
		if err != nil {
			c.closeLocked()
		}
	}
}

func (c *Conn) write(batch []zmq4.Msg) (err error) {
	for _, msg := range batch {
		if msg.Type == zmq4.CmdMsg {
			err = c.zmtp.SendCmd(zmq4.CmdPong, msg.Frames[0])
		} else {
			err = c.zmtp.SendMsg(msg)
		}
		if err != nil {
			return err
		}
	}
	return c.guard.out.Flush()
}

// Close ends the connection once what is queued has left, or after Limits.Drain.
func (c *Conn) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	deadline := time.Now().Add(c.limits.Drain)
	for !c.closed && c.queuedBytes > 0 && time.Now().Before(deadline) {
		c.waitAtMost(time.Until(deadline))
	}
	c.closeLocked()
}

func (c *Conn) closeLocked() {
	c.closed, c.queue = true, nil
	c.guard.Close()
	c.changed.Broadcast()
}

// abandon ends the connection at once. It returns why the peer was dropped, if it was.
func (c *Conn) abandon() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.closeLocked()
	return c.dropped
}
