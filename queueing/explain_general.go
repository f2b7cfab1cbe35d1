package queueing

import (
	"math"

	"github.com/queuebook/queuebook/queueing/dist"
	"github.com/queuebook/queuebook/queueing/internal/birthdeath"
	"github.com/queuebook/queuebook/queueing/internal/gig1"
	"github.com/queuebook/queuebook/queueing/internal/mg1"
)

const (
	sourceKawanishi = "Kawanishi, Markovian Models (IEICE Knowledge Base, in Japanese)"
	sourceVacations = "Kobayashi and Katayama, Analysis of GI/G/1 Vacation Queueing Models by the Level-Crossing Method (in Japanese)"
)

func (w queueSheet) insensitive(d insensitiveDetails) {
	w.Section("Insensitivity")
	w.Say("Nobody waits and the arrivals are Poisson. The law of the number present then depends on the service time only " +
		"through its mean, so work as if service were exponential with the same mean $E[S]$.")
	steady := d.exponential.details.(*birthdeath.Steady)
	w.Family("p", steady.Number.PMF)
	w.noWaiting(steady)
	w.results()
	w.Source(sourceKawanishi, sourceCooper)
}

// secondMoment states E[X²] for the time whose letter is x.
func (w queueSheet) secondMoment(sentence, x string, law dist.Dist) {
	w.Let("Var["+x+"]", law.Variance())
	w.Step(sentence, "E["+x+"²]", "Var["+x+"]+E["+x+"]^2", law.Moment(2))
}

// transform states name = E[exp(−sX)], where the formula s gives the argument and X has
// the given law. It puts the numbers in where the law has a short transform.
func (w queueSheet) transform(sentence, name string, law dist.Dist, s string, value float64) {
	var formula string
	switch law := law.(type) {
	case dist.Deterministic:
		w.Let("d", law.Value)
		sentence, formula = sentence+" For a fixed time $d$ it is", "exp(-"+s+"*d)"
	case dist.Exponential:
		w.Let("ν", law.Rate)
		sentence, formula = sentence+" For an exponential time of rate $ν$ it is", "ν/(ν+"+s+")"
	case dist.Erlang:
		w.Let("k", float64(law.K))
		w.Let("ν", law.Rate)
		sentence, formula = sentence+" For $k$ phases of rate $ν$ it is", "(ν/(ν+"+s+"))^k"
	case dist.Gamma:
		w.Let("k", law.Shape)
		w.Let("ν", law.Rate)
		sentence, formula = sentence+" For the shape $k$ and the rate $ν$ it is", "(ν/(ν+"+s+"))^k"
	case dist.Hyperexponential:
		w.Let("k", float64(len(law.Rates)))
		w.Family("α", func(i int) float64 { return law.Probs[i-1] })
		w.Family("ν", func(i int) float64 { return law.Rates[i-1] })
		sentence, formula = sentence+" For $k$ branches with chances $α_i$ and rates $ν_i$ it is", "sum(i,1,k,α_i*ν_i/(ν_i+"+s+"))"
	default:
		w.Found(sentence+" Integrating over this law gives", name, value)
		return
	}
	w.Step(sentence, name, formula, value)
}

// takesVacations reports whether the server is ever away for a time.
func (w queueSheet) takesVacations() bool {
	return w.q.Vacation != nil && w.q.Vacation.duration().Mean() > 0
}

func (w queueSheet) pollaczekKhinchine(d mg1Details) {
	name, sources := "W_q", []string{sourceKleinrock}
	if w.takesVacations() {
		name, sources = "W_0", append(sources, sourceVacations)
		w.Section("The wait if the server were never away")
	} else {
		w.Section("The mean wait")
	}
	w.secondMoment("The wait depends on the second moment of a service, as well as its mean.", "S", w.q.Service)
	w.Step("An arrival waits for what is left of the service under way, on average $λ E[S²]/2$, and then for those in line, "+
		"on average $ρ$ times its own wait. Solving for the wait gives the Pollaczek-Khinchine formula.",
		name, "λ*E[S²]/(2*(1-ρ))", d.plainWait.Mean())
	if w.takesVacations() {
		w.vacationDelay(d)
	} else {
		w.Step("Poisson arrivals see time averages, so the share who wait is the share of time that the server is busy.", "P_{wait}", "ρ", w.m.PWait)
	}
	w.fromWait()
	w.results()
	w.Source(sources...)
}

// fromWait goes from the mean wait to the other means, where everyone is admitted.
func (w queueSheet) fromWait() {
	w.Section("The other means")
	if math.IsInf(w.m.Wq, 1) {
		w.Say("The queue is stable and every wait ends, but long waits are so common that their mean is infinite.")
	}
	w.Step("Little's law gives the mean number waiting.", "L_q", "λ*W_q", w.m.Lq)
	w.sojourn("λ", "E[S]")
}

