package client

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/queuebook/queuebook/kernel/internal/wire"
)

// child is the kernel's process, with the private folder of its connection file.
type child struct {
	connection wire.Connection
	folder     string
	command    *exec.Cmd
	stderr     excerpt
	exited     chan struct{}
}

func startChild(executable, dir string) (*child, error) {
	// A relative path would be taken from dir.
	executable, err := exec.LookPath(executable)
	if err == nil {
		executable, err = filepath.Abs(executable)
	}
	if err != nil {
		return nil, err
	}
	temp, err := filepath.Abs(os.TempDir())
	if err != nil {
		return nil, err
	}
	folder, err := os.MkdirTemp(temp, "queuebook-")
	if err != nil {
		return nil, err
	}
	c := &child{folder: folder, exited: make(chan struct{})}
	if err := c.start(executable, dir); err != nil {
		return nil, errors.Join(err, os.RemoveAll(folder))
	}
	return c, nil
}

func (c *child) start(executable, dir string) (err error) {
	if c.connection, err = newConnection(c.folder); err != nil {
		return err
	}
	text, err := json.Marshal(c.connection)
	if err != nil {
		return err
	}
	file := filepath.Join(c.folder, "connection.json")
	if err := os.WriteFile(file, text, 0o600); err != nil {
		return err
	}
	c.command = exec.Command(executable, "kernel", "-f", file)
	c.command.Dir = dir
	// On Windows JPY_PARENT_PID holds a handle, so a process ID needs its own name.
	c.command.Env = append(c.command.Environ(), "JPY_PARENT_PID=", "JPY_INTERRUPT_EVENT=",
		"QUEUEBOOK_PARENT_PID="+strconv.Itoa(os.Getpid()))
	c.command.Stderr = &c.stderr
	// A program that a cell started may hold the pipe open.
	c.command.WaitDelay = 100 * time.Millisecond
	if err := c.command.Start(); err != nil {
		return err
	}
	go func() {
		_ = c.command.Wait() // death reports the exit status
		close(c.exited)
	}()
	return nil
}

// newConnection prefers ipc: other users cannot reach into the folder, and no
// other program can take a port before the kernel does.
func newConnection(folder string) (wire.Connection, error) {
	c := wire.Connection{
		Transport: "ipc", IP: filepath.Join(folder, "ipc"), Key: rand.Text(), Scheme: "hmac-sha256",
		Shell: 1, Control: 2, Stdin: 3, IOPub: 4, Heartbeat: 5,
	}
	const longestSocketPath = 103 // macOS; Linux allows 107
	if runtime.GOOS != "windows" && len(c.Address(c.Shell).Name) <= longestSocketPath {
		return c, nil
	}
	c.Transport, c.IP = "tcp", "127.0.0.1"
	for _, port := range []*int{&c.Shell, &c.Control, &c.Stdin, &c.IOPub, &c.Heartbeat} {
		l, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.ParseIP(c.IP)})
		if err != nil {
			return c, err
		}
		defer l.Close() // held until all five differ
		*port = l.Addr().(*net.TCPAddr).Port
	}
	return c, nil
}

func (c *child) kill() {
	_ = c.command.Process.Kill() // fails only if it has gone already
}

// wait lets the process exit by itself for a while, then kills it.
func (c *child) wait() {
	timer := time.AfterFunc(grace, c.kill)
	defer timer.Stop()
	<-c.exited
}

// death waits for the process to end and says how it did.
func (c *child) death() error {
	c.wait()
	if reason := c.stderr.reason(); reason != "" {
		return fmt.Errorf("%w (%v): %s", ErrDied, c.command.ProcessState, reason)
	}
	return fmt.Errorf("%w (%v)", ErrDied, c.command.ProcessState)
}

func (c *child) release() error {
	c.wait()
	return os.RemoveAll(c.folder)
}

// excerpt keeps the start of the kernel's own log, which is empty unless
// something has gone wrong.
type excerpt []byte

func (e *excerpt) Write(p []byte) (int, error) {
	const keep = 16 << 10
	*e = append(*e, p[:min(len(p), keep-len(*e))]...)
	return len(p), nil
}

// reason is the headline of a crash, or else the last line.
func (e *excerpt) reason() (last string) {
	for line := range strings.Lines(string(*e)) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: ") {
			return line
		}
		if line != "" {
			last = line
		}
	}
	return strings.TrimPrefix(last, "queuebook: ")
}
