package queueing

import (
	"github.com/queuebook/queuebook/queueing/internal/birthdeath"
)

const (
	sourceKleinrock = "Kleinrock, Queueing Systems, Volume 1: Theory"
	sourceCooper    = "Cooper, Introduction to Queueing Theory"

	// mostPencilServers is the number of servers up to which powers and factorials are written.
	mostPencilServers = 30
)

func (w queueSheet) birthDeath(d *birthdeath.Steady) {
	w.Family("p", d.Number.PMF)
	source := sourceKleinrock
	switch {
	case !d.CanWait():
		w.noWaiting(d)
		source = sourceCooper
	case d.Top() != birthdeath.Unlimited || d.Abandon > 0:
		w.balanceTable(d)
		w.balanceMeans(d)
		if d.Abandon > 0 {
			source = "Garnett, Mandelbaum and Reiman, Designing a Call Center with Impatient Customers"
		}
	case d.Servers == 1:
		w.geometric(d)
	default:
		w.erlangDelay(d)
	}
	w.results()
	w.Source(source)
}

func (w queueSheet) geometric(d *birthdeath.Steady) {
	w.Section("The number in the system")
	w.Rule("Let $p_n$ be the chance that $n$ customers are present. Steps from $n$ up to $n+1$ are as frequent as steps back, "+
		"so $λ p_n = μ p_{n+1}$, and", "p_n", "p_0*ρ^n")
	w.Step("This geometric series sums to 1 if", "p_0", "1-ρ", d.Number.PMF(0))
	w.Step("Poisson arrivals see time averages, so the share who wait is the share of time that the server is busy.", "P_{wait}", "ρ", w.m.PWait)
	w.Section("The means")
	w.Step("The mean number waiting is $∑ (n-1) p_n$ over $n ≥ 1$.", "L_q", "ρ^2/(1-ρ)", w.m.Lq)
	w.little("λ", "1/μ")
	w.waitTail("μ-λ")
}

func (w queueSheet) erlangDelay(d *birthdeath.Steady) {
	w.Section("The chance of waiting")
	w.Rule("Let $p_n$ be the chance that $n$ customers are present. Steps from $n-1$ up to $n$ are as frequent as steps back, "+
		"so $λ p_{n-1} = min(n, c) μ p_n$. Up to $n = c$ this gives", "p_n", "p_0*(a^n/n!)")
	const erlangC = "Poisson arrivals see time averages, so the share who wait is $p_c + p_{c+1} + …$, which is Erlang's C formula."
	if d.Servers <= mostPencilServers {
		w.Derive("Beyond $c$ each term is $ρ$ times the last. In units of $p_0$, the states with a free server sum to", "F", "sum(n,0,c-1,a^n/n!)")
		w.Derive("and those with every server busy to", "G", "a^c/(c!*(1-ρ))")
		w.Step("The probabilities sum to 1.", "p_0", "1/(F+G)", d.Number.PMF(0))
		w.Step(erlangC, "P_{wait}", "G*p_0", w.m.PWait)
	} else {
		w.Say("Beyond $c$ each term is $ρ$ times the last.")
		w.erlangRecursion(ErlangB(d.Servers, w.q.offeredLoad()))
		w.Step(erlangC, "P_{wait}", "B_c/(1-ρ*(1-B_c))", w.m.PWait)
	}
	w.Section("The means")
	w.Step("While every server is busy, the number waiting is geometric with mean $ρ/(1-ρ)$.", "L_q", "P_{wait}*ρ/(1-ρ)", w.m.Lq)
	w.little("λ", "1/μ")
	w.waitTail("c*μ-λ")
}

// erlangRecursion reaches Erlang's B formula, whose value is blocking, with no large number on the way.
func (w queueSheet) erlangRecursion(blocking float64) {
	c, load := w.q.Servers, w.q.offeredLoad()
	w.Family("B", func(n int) float64 { return ErlangB(n, load) })
	w.Rule("The powers and factorials are too large to write. Take instead Erlang's B formula $B_n = p_n/(p_0 + … + p_n)$, "+
		"which starts at $B_0 = 1$ and goes on by", "B_n", "a*B_{n-1}/(n+a*B_{n-1})")
	w.Table([]string{"$n$", "$B_n$"}, c, func(n int) []any { return []any{n, ErlangB(n, load)} })
	w.Step("The last step is", "B_c", "a*B_{c-1}/(c+a*B_{c-1})", blocking)
}

// waitTail gives the law of a wait that is 0, or exponential with the rate that a formula gives.
func (w queueSheet) waitTail(rate string) {
	w.Section("The law of the wait")
	w.Derive("The wait $T$ of a customer who must wait is exponential, with rate", "η", rate)
	w.Say("So over all customers $P(T > t) = P_{wait} e^{-η t}$, which is $%v e^{-%v t}$.", w.m.PWait, w.Value("η"))
}

// noWaiting works the systems in which a customer is served at once or lost.
func (w queueSheet) noWaiting(d *birthdeath.Steady) {
	switch {
	case d.Top() == birthdeath.Unlimited:
		w.Section("The number in the system")
		w.Rule("Let $p_n$ be the chance that $n$ customers are present. Steps up and down balance, $λ p_{n-1} = n p_n/E[S]$, "+
			"which gives a Poisson law.", "p_n", "exp(-a)*(a^n/n!)")
		w.Step("The system is empty with the chance", "p_0", "exp(-a)", d.Number.PMF(0))
		w.Step("Everyone is admitted.", "λ_e", "λ", w.m.Throughput)
	case d.Servers == d.Capacity && d.Sources == birthdeath.Unlimited:
		w.erlangLoss(d)
	default:
		w.balanceTable(d)
		w.admission(d)
	}
	w.servedAtOnce()
}

func (w queueSheet) servedAtOnce() {
	w.Section("The means")
	w.Step("Nobody waits, so $L_q = W_q = 0$, and the time in the system is one service.", "W", "E[S]", w.m.W)
	w.Step("Little's law gives the mean number in the system, which is the carried load.", "L", "λ_e*W", w.m.L)
	if w.q.Servers != Infinite {
		w.Step("The share of servers that are busy:", "U", "L/c", w.m.Utilization)
	}
}

func (w queueSheet) erlangLoss(d *birthdeath.Steady) {
	w.Section("The chance of loss")
	w.Rule("Let $p_n$ be the chance that $n$ servers are busy. Steps from $n-1$ up to $n$ are as frequent as steps back, "+
		"so $λ p_{n-1} = n p_n/E[S]$, and", "p_n", "p_0*(a^n/n!)")
	const seen = "Poisson arrivals see time averages, so the share who are lost is $p_c$, which is Erlang's B formula."
	if d.Servers <= mostPencilServers && w.q.offeredLoad() < 1e9 {
		w.Derive("In units of $p_0$, all the states sum to", "G", "sum(n,0,c,a^n/n!)")
		w.Step(seen, "P_{block}", "a^c/(c!*G)", w.m.PBlock)
	} else {
		w.erlangRecursion(w.m.PBlock)
		w.Step(seen, "P_{block}", "B_c", w.m.PBlock)
	}
	w.Step("The rest are admitted and served, at the rate", "λ_e", "λ*(1-P_{block})", w.m.Throughput)
}
