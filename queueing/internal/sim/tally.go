package sim

// Tally holds the sums of a stretch of a run. A customer's wait and fate count
// in the stretch in which it arrives.
type Tally struct {
	Time               float64
	BusyTime, LineTime float64 // integrals of the numbers in service and waiting
	Wait, Service      float64 // summed over customers

	Arrived, Blocked, Delayed, Abandoned, Completed int
}

// Add adds the sums of another stretch.
func (t *Tally) Add(o Tally) {
	t.Time += o.Time
	t.BusyTime += o.BusyTime
	t.LineTime += o.LineTime
	t.Wait += o.Wait
	t.Service += o.Service
	t.Arrived += o.Arrived
	t.Blocked += o.Blocked
	t.Delayed += o.Delayed
	t.Abandoned += o.Abandoned
	t.Completed += o.Completed
}

// Admitted returns the number of customers who entered.
func (t Tally) Admitted() float64 { return float64(t.Arrived - t.Blocked) }

// Take returns the engine's tally and clears it.
func (e *Engine) Take() (t Tally) {
	t, e.Tally = e.Tally, Tally{}
	e.polled -= t.Arrived
	return t
}
