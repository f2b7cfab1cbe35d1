// Package sim simulates a first-come, first-served station event by event, and
// turns what it tallies into estimates and laws.
//
// Work is split into lanes, each with its own engine and random numbers. Their
// number never depends on the cores, so neither does a result.
package sim

import (
	"encoding/binary"
	"math/rand/v2"
)

// Rest is what a single server does when the system empties.
type Rest int

// The policies.
const (
	Stays Rest = iota
	RepeatsVacations
	TakesOneVacation
	ShutsOff
)

// Model is a station as the engine needs it. A limit that does not apply is math.MaxInt.
type Model struct {
	Arrivals Source
	// Sources is the size of the population, or 0 for an endless one. With a
	// population, a gap from Arrivals is that of one idle source.
	Sources           int
	Servers, Capacity int
	Service           *Sampler
	Patience          *Sampler // nil: nobody abandons
	Rest              Rest
	Away              *Sampler // a vacation or a setup
	// Tie is how close an event must be to an arrival to count as simultaneous,
	// so that three gaps of 0.1 end with a service of 0.3.
	Tie float64
}

// Streams hands out independent generators. Each random quantity has its own,
// so that variants of a queue run with one seed see the same customers.
type Streams struct{ seeds *rand.ChaCha8 }

// NewStreams returns the streams of one lane under a seed.
func NewStreams(seed uint64, lane int) Streams {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], seed)
	binary.LittleEndian.PutUint64(key[8:], uint64(lane))
	return Streams{rand.NewChaCha8(key)}
}

// Next returns the next generator.
func (s Streams) Next() *rand.Rand {
	own := new(struct {
		rand.PCG
		_ [112]byte // so that no two lanes write to one cache line
	})
	own.Seed(s.seeds.Uint64(), s.seeds.Uint64())
	return rand.New(&own.PCG)
}
