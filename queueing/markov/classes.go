package markov

import "slices"

// Class is a communicating class: a largest set of states that all lead to each other.
type Class struct {
	// States lists its states in order.
	States []int
	// Names holds the name of each of States.
	Names []string
	// Closed says that the chain never leaves the class, so that its states are
	// recurrent. Otherwise they are transient.
	Closed bool
	// Period is the greatest common divisor of the numbers of steps in which a
	// state can recur: 1 if it is aperiodic, as is every class of a CTMC, and 0
	// for a state that cannot recur.
	Period int
}

func (c *chain) classes() []Class {
	label := c.components()
	var classes []Class
	place := make(map[int]int)
	for s, l := range label {
		if _, ok := place[l]; !ok {
			place[l], classes = len(classes), append(classes, Class{Closed: true, Period: 1})
		}
		class := &classes[place[l]]
		class.States, class.Names = append(class.States, s), append(class.Names, c.name(s))
		for to, p := range c.rows[s] {
			if p > 0 && label[to] != l {
				class.Closed = false
			}
		}
	}
	if !c.continuous {
		for i := range classes {
			classes[i].Period = c.period(classes[i].States)
		}
	}
	return classes
}

func (c *chain) closedClasses() []Class {
	return slices.DeleteFunc(c.classes(), func(class Class) bool { return !class.Closed })
}

// components labels each state by its class, with Kosaraju's two searches.
func (c *chain) components() []int {
	n := len(c.rows)
	seen, finished := make([]bool, n), make([]int, 0, n)
	var forward func(int)
	forward = func(s int) {
		seen[s] = true
		for to, p := range c.rows[s] {
			if p > 0 && !seen[to] {
				forward(to)
			}
		}
		finished = append(finished, s)
	}
	for s := range n {
		if !seen[s] {
			forward(s)
		}
	}
	label := make([]int, n) // from 1
	var backward func(s, l int)
	backward = func(s, l int) {
		label[s] = l
		for from, row := range c.rows {
			if label[from] == 0 && row[s] > 0 {
				backward(from, l)
			}
		}
	}
	for _, s := range slices.Backward(finished) {
		if label[s] == 0 {
			backward(s, s+1)
		}
	}
	return label
}

// period is the greatest common divisor of depth(i) + 1 − depth(j) over the
// steps i → j within a class, for the depths of a breadth-first search.
func (c *chain) period(states []int) (period int) {
	depth := make([]int, len(states)) // from 1
	depth[0] = 1
	for pending := []int{0}; len(pending) > 0 && period != 1; pending = pending[1:] {
		i := pending[0]
		for j, to := range states {
			if c.rows[states[i]][to] == 0 {
				continue
			}
			if depth[j] == 0 {
				depth[j], pending = depth[i]+1, append(pending, j)
			}
			for gap := depth[i] + 1 - depth[j]; gap != 0; {
				period, gap = gap, period%gap
			}
		}
	}
	return period
}
