package queueing

import (
	"strconv"

	"github.com/queuebook/queuebook/queueing/dist"
	"github.com/queuebook/queuebook/queueing/internal/birthdeath"
	"github.com/queuebook/queuebook/queueing/internal/worked"
)

// tableRest is the probability that a table of endless states may leave out.
const tableRest = 1e-6

// A balanceChain is a birth-death chain whose steady state is worked in a table.
type balanceChain struct {
	up, down func(n int) float64 // the rates out of state n
	p        func(n int) float64
	// first and last bound the states that matter. The weight of first is 1.
	first, last int
	median      int
}

// weigh writes the table of weights and probabilities, and gives the families w and p their values.
func (c balanceChain) weigh(w *worked.Sheet, normalize string) {
	weight := func(n int) float64 { return c.p(n) / c.p(c.first) }
	w.Family("w", weight)
	w.Family("p", c.p)
	w.Family("λ", c.up)
	w.Family("μ", c.down)
	start := "w_{" + strconv.Itoa(c.first) + "}"
	if c.first > 0 {
		w.Say("The states below %v are too unlikely to show in any digit here, so start from that one.", c.first)
	}
	w.Rule("Steps from $n-1$ up to $n$ are as frequent as steps back. So the chance $p_n$ of state $n$ is in proportion to "+
		"a weight $w_n$, with $"+start+" = 1$ and", "w_n", "w_{n-1}*(λ_{n-1}/μ_n)")
	if n := c.first + 1; n <= c.last {
		at, before := "_{"+strconv.Itoa(n)+"}", "_{"+strconv.Itoa(c.first)+"}"
		w.Step("For example,", "w"+at, start+"*(λ"+before+"/μ"+at+")", weight(n))
	}
	w.TableNear(c.median-c.first, []string{"$n$", "$λ_n$", "$μ_n$", "$w_n$", "$p_n$"}, c.last-c.first+1, func(i int) []any {
		n := c.first + i
		return []any{n, c.up(n), c.down(n), weight(n), c.p(n)}
	})
	w.Step("The probabilities sum to 1, so the last column is the weights over their total.", "G", normalize, 1/c.p(c.first))
}

// firstLikely returns 0, or the first state that matters where weights counted from 0 would be huge.
func firstLikely(number dist.Discrete) int {
	if number.PMF(0) > 1e-30 {
		return 0
	}
	return number.Quantile(1e-15)
}

// topSymbol returns the symbol of the last state.
func topSymbol(d *birthdeath.Steady) string {
	switch d.Top() {
	case birthdeath.Unlimited:
		return "∞"
	case d.Capacity:
		return "K"
	}
	return "N"
}

// overStates returns the formula for the sum of a term from the state given to the last.
func overStates(d *birthdeath.Steady, from, term string) string {
	return "sum(n," + from + "," + topSymbol(d) + "," + term + ")"
}

func (w queueSheet) balanceTable(d *birthdeath.Steady) {
	chain := balanceChain{p: d.Number.PMF, first: firstLikely(d.Number), last: d.Top(), median: d.Number.Quantile(0.5)}
	chain.down = func(n int) float64 {
		return float64(min(n, d.Servers))*d.Service + float64(max(n-d.Servers, 0))*d.Abandon
	}
	chain.up = func(n int) float64 {
		switch {
		case n >= d.Top():
			return 0
		case d.Sources != birthdeath.Unlimited:
			return float64(d.Sources-n) * d.Arrival
		}
		return d.Arrival
	}
	up, down := "λ", "min(n, c) μ"
	if d.Sources != birthdeath.Unlimited {
		up = "(N-n) λ"
	}
	if !d.CanWait() {
		down = "n/E[S]"
	} else if d.Abandon > 0 {
		down += " + max(n-c, 0) θ"
	}
	w.Section("The number in the system")
	w.Display("The number present is a birth-death chain. While there is room, it rises from $n$ at the rate $λ_n$; it falls at the rate $μ_n$.",
		"λ_n = "+up+";  μ_n = "+down)
	if d.Top() == birthdeath.Unlimited {
		_, last := d.Number.Span()
		w.Let("∞", float64(last))
		chain.last = d.Number.Quantile(1 - tableRest)
		w.Say("There is no last state. The table stops where less than %v of the probability is left; the sums go on.", tableRest)
	}
	chain.weigh(w.Sheet, overStates(d, strconv.Itoa(chain.first), "w_n"))
}

