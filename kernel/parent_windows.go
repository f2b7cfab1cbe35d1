package kernel

import (
	"errors"

	"golang.org/x/sys/windows"
)

// parentProbe returns a test of whether the process has ended. On Windows,
// Jupyter passes an inherited handle in place of its process ID.
func parentProbe(variable string, id int) (gone func() bool) {
	handle := windows.Handle(id)
	if variable != jupyterParent {
		var err error
		if handle, err = windows.OpenProcess(windows.SYNCHRONIZE, false, uint32(id)); err != nil {
			return func() bool { return errors.Is(err, windows.ERROR_INVALID_PARAMETER) }
		}
	} else if _, err := windows.GetProcessId(handle); err != nil {
		return func() bool { return false } // a wrapper did not hand it down
	}
	return func() bool {
		event, err := windows.WaitForSingleObject(handle, 0)
		return err == nil && event == windows.WAIT_OBJECT_0
	}
}