func (w queueSheet) vacationDelay(d mg1Details) {
	away, delay := w.q.Vacation.duration(), d.delay.Mean()
	w.Section("The delay that the server's absence adds")
	w.secondMoment("The wait is $W_0$ plus an independent delay $D$: that of an arrival who finds no service under way. It needs", "V", away)
	switch w.q.Vacation.(type) {
	case MultipleVacations:
		w.Step("Such an arrival always finds a vacation, and waits for the rest of it.", "E[D]", "E[V²]/(2*E[V])", delay)
		w.Found("The server is never idle, so everyone waits.", "P_{wait}", w.m.PWait)
	case SingleVacation:
		w.transform("The chance that nobody comes during a vacation is $q_0 = E[e^{-λ V}]$.", "q_0", away, "λ", real(away.LST(complex(w.q.arrivalRate(), 0))))
		w.Step("In a cycle, $λ E[V]$ arrivals wait for the rest of the vacation, and $q_0$ find the server back and idle.",
			"E[D]", "λ*E[V²]/(2*(q_0+λ*E[V]))", delay)
		w.Step("Only those who find the server idle do not wait.", "P_{wait}", "1-q_0*(1-ρ)/(q_0+λ*E[V])", w.m.PWait)
	case Setup:
		w.Step("In a cycle, one arrival waits for the whole setup, and $λ E[V]$ wait for the rest of it.",
			"E[D]", "(2*E[V]+λ*E[V²])/(2*(1+λ*E[V]))", delay)
		w.Found("An arrival waits unless it starts a setup that takes no time.", "P_{wait}", w.m.PWait)
	}
	w.Step("The two parts add.", "W_q", "W_0+E[D]", w.m.Wq)
}

func (w queueSheet) embeddedChain(chain *mg1.Finite) {
	room, first := w.q.Capacity, chain.Departures[0]
	pmf, above := chain.Service.Counts(chain.Rate, room)
	listed := func(list []float64) func(int) float64 {
		return func(n int) float64 {
			if n >= len(list) {
				return 0
			}
			return list[n]
		}
	}
	exactly, more := listed(pmf), listed(above)
	w.Family("b", more)
	w.Family("p", listed(chain.Number))
	w.Family("π", listed(chain.Departures))
	w.Family("w", func(n int) float64 { return chain.Departures[n] / first })

	w.Section("Arrivals during one service")
	w.Display("Let $β_n$ be the chance of $n$ arrivals during a service, and $b_n$ that of more than $n$.",
		"β_n = E[e^{-λ S} (λ S)^n/n!];  b_n = 1 - β_0 - … - β_n")
	w.transform("The first is the transform of the service time at $λ$.", "β_0", w.q.Service, "λ", exactly(0))
	w.Table([]string{"$n$", "$β_n$", "$b_n$"}, room-1, func(n int) []any { return []any{n, exactly(n), more(n)} })

	w.Section("The chain embedded at departures")
	w.Say("Let $π_n$ be the chance that a departure leaves $n$ behind. That number falls from $n$ to $n-1$ only if nobody comes during " +
		"a service, and this is as frequent as its jumps from below $n$ to $n$ or more.")
	if first > 1e-30 {
		w.Rule("So $π_n$ is in proportion to a weight $w_n$, with $w_0 = 1$ and", "w_n", "(b_{n-1}+sum(j,1,n-1,w_j*b_{n-j}))/β_0")
		w.Step("For example,", "w_1", "b_0/β_0", w.Value("w_1"))
		if room > 2 {
			w.Step("", "w_2", "(b_1+w_1*b_1)/β_0", w.Value("w_2"))
		}
		w.Table([]string{"$n$", "$w_n$", "$π_n$"}, room, func(n int) []any { return []any{n, chain.Departures[n] / first, chain.Departures[n]} })
		w.Step("The probabilities sum to 1, so the last column is the weights over their total.", "G", "sum(n,0,K-1,w_n)", 1/first)
		w.Step("", "π_0", "1/G", first)
	} else {
		w.Rule("", "β_0 π_n", "π_0*b_{n-1}+sum(j,1,n-1,π_j*b_{n-j})")
		w.Found("Solved from the bottom up and scaled to sum to 1, these give", "π_0", first)
	}

	w.Section("The number at a random time")
	w.Rule("Admitted arrivals find the law $π_n$ too. One departure follows another after a service, and after an idle time as well "+
		"with the chance $π_0$, so the share admitted is $1/(π_0+ρ)$. For $n < K$,", "p_n", "π_n/(π_0+ρ)")
	w.Step("The rest of the time the system is full, and arrivals are lost: $P_{block} = p_K$.", "P_{block}", "1-1/(π_0+ρ)", w.m.PBlock)
	w.Table([]string{"$n$", "$p_n$"}, room+1, func(n int) []any { return []any{n, chain.Number[n]} })
	w.Step("Customers are admitted at the rate", "λ_e", "λ/(π_0+ρ)", w.m.Throughput)
	w.Step("They wait unless they find the system empty.", "P_{wait}", "1-π_0", w.m.PWait)
	w.Section("The means")
	w.Step("In state $n$ there are $n-1$ waiting.", "L_q", "sum(n,2,K,(n-1)*p_n)", w.m.Lq)
	w.little("λ_e", "E[S]")
	w.utilization(false)
	w.results()
	w.Source(sourceKawanishi, sourceCooper)
}