// admission finds the rate λ_e of admitted customers, and the share who are lost.
func (w queueSheet) admission(d *birthdeath.Steady) {
	w.Section("What arrivals find")
	admitted := d.Arrival * d.PAdmit()
	switch {
	case d.Sources != birthdeath.Unlimited:
		attempts := d.Arrival * d.Number.Expect(func(n int) float64 { return float64(d.Sources - n) })
		w.Step("Only sources that are outside can arrive, so arrivals do not see time averages. They come at the mean rate",
			"Λ", "λ*"+overStates(d, strconv.Itoa(firstLikely(d.Number)), "(N-n)*p_n"), attempts)
		if d.Capacity >= d.Sources {
			w.Step("There is room for every source, so all are admitted.", "λ_e", "Λ", attempts)
			return
		}
		w.Step("Those who come in state $K$ are lost.", "P_{block}", "(N-K)*λ*p_K/Λ", w.m.PBlock)
		w.Step("The rest are admitted, at the rate", "λ_e", "Λ*(1-P_{block})", attempts*d.PAdmit())
	case d.Capacity != birthdeath.Unlimited:
		w.Step("Poisson arrivals see time averages, so the share who are lost is the share of time that the system is full.", "P_{block}", "p_K", w.m.PBlock)
		w.Step("The rest are admitted, at the rate", "λ_e", "λ*(1-P_{block})", admitted)
	default:
		w.Step("Poisson arrivals see time averages, and all are admitted.", "λ_e", "λ", admitted)
	}
}

func (w queueSheet) balanceMeans(d *birthdeath.Steady) {
	w.admission(d)
	waiting := "sum(n,c," + topSymbol(d) + "-1,"
	switch {
	case d.Top() == birthdeath.Unlimited:
		waiting = overStates(d, "c", "p_n")
	case d.Sources != birthdeath.Unlimited:
		waiting = "(λ/λ_e)*" + waiting + "(N-n)*p_n)"
	default:
		waiting = "(λ/λ_e)*" + waiting + "p_n)"
	}
	w.Step("An admitted customer waits if it finds every server busy.", "P_{wait}", waiting, w.m.PWait)
	w.Section("The means")
	w.Step("In state $n$ above $c$, there are $n-c$ waiting.", "L_q", overStates(d, "c+1", "(n-c)*p_n"), w.m.Lq)
	if d.Abandon == 0 {
		w.little("λ_e", "1/μ")
	} else {
		w.abandonment("1/μ")
	}
	w.utilization(d.Abandon > 0)
}

// abandonment is little for a queue whose customers abandon at the rate θ.
func (w queueSheet) abandonment(service string) {
	w.Step("Little's law turns the mean number waiting into the mean wait, of those who abandon too.", "W_q", "L_q/λ_e", w.m.Wq)
	w.Step("Each waiting customer abandons at the rate $θ$.", "P_{abandon}", "θ*L_q/λ_e", w.m.PAbandon)
	w.Step("Only those who stay have a service.", "W", "W_q+(1-P_{abandon})*("+service+")", w.m.W)
	w.Step("Little's law gives the mean number in the system.", "L", "λ_e*W", w.m.L)
	w.Step("The throughput is the rate of those who stay.", "λ_s", "λ_e*(1-P_{abandon})", w.m.Throughput)
}

func (w queueSheet) utilization(abandons bool) {
	served := "λ_e"
	if abandons {
		served = "λ_s"
	}
	w.Step("The share of servers that are busy is the work done per unit time, over $c$.", "U", served+"*E[S]/c", w.m.Utilization)
}
