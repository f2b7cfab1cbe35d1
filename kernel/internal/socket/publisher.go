package socket

import (
	"bytes"
	"fmt"
	"log"
	"net"
	"slices"
	"sync"

	"github.com/go-zeromq/zmq4"
)

// The first byte of a subscriber's message; the topic follows.
const (
	Unsubscribe = 0
	Subscribe   = 1
)

const maxTopics = 256

// Publisher is an XPUB socket that loses nothing: it waits for a slow
// subscriber, and drops only one that has stopped reading.
type Publisher struct {
	acceptor
	welcome func(topic []byte) [][]byte

	// sendMu gives all subscribers the same order, each with its welcome first.
	sendMu sync.Mutex
	topics map[*Conn][][]byte
}

// NewPublisher serves l until Close. A new subscription is answered with
// welcome(topic), unless that is nil.
func NewPublisher(l net.Listener, limits Limits, logger *log.Logger, welcome func(topic []byte) [][]byte) *Publisher {
	limits.MessageBytes = min(limits.MessageBytes, maxCommandBytes)
	p := &Publisher{welcome: welcome, topics: map[*Conn][][]byte{}}
	p.start(l, zmq4.XPub, limits, logger, p.readSubscriptions)
	return p
}

// Send passes a message to every peer that subscribes to a prefix of its first frame.
func (p *Publisher) Send(frames [][]byte) {
	p.sendMu.Lock()
	defer p.sendMu.Unlock()
	for c, topics := range p.topics {
		if slices.ContainsFunc(topics, func(topic []byte) bool { return bytes.HasPrefix(frames[0], topic) }) {
			c.Send(frames)
		}
	}
}

func (p *Publisher) readSubscriptions(c *Conn) error {
	defer func() {
		p.sendMu.Lock()
		defer p.sendMu.Unlock()
		delete(p.topics, c)
	}()
	for {
		frames, err := c.Receive()
		if err != nil {
			return err
		}
		if len(frames) == 1 && len(frames[0]) > 0 {
			if err := p.change(c, frames[0][0], frames[0][1:]); err != nil {
				return err
			}
		}
	}
}

func (p *Publisher) change(c *Conn, action byte, topic []byte) error {
	p.sendMu.Lock()
	defer p.sendMu.Unlock()
	topics := p.topics[c]
	at := slices.IndexFunc(topics, func(other []byte) bool { return bytes.Equal(other, topic) })
	switch {
	case action == Unsubscribe && at >= 0:
		p.topics[c] = slices.Delete(topics, at, at+1)
	case action == Subscribe:
		if at < 0 {
			if len(topics) == maxTopics {
				return fmt.Errorf("%w more than %d subscriptions", errRefused, maxTopics)
			}
			p.topics[c] = append(topics, topic)
		}
		if frames := p.welcome(topic); frames != nil {
			c.Send(frames)
		}
	}
	return nil
}