func (w queueSheet) embeddedAtArrivals(d gim1Details) {
	gap, mu := w.q.Arrivals.(Renewal).Gap, w.Value("μ")
	w.Section("The chain embedded at arrivals")
	w.Display("An arrival finds $n$ customers with the chance $(1-r) r^n$. Here $r$ is the root below 1 of an equation in the "+
		"transform $A∗(s) = E[e^{-s A}]$ of the time between arrivals.", "r = A∗(μ (1-r))")
	w.Say("With a pencil, start from $ρ$ and put each value back into the right side.")
	guesses := []float64{w.q.load()}
	for k := range 5 {
		guesses = append(guesses, real(gap.LST(complex(mu*(1-guesses[k]), 0))))
	}
	w.Table([]string{"Round", "$r$"}, len(guesses), func(k int) []any { return []any{k, guesses[k]} })
	w.Found("The rounds close in, slowly if the load is high, on", "r", d.root)
	w.Step("To check this root, take", "s", "μ*(1-r)", mu*d.complement)
	w.transform("The transform at $s$ must give $r$ back.", "A∗(s)", gap, "s", d.root)
	w.Section("The wait")
	w.Step("An arrival waits unless it finds nobody.", "P_{wait}", "r", w.m.PWait)
	w.Step("It finds $r/(1-r)$ customers on average, and waits a whole mean service for each.", "W_q", "r/(μ*(1-r))", w.m.Wq)
	w.Say("A wait $T$ has the tail $P(T > t) = r e^{-s t}$, which is $%v e^{-%v t}$.", d.root, mu*d.complement)
	w.fromWait()
	w.results()
	w.Source(sourceKawanishi, sourceKleinrock)
}

func (w queueSheet) lindley(d *gig1.Steady) {
	name, sources := "W_q", []string{"Lindley, The Theory of Queues with a Single Server"}
	if d.Policy != gig1.Stay {
		name, sources = "W_0", append(sources, sourceVacations)
	}
	w.Section("Lindley's recursion")
	w.Display("If a customer waits $T$ and is served for $S$, and the next comes $A$ later, then with a server who is never away the next waits",
		"T_{next} = max(T+S-A, 0)")
	w.Say("In the steady state $T_{next}$ has the law of $T$. No closed form solves this, so it is solved on a grid of %v points, %v apart. "+
		"The estimated error is %v, absolute in a probability and relative in a mean; digits beyond that are not to be trusted.",
		d.Points, d.Step, gridRoundUp(d.Error))
	w.Found("The mean of the law on the grid is", name, d.Plain.Mean())
	w.Let("Var[A]", w.q.Arrivals.(Renewal).Gap.Variance())
	w.Let("Var[S]", w.q.Service.Variance())
	w.Derive("For a check with a pencil: that mean cannot exceed Kingman's bound, which it nears as the load nears 1.", "W_{max}", "λ*(Var[A]+Var[S])/(2*(1-ρ))")
	if d.Policy != gig1.Stay {
		w.gridDelay(d)
	}
	w.Found("The share who wait is the mass of the wait's law above 0.", "P_{wait}", w.m.PWait)
	w.fromWait()
	w.results()
	w.Source(append(sources, "Kingman, Some Inequalities for the Queue GI/G/1")...)
}

func (w queueSheet) gridDelay(d *gig1.Steady) {
	w.Section("The delay that the server's absence adds")
	const adds = "The wait is $W_0$ plus an independent delay $D$. "
	switch d.Policy {
	case gig1.Multiple:
		w.secondMoment(adds+"With multiple vacations, $D$ is what is left of one at a random time. It needs", "V", w.q.Vacation.duration())
		const lattice = "Here all times are multiples of one unit $h$, so the server can come back at the very instant of an arrival. "
		switch {
		case withinTolerance(d.Delay.Mean(), w.Value("E[V²]/(2*E[V])"), 1e-7):
			w.Step("", "E[D]", "E[V²]/(2*E[V])", d.Delay.Mean())
		case d.Unit > 0:
			w.Let("h", d.Unit)
			w.Step(lattice+"That saves half a unit.", "E[D]", "E[V²]/(2*E[V])-h/2", d.Delay.Mean())
		default:
			w.Found(lattice+"The mean is then $E[V²]/(2 E[V])$ less half a unit.", "E[D]", d.Delay.Mean())
		}
	case gig1.Single:
		w.Found(adds+"Where $T+S-A < 0$, the next wait is now $max(V+T+S-A, 0)$. On the same grid this gives", "E[D]", d.Delay.Mean())
	default:
		w.Found(adds+"Where $T+S-A < 0$, the next wait is now a whole setup $V$. On the same grid this gives", "E[D]", d.Delay.Mean())
	}
	w.Step("The two parts add.", "W_q", "W_0+E[D]", w.m.Wq)
}
