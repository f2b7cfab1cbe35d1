package kernel

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/queuebook/queuebook/kernel/internal/server/servertest"
)

// TestMain makes the test binary serve as a kernel of the toy language.
func TestMain(m *testing.M) {
	if len(os.Args) != 4 || os.Args[1] != "kernel" {
		os.Exit(m.Run())
	}
	if err := serve(context.Background(), os.Args[3], servertest.New); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func TestWithJupyterClient(t *testing.T) {
	python := ""
	for _, candidate := range []string{"python3", "/usr/bin/python3", "python"} {
		if exec.Command(candidate, "-c", "import jupyter_client").Run() == nil {
			python = candidate
			break
		}
	}
	if python == "" {
		t.Skip("no Python has jupyter_client; install it to run this test")
	}
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	transports := []string{"tcp", "ipc"}
	if runtime.GOOS == "windows" {
		transports = transports[:1]
	}
	for _, transport := range transports {
		t.Run(transport, func(t *testing.T) {
			t.Parallel()
			script := exec.CommandContext(t.Context(), python, filepath.Join("..", "testdata", "clients", "protocol.py"), transport, program)
			if out, err := script.CombinedOutput(); err != nil {
				t.Errorf("%v\n%s", err, out)
			}
		})
	}
}
