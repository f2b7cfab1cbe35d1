package wire

import (
	"crypto/sha256"
	"crypto/sha512"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"net"
	"os"
	"strconv"

	"github.com/queuebook/queuebook/kernel/internal/socket"
)

const maxConnectionFileBytes = 1 << 20

// Connection is the content of a connection file.
type Connection struct {
	Transport string `json:"transport"`
	// IP is a host for tcp, and the stem of the sockets' paths for ipc.
	IP        string `json:"ip"`
	Key       string `json:"key"`
	Scheme    string `json:"signature_scheme"`
	Shell     int    `json:"shell_port"`
	Control   int    `json:"control_port"`
	Stdin     int    `json:"stdin_port"`
	IOPub     int    `json:"iopub_port"`
	Heartbeat int    `json:"hb_port"`
}

// Channel is one of a kernel's five sockets.
type Channel struct {
	// Field is the name of its port in a connection file.
	Field string
	Port  int
}

// Channels lists shell, control, stdin, iopub and heartbeat, in that order.
func (c Connection) Channels() [5]Channel {
	return [5]Channel{
		{"shell_port", c.Shell}, {"control_port", c.Control}, {"stdin_port", c.Stdin},
		{"iopub_port", c.IOPub}, {"hb_port", c.Heartbeat},
	}
}

// Address returns where the channel with this port listens.
func (c Connection) Address(port int) socket.Address {
	if c.Transport == "ipc" {
		return socket.Address{Network: "unix", Name: c.IP + "-" + strconv.Itoa(port)}
	}
	host := c.IP
	if host == "*" { // ZeroMQ's spelling of every interface
		host = "0.0.0.0"
	}
	return socket.Address{Network: "tcp", Name: net.JoinHostPort(host, strconv.Itoa(port))}
}

// ReadConnection reads and checks a connection file.
func ReadConnection(path string) (Connection, error) {
	c, err := readConnection(path)
	if err != nil {
		if inPath, ok := errors.AsType[*fs.PathError](err); ok {
			err = inPath.Err
		}
		return Connection{}, fmt.Errorf("connection file %s: %w", path, err)
	}
	return c, nil
}

func readConnection(path string) (Connection, error) {
	file, err := os.Open(path)
	if err != nil {
		return Connection{}, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, maxConnectionFileBytes+1))
	if err != nil {
		return Connection{}, err
	}
	if len(text) > maxConnectionFileBytes {
		return Connection{}, errors.New("it is larger than 1 MiB, so it is not one that Jupyter wrote")
	}
	c := Connection{Transport: "tcp", Scheme: "hmac-sha256"}
	var secrets struct {
		Key   *string `json:"key"`
		Curve string  `json:"curve_secretkey"`
	}
	for _, into := range []any{&c, &secrets} {
		if err := json.Unmarshal(text, into); err != nil {
			if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
				if wrong.Field == "" {
					return c, fmt.Errorf("it holds a JSON %s; want an object", wrong.Value)
				}
				return c, fmt.Errorf("%s is a JSON %s; want %s", wrong.Field, wrong.Value, wrong.Type)
			}
			return c, fmt.Errorf("it is not JSON: %w", err)
		}
	}
	switch {
	case secrets.Key == nil:
		return c, errors.New("key is missing; give the secret that signs messages")
	case secrets.Curve != "":
		return c, errors.New("curve_secretkey asks for encryption, which is not supported; use the ipc transport or a tunnel")
	}
	return c, c.check()
}

func (c Connection) check() error {
	switch {
	case c.Transport != "tcp" && c.Transport != "ipc":
		return fmt.Errorf("transport is %q; want tcp or ipc", c.Transport)
	case c.IP == "":
		return errors.New("ip is missing; give an address such as 127.0.0.1, or a path for ipc")
	case hashOf(c.Scheme) == nil:
		return fmt.Errorf("signature_scheme is %q; want hmac-sha256, hmac-sha384 or hmac-sha512", c.Scheme)
	}
	taken := map[int]string{}
	for _, channel := range c.Channels() {
		if channel.Port < 1 || channel.Port > 65535 {
			return fmt.Errorf("%s is missing or out of range (%d); want 1 to 65535", channel.Field, channel.Port)
		}
		if other, ok := taken[channel.Port]; ok {
			return fmt.Errorf("%s and %s are both %d; each channel needs its own port", other, channel.Field, channel.Port)
		}
		taken[channel.Port] = channel.Field
	}
	return nil
}

func hashOf(scheme string) func() hash.Hash {
	switch scheme {
	case "hmac-sha256", "":
		return sha256.New
	case "hmac-sha384":
		return sha512.New384
	case "hmac-sha512":
		return sha512.New
	}
	return nil
}
