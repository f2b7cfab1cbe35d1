package machine

import (
	"fmt"
	"runtime"
	"runtime/metrics"
	"time"

	"github.com/queuebook/queuebook/kernel/internal/engine"
)

// DefaultMemoryLimit is the number of bytes that a notebook may hold, until it is set.
const DefaultMemoryLimit = 2 << 30

const (
	watchInterval = 10 * time.Millisecond
	// A cell may grow by this much in a kernel that is over its limit already,
	// so that the user can look around and free something.
	memorySlack = 64 << 20
)

// MemoryLimit returns the limit in bytes.
func (m *Machine) MemoryLimit() int64 { return m.memoryLimit.Load() }

// SetMemoryLimit sets the limit in bytes.
func (m *Machine) SetMemoryLimit(bytes int64) { m.memoryLimit.Store(bytes) }

// Reserve stops the calling cell if count items of the given size exceed the limit.
func (m *Machine) Reserve(count int, size uintptr) {
	if bytes := float64(count) * float64(size); bytes > float64(m.MemoryLimit()) {
		m.Abort(engine.Panic, m.outOfMemory("this needs", bytes))
	}
}

func (m *Machine) outOfMemory(what string, bytes float64) string {
	const mebibyte = 1 << 20
	return fmt.Sprintf("out of memory: %s %.0f MiB and the limit is %d MiB; use less, or raise the limit with %%memory",
		what, bytes/mebibyte, m.MemoryLimit()/mebibyte)
}

type memoryWatch struct {
	machine *Machine
	ticker  *time.Ticker
	// start is what was in use as the cell began, and next is the use at which to look closer.
	start, next int64
}

func (m *Machine) watchMemory() *memoryWatch {
	return &memoryWatch{machine: m, ticker: time.NewTicker(watchInterval), start: memoryInUse()}
}

func memoryInUse() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() + samples[1].Value.Uint64())
}

// check returns a fault if live data, not garbage, has grown past the limit.
func (w *memoryWatch) check() *Fault {
	limit := max(w.machine.MemoryLimit(), w.start+memorySlack)
	if memoryInUse() <= max(limit, w.next) {
		return nil
	}
	runtime.GC()
	live := memoryInUse()
	if live <= limit {
		w.next = live + live/4
		return nil
	}
	return &Fault{Kind: engine.Panic, Message: w.machine.outOfMemory("the notebook holds", float64(live))}
}
