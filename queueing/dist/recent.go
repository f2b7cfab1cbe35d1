package dist

import (
	"sync/atomic"
)

// recent remembers what was worked out for the last few laws of one type. A law is a
// plain value whose slices its user may change at any time, so an entry keeps a copy of
// the law, and is reused only after comparing the two.
type recent[Law, Work any] struct {
	entries [8]atomic.Pointer[remembered[Law, Work]]
	added   atomic.Uint32
}

type remembered[Law, Work any] struct {
	law  Law
	work Work
}

// get returns the work for d. On a miss build returns a copy of d and its work.
func (r *recent[Law, Work]) get(d Law, equal func(a, b Law) bool, build func(Law) (Law, Work)) Work {
	for i := range r.entries {
		if e := r.entries[i].Load(); e != nil && equal(e.law, d) {
			return e.work
		}
	}
	copied, work := build(d)
	r.entries[r.added.Add(1)%uint32(len(r.entries))].Store(&remembered[Law, Work]{copied, work})
	return work
}
