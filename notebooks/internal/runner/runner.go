// Package runner executes a notebook's cells in order and stores their outputs.
package runner

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/queuebook/queuebook/kernel/client"
	"github.com/queuebook/queuebook/notebooks/internal/ipynb"
	"github.com/queuebook/queuebook/notebooks/internal/params"
)

// Kernel runs code, as [client.Kernel] does.
type Kernel interface {
	Execute(ctx context.Context, code string, show func(client.Output)) (count int, err error)
	Query(ctx context.Context, code string, show func(client.Output)) error
}

// Options adjust a run.
type Options struct {
	// Timeout limits each cell, unless it is zero.
	Timeout time.Duration
	// AllowErrors goes on after a cell fails.
	AllowErrors bool
	// Injection, if not nil, is the notebook's cell of overrides.
	Injection *params.Injection
	// Starting, if not nil, is called with the index of each cell before it runs.
	Starting func(cell int)
}

// Runs reports whether Run would execute c.
func Runs(c *ipynb.Cell) bool {
	return c.Type == ipynb.Code && !c.HasTag("skip-execution")
}

// Run replaces the outputs of nb's cells. Its error names the cell at fault.
func Run(ctx context.Context, k Kernel, nb *ipynb.Notebook, o Options) error {
	r := &run{Options: o, kernel: k, recorder: newRecorder()}
	count := 0
	for i, c := range nb.Cells {
		if !Runs(c) {
			continue
		}
		c.Count, c.Outputs = 0, nil
		injected := o.Injection != nil && c == o.Injection.Cell
		if injected {
			if err := o.Injection.Fill(func(name string) (string, error) { return r.typeOf(ctx, name) }); err != nil {
				return err
			}
		}
		if strings.TrimSpace(string(c.Source)) == "" {
			continue
		}
		if o.Starting != nil {
			o.Starting(i)
		}
		count++
		c.Count = count
		err := r.cell(ctx, c)
		failure, failed := errors.AsType[client.Failure](err)
		switch {
		case failed && injected:
			return fmt.Errorf("the parameters cannot be set:\n%s", traceback(failure))
		case failed && (o.AllowErrors || c.HasTag("raises-exception")):
		case failed:
			return fmt.Errorf("%s failed:\n%s", nb.Describe(i), traceback(failure))
		case err != nil:
			return fmt.Errorf("%s did not finish: %w", nb.Describe(i), err)
		}
	}
	for _, c := range nb.Cells {
		tidy(c)
	}
	return nil
}

type run struct {
	Options
	kernel   Kernel
	recorder *recorder
}

func (r *run) cell(ctx context.Context, c *ipynb.Cell) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer r.recorder.finish()
	r.recorder.cell = c
	return r.timed(ctx, func(ctx context.Context) error {
		_, err := r.kernel.Execute(ctx, string(c.Source), func(o client.Output) {
			if err := r.recorder.add(o); err != nil {
				cancel(err)
			}
		})
		return err
	})
}

// timed makes one call to the kernel within the time allowed to a cell.
func (r *run) timed(ctx context.Context, call func(context.Context) error) error {
	if r.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, r.Timeout, fmt.Errorf("it timed out after %v; allow more with --timeout", r.Timeout))
		defer cancel()
	}
	err := call(ctx)
	if ctx.Err() != nil && err == nil {
		return context.Cause(ctx)
	}
	return err
}

func (r *run) typeOf(ctx context.Context, name string) (string, error) {
	var printed strings.Builder
	err := r.timed(ctx, func(ctx context.Context) error {
		return r.kernel.Query(ctx, `fmt.Printf("%T", `+name+")", func(o client.Output) {
			if s, ok := o.(client.Stream); ok && s.Name == "stdout" {
				printed.WriteString(s.Text)
			}
		})
	})
	if err == nil && printed.String() == "<nil>" {
		err = errors.New("its default is nil, which does not say what type to read; give it a value")
	}
	return printed.String(), err
}

func traceback(f client.Failure) string {
	if len(f.Traceback) == 0 {
		return ipynb.Plain(f.Error())
	}
	return strings.TrimRight(ipynb.Plain(strings.Join(f.Traceback, "\n")), "\n")
}
