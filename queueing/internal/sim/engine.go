package sim

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/queuebook/queuebook/queueing/internal/fault"
)

// MaxPresent limits the customers in the system at one time, and so the memory.
const MaxPresent = 10_000_000

// pollEvery is the number of draws and events between checks for cancellation.
const pollEvery = 512

// Engine runs a model.
//
// Under first come, first served, no later arrival can change a customer's fate,
// so it is settled on arrival (Kiefer and Wolfowitz, "On the Theory of Queues
// with Many Servers"): the customer takes the server that is free first, or
// abandons if that is too late. What remains on the calendar is only when the
// number present will fall.
type Engine struct {
	Model
	// Tally sums what has happened since the caller last cleared it.
	Tally Tally

	poll   func(arrivals int) error
	work   int // since the last poll
	polled int // arrivals in Tally that poll knows of; negative if some were taken before it did
	err    error
	laws   *Laws // may be nil
	trace  *Path // may be nil

	// Times count from an origin that follows the clock, so they keep their digits in a run of any length.
	origin, now, until float64
	sinceShift         int

	arrival   float64 // of the next customer
	group     int     // customers who come at that time
	free      roster  // when each engaged server ends all the work promised to it
	handovers ring    // ends of services at which a waiting customer starts; all before free's first
	abandons  heap
	back      float64 // end of the vacation or setup in progress, or never
	caught    bool    // the server came free at the very time of the next arrival

	present, busy int
}

// NewEngine returns an engine that now and then tells poll how many more customers
// have arrived, and stops with its error. Call Start first.
func NewEngine(m Model, poll func(arrivals int) error) *Engine {
	return &Engine{Model: m, poll: poll, free: newRoster(m.Servers)}
}

// Start sets the clock to 0, with initial customers who begin service afresh.
// They are left out of the tally's customers.
func (e *Engine) Start(initial int) {
	e.origin, e.now, e.back, e.caught, e.present, e.busy = 0, 0, never, false, 0, 0
	e.free.heap, e.abandons, e.handovers.size = e.free.heap[:0], e.abandons[:0], 0
	if e.Arrivals.Phases != nil {
		e.Arrivals.Phases.restart()
	}
	before := e.Tally
	for i := 0; i < initial && e.proceed(); i++ {
		e.admit(false)
	}
	e.Tally = before
	if initial == 0 && e.Rest == RepeatsVacations {
		e.goAway()
	}
	e.scheduleArrival()
}

// Present returns the number in the system, and how many of them are waiting.
func (e *Engine) Present() (all, waiting int) { return e.present, e.present - e.busy }

// Admit runs until n more customers have arrived.
func (e *Engine) Admit(n int) error { return e.run(n, never) }

// RunUntil runs up to time t, with the events at t.
func (e *Engine) RunUntil(t float64) error { return e.run(math.MaxInt, t) }

func (e *Engine) run(customers int, until float64) error {
	e.until = until - e.origin
	for customers > 0 && e.proceed() {
		end := e.free.first()
		if e.handovers.size > 0 {
			end = e.handovers.times[e.handovers.head]
		}
		next := end
		if e.back <= next {
			next = e.back
		}
		if len(e.abandons) > 0 && e.abandons[0] < next {
			next = e.abandons[0]
		}
		arrives := next > e.arrival+e.Tie // at a tie, leaving comes first
		if arrives {
			next = e.arrival
		}
		if next > e.until+e.Tie {
			e.advance(max(e.until, e.now))
			break
		}
		e.advance(next)
		if arrives {
			e.arrive()
			customers--
		} else {
			e.release(end)
		}
		if e.trace != nil {
			e.trace.record(e)
		}
	}
	return e.err
}

// proceed counts a unit of work and reports whether the run may go on.
func (e *Engine) proceed() bool {
	if e.work++; e.work >= pollEvery {
		e.checkIn()
	}
	return e.err == nil
}

func (e *Engine) checkIn() {
	if e.work = 0; e.err == nil {
		e.err = e.poll(e.Tally.Arrived - e.polled)
		e.polled = e.Tally.Arrived
	}
}

func (e *Engine) advance(to float64) {
	dt := to - e.now
	e.now = to
	e.Tally.Time += dt
	e.Tally.BusyTime += dt * float64(e.busy)
	e.Tally.LineTime += dt * float64(e.present-e.busy)
	if e.laws != nil {
		e.laws.timeAt[e.present] += dt
	}
}

// release handles the event that is due now and is no arrival; end is when the next service ends.
func (e *Engine) release(end float64) {
	tied := e.now >= e.arrival-e.Tie
	if tied {
		e.arrival = e.now // or rounding would pull the two apart in a long run
	}
	switch {
	case e.now == e.back:
		e.back, e.busy, e.caught = never, len(e.free.heap), tied
		if e.busy == 0 && e.Rest == RepeatsVacations && !tied {
			e.rest()
		}
		return
	case e.now != end:
		e.abandons.dropFirst()
	case e.handovers.size > 0:
		e.handovers.dropFirst()
		e.Tally.Completed++
	default:
		e.free.dropFirst()
		e.Tally.Completed++
		e.busy--
		if e.Rest != Stays {
			// A customer who comes just as the system empties still catches the server.
			if e.caught = tied; !tied {
				e.rest()
			}
		}
	}
	e.present--
	if e.Sources > 0 {
		e.scheduleArrival() // the gap has no memory
	}
}

