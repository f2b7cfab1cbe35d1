package client_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/queuebook/queuebook/kernel/client"
	"github.com/queuebook/queuebook/kernel/internal/server"
	"github.com/queuebook/queuebook/kernel/internal/server/servertest"
	"github.com/queuebook/queuebook/kernel/internal/wire"
)

// TestMain makes the test binary serve as the child kernel.
func TestMain(m *testing.M) {
	if len(os.Args) != 4 || os.Args[1] != "kernel" {
		os.Exit(m.Run())
	}
	connection, err := wire.ReadConnection(os.Args[3] + os.Getenv("SPOIL_PATH"))
	if err == nil {
		err = server.Serve(context.Background(), server.Config{Connection: connection, NewEvaluator: servertest.New, Log: os.Stderr})
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "queuebook:", err)
		os.Exit(1)
	}
}

func start(t *testing.T, dir string) *client.Kernel {
	k, err := client.Start(t.Context(), os.Args[0], dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := k.Close(); err != nil {
			t.Error(err)
		}
	})
	return k
}

func TestOutputsAndFailure(t *testing.T) {
	t.Parallel()
	k := start(t, "")
	var got []client.Output
	count, err := k.Execute(t.Context(), "warn a\nchart bar\nremove bar\nclear wait\nresult 7\nfail no",
		func(o client.Output) { got = append(got, o) })
	type members = map[string]json.RawMessage
	failure := client.Failure{Name: "Error", Message: "no", Traceback: []string{"Error: no"}}
	want := []client.Output{
		client.Stream{Name: "stderr", Text: "a\n"},
		client.Display{ID: "bar", Bundle: client.Bundle{
			Data:     members{"text/plain": []byte(`"<chart>"`), "image/png": []byte(`"iVBORw=="`), "application/json": []byte(`{"a":1}`)},
			Metadata: members{"image/png": []byte(`{"width":3,"height":2}`)},
		}},
		client.Update{ID: "bar", Bundle: client.Bundle{Data: members{}, Metadata: members{}}},
		client.Clear{Wait: true},
		client.Result{Count: 1, Bundle: client.Bundle{Data: members{"text/plain": []byte(`"7"`)}, Metadata: members{}}},
		failure,
	}
	if count != 1 || !reflect.DeepEqual(err, failure) || !reflect.DeepEqual(got, want) {
		t.Errorf("count %d, error %v, outputs\n%+v\nwant\n%+v", count, err, got, want)
	}
	if err := k.Query(t.Context(), "print uncounted", nil); err != nil {
		t.Error(err)
	}
	if count, err := k.Execute(t.Context(), "print a", nil); count != 2 || err != nil {
		t.Errorf("next cell: %d, %v", count, err)
	}
}

// The long temporary folder leaves no room for an ipc path, so this runs over tcp.
func TestFolderAndCleanUp(t *testing.T) {
	dir, temp := t.TempDir(), filepath.Join(t.TempDir(), strings.Repeat("x", 100))
	if err := os.Mkdir(temp, 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TMPDIR", temp)
	k := start(t, dir)
	var folder string
	_, err := k.Execute(t.Context(), "folder", func(o client.Output) { folder = string(o.(client.Result).Data["text/plain"]) })
	if err != nil || !strings.Contains(folder, t.Name()) {
		t.Errorf("ran in %s, %v; want %s", folder, err, dir)
	}
	if err := k.Close(); err != nil {
		t.Error(err)
	}
	if left, err := os.ReadDir(temp); err != nil || len(left) > 0 {
		t.Errorf("left behind %v, %v", left, err)
	}
	if _, err := k.Execute(t.Context(), "", nil); !errors.Is(err, client.ErrDied) {
		t.Errorf("after Close: %v", err)
	}
}

func TestInterruptAndCancel(t *testing.T) {
	t.Parallel()
	k := start(t, "")
	k.Interrupt() // must not reach the next cell
	shown := false
	_, err := k.Execute(t.Context(), "print a\nwait", func(client.Output) { shown = true; k.Interrupt() })
	if failure, ok := errors.AsType[client.Failure](err); !ok || failure.Name != "Interrupted" || !shown {
		t.Errorf("interrupted: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := k.Execute(ctx, "print a\nwait", func(client.Output) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	if _, err := k.Execute(t.Context(), "", nil); err != nil {
		t.Errorf("next cell: %v", err)
	}
}

func TestDeafKernelIsKilled(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	_, err := start(t, "").Execute(ctx, "print a\nhang", func(client.Output) { cancel() })
	if !errors.Is(err, context.Canceled) || !errors.Is(err, client.ErrDied) {
		t.Errorf("got %v", err)
	}
}

func TestDeathIsExplained(t *testing.T) {
	t.Parallel()
	_, err := start(t, "").Execute(t.Context(), "crash boom", nil)
	if !errors.Is(err, client.ErrDied) || !strings.HasSuffix(err.Error(), "(exit status 2): panic: boom") {
		t.Errorf("got %v", err)
	}
}

func TestStartFails(t *testing.T) {
	if _, err := client.Start(t.Context(), filepath.Join(t.TempDir(), "absent"), ""); err == nil {
		t.Error("started a program that does not exist")
	}
	t.Setenv("SPOIL_PATH", ".absent")
	if _, err := client.Start(t.Context(), os.Args[0], ""); !errors.Is(err, client.ErrDied) || !strings.Contains(err.Error(), "connection file") {
		t.Errorf("got %v", err)
	}
}
