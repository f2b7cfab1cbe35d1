package sim

import (
	"math"
	"strconv"
)

// A histogram has 128 bins to each doubling, so no bin is wider than 0.8% of its values.
const (
	binShift = 52 - 7
	pageSize = 1 << 7
	binCount = 72 * pageSize
)

// A bin knows its least and greatest values and how often each came, which keeps
// an atom sharp if it lies alone or at the end of a law's range.
type bin struct {
	count, atLow, atHigh int
	low, high            float64
}

// histogram counts times in constant memory. Its end bins take whatever lies beyond.
type histogram struct {
	zeros int
	first int                                 // the leading bits of the values of the first bin
	pages [binCount / pageSize]*[pageSize]bin // made when first needed
}

// newHistogram resolves times from 2⁻³² to 2⁴⁰ times scale.
func newHistogram(scale float64) histogram {
	return histogram{first: int(math.Float64bits(scale*0x1p-32) >> binShift)}
}

func (h *histogram) index(t float64) int {
	return min(max(int(math.Float64bits(t)>>binShift)-h.first, 0), binCount-1)
}

func (h *histogram) at(i int) bin {
	if page := h.pages[i/pageSize]; page != nil {
		return page[i%pageSize]
	}
	return bin{}
}

func (h *histogram) open(i uint) *bin {
	page := &h.pages[i/pageSize]
	if *page == nil {
		*page = new([pageSize]bin)
	}
	return &(*page)[i%pageSize]
}

// absorb adds the values of a histogram with the same scale.
func (h *histogram) absorb(o *histogram) {
	h.zeros += o.zeros
	for i := range binCount {
		if b := o.at(i); b.count > 0 {
			*h.open(uint(i)) = h.at(i).merged(b)
		}
	}
}

func (h *histogram) add(t float64) {
	if t == 0 {
		h.zeros++
		return
	}
	b := h.open(uint(h.index(t)))
	if b.count++; t > b.low && t < b.high {
		return
	}
	switch {
	case b.count == 1:
		b.low, b.high, b.atLow = t, t, 1
	case t == b.low:
		b.atLow++
	case t == b.high:
		b.atHigh++
	case t > b.high:
		b.high, b.atHigh = t, 1
	case b.low == b.high:
		b.low, b.atLow, b.atHigh = t, 1, b.atLow
	default:
		b.low, b.atLow = t, 1
	}
}

// pieces returns the bin as atoms at its ends and an even spread between them.
func (b bin) pieces() []piece {
	switch {
	case b.count == 0:
		return nil
	case b.low == b.high:
		return []piece{{b.low, b.low, float64(b.count)}}
	case b.high-b.low < 1e-9*b.high: // one value, reached by sums that rounded differently
		t, _ := strconv.ParseFloat(strconv.FormatFloat(b.low, 'e', 8, 64), 64)
		return []piece{{t, t, float64(b.count)}}
	}
	return []piece{
		{b.low, b.low, float64(b.atLow)},
		{b.low, b.high, float64(b.count - b.atLow - b.atHigh)},
		{b.high, b.high, float64(b.atHigh)},
	}
}

// merged returns the bin of the values of both.
func (b bin) merged(o bin) bin {
	if b.count == 0 {
		return o
	}
	if o.count == 0 {
		return b
	}
	m := bin{count: b.count + o.count, low: min(b.low, o.low), high: max(b.high, o.high)}
	for _, end := range []struct {
		at    float64
		count int
	}{{b.low, b.atLow}, {b.high, b.atHigh}, {o.low, o.atLow}, {o.high, o.atHigh}} {
		switch end.at {
		case m.low:
			m.atLow += end.count
		case m.high:
			m.atHigh += end.count
		}
	}
	return m
}

// counts is how many values a histogram held at some moment, bin by bin.
type counts struct {
	zeros, first int
	bins         []int
}

func (h *histogram) counts() counts {
	first, end := 0, binCount
	for end > 0 && h.at(end-1).count == 0 {
		end--
	}
	for first < end && h.at(first).count == 0 {
		first++
	}
	c := counts{h.zeros, first, make([]int, end-first)}
	for i := range c.bins {
		c.bins[i] = h.at(first + i).count
	}
	return c
}

// atMost returns how many of the values counted in c were t or less.
func (h *histogram) atMost(t float64, c counts) float64 {
	sum := float64(c.zeros)
	if t == 0 {
		return sum
	}
	at := h.index(t)
	for i, n := range c.bins {
		switch i += c.first; {
		case i < at-1:
			sum += float64(n)
		case i <= at+1 && n > 0: // rounding an atom can move it into the next bin
			below := 0.0
			for _, p := range h.at(i).pieces() {
				below += p.atMost(t)
			}
			sum += float64(n) * (below / float64(h.at(i).count))
		}
	}
	return sum
}
