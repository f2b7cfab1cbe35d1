//go:build unix

package stdio

import (
	"errors"
	"io"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// maxPipeSize is the most that a pipe holds: 16 pages of up to 64 KiB.
const maxPipeSize = 1 << 20

// pipe is a pipe that can be waited on without being read, and read without
// waiting.
type pipe struct {
	r, w *os.File
	raw  syscall.RawConn
	fd   int32
}

func newPipe() (*pipe, error) {
	r, w, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	p := &pipe{r: r, w: w}
	if p.raw, err = r.SyscallConn(); err == nil {
		// File.Fd could make reads block.
		err = p.raw.Control(func(fd uintptr) { p.fd = int32(fd) })
	}
	if err != nil {
		return nil, errors.Join(err, r.Close(), w.Close())
	}
	return p, nil
}

// wait returns when p has data, has ended, or is interrupted.
func (p *pipe) wait() {
	_ = p.raw.Read(func(uintptr) bool { return readable([2]*pipe{p})[0] }) // fails once interrupted
}

func (p *pipe) interrupt() {
	_ = p.r.SetReadDeadline(time.Unix(0, 1)) // fails if nobody waits any more
}

// readable reports, in one system call, which of the non-nil pipes may have
// data or have ended.
func readable(pipes [2]*pipe) [2]bool {
	fds := [2]unix.PollFd{{Fd: -1}, {Fd: -1}}
	for i, p := range pipes {
		if p != nil {
			fds[i] = unix.PollFd{Fd: p.fd, Events: unix.POLLIN}
		}
	}
	if _, err := unix.Poll(fds[:], 0); err != nil {
		return [2]bool{pipes[0] != nil, pipes[1] != nil}
	}
	return [2]bool{fds[0].Revents != 0, fds[1].Revents != 0}
}

// readNow reads what is there, which may be nothing.
func (p *pipe) readNow(buf []byte) (int, error) {
	for {
		n, err := unix.Read(int(p.fd), buf)
		switch {
		case errors.Is(err, unix.EINTR):
		case errors.Is(err, unix.EAGAIN):
			return 0, nil
		case n <= 0:
			return 0, io.EOF
		default:
			return n, nil
		}
	}
}
