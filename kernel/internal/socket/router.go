package socket

import (
	"crypto/rand"
	"log"
	"net"
	"slices"
	"sync"

	"github.com/go-zeromq/zmq4"
)

// Router is a ROUTER socket: the first frame of a message names its peer.
type Router struct {
	acceptor

	routesMu sync.Mutex
	// routes lists the connections of each identity, oldest first. Only the
	// newest is sent to. The others stay open, or they would reconnect and
	// take the identity back.
	routes map[string][]*Conn
}

// NewRouter serves l until Close. It calls receive with each message, in order
// for one peer and concurrently for several.
func NewRouter(l net.Listener, limits Limits, logger *log.Logger, receive func(frames [][]byte)) *Router {
	r := &Router{routes: map[string][]*Conn{}}
	r.start(l, zmq4.Router, limits, logger, func(c *Conn) error {
		identity := c.zmtp.Peer.Meta["Identity"]
		if identity == "" {
			// ZMTP reserves identities that begin with a zero byte for this.
			identity = "\x00" + rand.Text()
		}
		r.add(identity, c)
		defer r.remove(identity, c)
		for {
			frames, err := c.Receive()
			if err != nil {
				return err
			}
			receive(append([][]byte{[]byte(identity)}, frames...))
		}
	})
	return r
}

// Send passes frames[1:] to the peer frames[0], and reports whether it is connected.
func (r *Router) Send(frames [][]byte) bool {
	c := r.newest(frames[0])
	return c != nil && c.Send(frames[1:])
}

func (r *Router) newest(identity []byte) *Conn {
	r.routesMu.Lock()
	defer r.routesMu.Unlock()
	if conns := r.routes[string(identity)]; len(conns) > 0 {
		return conns[len(conns)-1]
	}
	return nil
}

func (r *Router) add(identity string, c *Conn) {
	r.routesMu.Lock()
	defer r.routesMu.Unlock()
	r.routes[identity] = append(r.routes[identity], c)
}

func (r *Router) remove(identity string, c *Conn) {
	r.routesMu.Lock()
	defer r.routesMu.Unlock()
	r.routes[identity] = slices.DeleteFunc(r.routes[identity], func(other *Conn) bool { return other == c })
	if len(r.routes[identity]) == 0 {
		delete(r.routes, identity)
	}
}
