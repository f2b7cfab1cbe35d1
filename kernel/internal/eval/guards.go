package eval

import (
	"bytes"
	"fmt"
	"log"
	"math/rand/v2"
	"strings"
	"sync"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/queuebook/queuebook/kernel/internal/engine"
	"github.com/queuebook/queuebook/kernel/internal/machine"
)

const matPath = "gonum.org/v1/gonum/mat"

// guards returns stand-ins for the compiled functions with which a slip would end the process.
func guards(m *machine.Machine) map[string]any {
	fatal := func(l *log.Logger, message string) {
		l.Print(message)
		m.Abort(engine.Error, "log.Fatal ended the cell: "+message)
	}
	// Unlocking a free mutex is a fatal error, not a panic.
	requireLocked := func(l interface {
		TryLock() bool
		Unlock()
	}) {
		if l.TryLock() {
			l.Unlock()
			m.Abort(engine.Panic, "sync: unlock of unlocked mutex")
		}
	}
	reserveFloats := func(rows, columns int) { m.Reserve(rows, 8*float64(columns)) }
	return map[string]any{
		"os.Exit": func(code int) {
			kind := engine.Error
			if code == 0 {
				kind = ""
			}
			m.Abort(kind, fmt.Sprintf("os.Exit(%d) ended the cell", code))
		},
		"runtime.Goexit": machine.Goexit,
		"time.AfterFunc": func(d time.Duration, f func()) *time.Timer { return time.AfterFunc(d, m.Background(f)) },

		"log.Fatal":           func(a ...any) { fatal(log.Default(), fmt.Sprint(a...)) },
		"log.Fatalf":          func(format string, a ...any) { fatal(log.Default(), fmt.Sprintf(format, a...)) },
		"log.Fatalln":         func(a ...any) { fatal(log.Default(), fmt.Sprintln(a...)) },
		"*log.Logger.Fatal":   func(l *log.Logger, a ...any) { fatal(l, fmt.Sprint(a...)) },
		"*log.Logger.Fatalf":  func(l *log.Logger, format string, a ...any) { fatal(l, fmt.Sprintf(format, a...)) },
		"*log.Logger.Fatalln": func(l *log.Logger, a ...any) { fatal(l, fmt.Sprintln(a...)) },

		"*sync.Mutex.Unlock":    func(l *sync.Mutex) { requireLocked(l); l.Unlock() },
		"*sync.RWMutex.Unlock":  func(l *sync.RWMutex) { requireLocked(l); l.Unlock() },
		"*sync.RWMutex.RUnlock": func(l *sync.RWMutex) { requireLocked(l); l.RUnlock() },

		"strings.Repeat":        func(s string, n int) string { m.Reserve(n, float64(len(s))); return strings.Repeat(s, n) },
		"bytes.Repeat":          func(b []byte, n int) []byte { m.Reserve(n, float64(len(b))); return bytes.Repeat(b, n) },
		"*strings.Builder.Grow": func(b *strings.Builder, n int) { m.Reserve(n, 1); b.Grow(n) },
		"*bytes.Buffer.Grow":    func(b *bytes.Buffer, n int) { m.Reserve(n, 1); b.Grow(n) },
		"math/rand/v2.Perm":     func(n int) []int { m.Reserve(n, 8); return rand.Perm(n) },

		matPath + ".NewDense":     func(r, c int, data []float64) *mat.Dense { reserveFloats(r, c); return mat.NewDense(r, c, data) },
		matPath + ".NewSymDense":  func(n int, data []float64) *mat.SymDense { reserveFloats(n, n); return mat.NewSymDense(n, data) },
		matPath + ".NewVecDense":  func(n int, data []float64) *mat.VecDense { reserveFloats(n, 1); return mat.NewVecDense(n, data) },
		matPath + ".NewDiagDense": func(n int, data []float64) *mat.DiagDense { reserveFloats(n, 1); return mat.NewDiagDense(n, data) },
	}
}
