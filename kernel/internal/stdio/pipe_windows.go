package stdio

import (
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

const (
	// maxPipeSize is the buffer asked for, large enough to last between polls.
	maxPipeSize = 1 << 20
	// An anonymous pipe cannot be waited on except by reading it, so it is polled.
	pollInterval = 10 * time.Millisecond
)

var peekNamedPipe = windows.NewLazySystemDLL("kernel32.dll").NewProc("PeekNamedPipe")

// pipe is a pipe that can be read without waiting.
type pipe struct {
	r, w   *os.File
	handle windows.Handle
}

func newPipe() (*pipe, error) {
	var r, w windows.Handle
	if err := windows.CreatePipe(&r, &w, nil, maxPipeSize); err != nil {
		return nil, os.NewSyscallError("CreatePipe", err)
	}
	return &pipe{r: os.NewFile(uintptr(r), "|0"), w: os.NewFile(uintptr(w), "|1"), handle: r}, nil
}

// wait returns when it is time to look at p again.
func (p *pipe) wait() { time.Sleep(pollInterval) }

// interrupt has nothing to do, since wait returns by itself.
func (p *pipe) interrupt() {}

// readable reports which of the non-nil pipes may have data or have ended.
func readable(pipes [2]*pipe) [2]bool { return [2]bool{pipes[0] != nil, pipes[1] != nil} }

// readNow reads what is there, which may be nothing.
func (p *pipe) readNow(buf []byte) (int, error) {
	var available uint32
	if ok, _, err := peekNamedPipe.Call(uintptr(p.handle), 0, 0, 0, uintptr(unsafe.Pointer(&available)), 0); ok == 0 {
		return 0, err
	}
	if available == 0 {
		return 0, nil
	}
	return p.r.Read(buf[:min(len(buf), int(available))])
}
