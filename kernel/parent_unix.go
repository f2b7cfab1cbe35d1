//go:build unix

package kernel

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"syscall"
)

// parentProbe returns a test of whether the process has ended.
func parentProbe(_ string, pid int) (gone func() bool) {
	if os.Getppid() == pid {
		// An orphan is adopted at once, even if its parent's ID lingers or is reused.
		return func() bool { return os.Getppid() != pid }
	}
	// A wrapper script stands in between.
	return func() bool { return errors.Is(syscall.Kill(pid, 0), syscall.ESRCH) || isZombie(pid) }
}

// isZombie is false on systems without Linux's /proc.
func isZombie(pid int) bool {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	return err == nil && bytes.Contains(status, []byte("\nState:\tZ"))
}
