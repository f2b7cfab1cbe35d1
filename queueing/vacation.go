package queueing

import "github.com/queuebook/queuebook/queueing/dist"

// Vacation is what a server does when the system empties: [MultipleVacations],
// [SingleVacation] or [Setup].
type Vacation interface {
	// duration returns the law of the time away.
	duration() dist.Dist
}

// MultipleVacations sends the server away when the system empties, and again
// each time it comes back to find nobody waiting.
type MultipleVacations struct {
	// Time is the law of one vacation.
	Time dist.Dist
}

// SingleVacation sends the server away once when the system empties; it then
// stands idle until a customer comes.
type SingleVacation struct {
	// Time is the law of the vacation.
	Time dist.Dist
}

// Setup makes the first customer of each busy period wait while the server gets ready.
type Setup struct {
	// Time is the law of the setup time.
	Time dist.Dist
}

func (v MultipleVacations) duration() dist.Dist { return v.Time }
func (v SingleVacation) duration() dist.Dist    { return v.Time }
func (v Setup) duration() dist.Dist             { return v.Time }