func (e *Engine) rest() {
	if e.Rest == RepeatsVacations || e.Rest == TakesOneVacation {
		e.goAway()
	}
}

func (e *Engine) goAway() {
	away := e.checked("Vacation.Time", e.Away.next())
	e.back = e.now + away
	if e.trace != nil {
		e.trace.added += away
	}
}

func (e *Engine) arrive() {
	if e.sinceShift++; e.present == 0 || e.sinceShift > 1024+e.present {
		e.shiftOrigin()
	}
	e.Tally.Arrived++
	if e.laws != nil {
		e.laws.found[e.present]++
	}
	if e.present < e.Capacity {
		e.admit(e.Rest == ShutsOff && !e.caught)
	} else {
		e.Tally.Blocked++
	}
	e.caught = false
	if e.group--; e.group == 0 {
		e.scheduleArrival()
	}
}

// admit settles the fate of a customer who enters now. If cold, an idle server needs a setup.
func (e *Engine) admit(cold bool) {
	if cold && len(e.free.heap) == 0 && e.back == never {
		e.goAway()
	}
	if e.present++; e.present > MaxPresent {
		e.err = fault.TooLarge("more than %d customers are present at once; lower the load, shorten the horizon or set a Capacity", MaxPresent)
	}
	if e.laws != nil && e.present == len(e.laws.found) {
		e.laws.grow()
	}
	service := e.checked("Service", e.Service.next())
	start, engaged := e.now, len(e.free.heap) == e.Servers
	if engaged {
		start = e.free.first()
	} else if e.back != never {
		start = e.back
	}
	wait := start - e.now
	if wait > 0 {
		e.Tally.Delayed++
	}
	if e.Patience != nil && e.givesUp(wait) {
		return
	}
	if engaged {
		e.handovers.push(start)
		e.free.replaceFirst(start + service)
	} else {
		e.free.push(start + service)
		if e.back == never {
			e.busy++
		}
	}
	e.Tally.Wait += wait
	e.Tally.Service += service
	if e.laws != nil {
		e.laws.served.add(wait)
		e.laws.sojourn.add(wait + service)
	}
	if e.trace != nil {
		e.trace.added += service
	}
}

// givesUp reports whether a customer abandons rather than wait so long, and if so books that.
func (e *Engine) givesUp(wait float64) bool {
	patience := e.Patience.next()
	if patience >= wait-e.Tie && patience >= 0 {
		return false
	}
	patience = e.checked("Patience", patience)
	e.abandons.push(e.now + patience)
	e.Tally.Abandoned++
	e.Tally.Wait += patience
	if e.laws != nil {
		e.laws.abandoned.add(patience)
		e.laws.sojourn.add(patience)
	}
	return true
}

func (e *Engine) scheduleArrival() {
	a := &e.Arrivals
	e.arrival, e.group = e.now, 1
	switch {
	case e.Sources > 0 && e.present == e.Sources:
		e.arrival = never
	case e.Sources > 0:
		e.arrival += a.Gap.next() / float64(e.Sources-e.present)
	case a.Phases == nil && a.Batch == nil:
		e.arrival += e.checked("Arrivals.Gap", a.Gap.next())
	default:
		for e.group = 0; e.group == 0 && e.proceed(); {
			e.drawGroup()
		}
	}
}

// drawGroup moves on to the next instant at which customers may come.
func (e *Engine) drawGroup() {
	a := &e.Arrivals
	gap, batches := 0.0, 1
	if a.Phases != nil {
		gap, batches = a.Phases.move()
	} else {
		gap = e.checked("Arrivals.Gap", a.Gap.next())
	}
	e.arrival += gap
	if a.Batch == nil {
		e.group = batches
		return
	}
	for range batches {
		size := a.Batch()
		if size < 0 || size > math.MaxInt-e.group {
			e.err = fault.Invalid("the Rand method of Batch gave %d; it must give a count of 0 or more that fits an int", size)
			return
		}
		e.group += size
	}
}

func (e *Engine) shiftOrigin() {
	by := -e.now
	if e.present > 0 {
		floats.AddConst(by, e.free.heap)
		floats.AddConst(by, e.abandons)
		e.handovers.shift(by)
	}
	e.origin -= by
	e.now, e.arrival, e.back, e.until, e.sinceShift = 0, 0, e.back+by, e.until+by, 0
}

// checked returns a time that was drawn for field, and ends the run if it is no time.
func (e *Engine) checked(field string, t float64) float64 {
	if t >= 0 && t <= 1e200 {
		return t
	}
	return e.refuse(field, t)
}

func (e *Engine) refuse(field string, t float64) float64 {
	e.err = fault.Invalid("the Rand method of %s gave %v; it must give a finite time of 0 or more", field, t)
	return 0
}
