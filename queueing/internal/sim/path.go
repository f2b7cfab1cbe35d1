package sim

import "github.com/queuebook/queuebook/queueing/internal/fault"

// MaxPathEvents limits a recorded path.
const MaxPathEvents = 1_000_000

// Point is the state just after the events of one instant.
type Point struct {
	Time          float64
	Present, Busy int
	Away          bool
	// WorkBefore and Work are the workload on either side of the instant.
	WorkBefore, Work float64
}

// Path is the record of one run.
type Path struct {
	Points []Point
	added  float64 // work that came since the last point
	events int
}

// Trace runs from time 0 to horizon and returns every change of state.
func (e *Engine) Trace(initial int, horizon float64) ([]Point, error) {
	p := &Path{Points: []Point{{}}}
	e.trace = p
	e.Start(initial)
	p.record(e)
	if err := e.RunUntil(horizon); err != nil {
		return nil, err
	}
	p.record(e)
	p.Points[len(p.Points)-1].Time = horizon
	return p.Points, e.err
}

func (p *Path) record(e *Engine) {
	if p.events++; p.events > MaxPathEvents {
		e.err = fault.TooLarge("the path has more than %d events by time %.6g; shorten the horizon", MaxPathEvents, e.origin+e.now)
	}
	last := &p.Points[len(p.Points)-1]
	if now := e.origin + e.now; now > last.Time+e.Tie {
		speed := float64(last.Busy)
		if last.Away {
			speed = 1
		}
		left := max(0, last.Work-speed*(now-last.Time))
		if left < 1e-9*last.Work { // rounding
			left = 0
		}
		p.Points = append(p.Points, Point{Time: now, WorkBefore: left, Work: left})
		last = &p.Points[len(p.Points)-1]
	}
	last.Present, last.Busy, last.Away = e.present, e.busy, e.back != never
	last.Work += p.added
	if p.added = 0; last.Busy == 0 && !last.Away {
		last.Work = 0
	}
}
