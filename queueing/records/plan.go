package records

import (
	"context"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
	"github.com/queuebook/queuebook/queueing/internal/fault"
)

// Forecast returns the volumes, with their notes and with times in seconds, for [queueing.Queue.Plan]. Use it to plan with
// a model of your own, such as one with Patience, or to change the volumes first. If there are
// service times, the queue's Service gives only their shape, and is scaled to each interval's mean.
func (v *Volumes) Forecast() queueing.Forecast {
	return queueing.Forecast{
		Volumes: v.Counts(), Interval: v.interval.Seconds(), Labels: v.Labels(), MeanService: v.MeanServices(),
		Unit: "s", Notes: append([]string{"Volumes from " + v.String() + "."}, v.Notes()...),
	}
}

// Plan returns the agents that each interval needs to meet t, whose times are in seconds, by Erlang C:
// arrivals are Poisson, service is exponential with the interval's mean, and nobody abandons.
// Shrinkage is the share of paid time that agents are not at work, such as 0.3, or 0.
// For another model see [Volumes.Forecast].
func (v *Volumes) Plan(t queueing.Target, shrinkage float64) (*queueing.Plan, error) {
	return v.PlanContext(context.Background(), t, shrinkage)
}

// PlanContext is like [Volumes.Plan], but stops with the context's error when it is cancelled.
func (v *Volumes) PlanContext(ctx context.Context, t queueing.Target, shrinkage float64) (*queueing.Plan, error) {
	f := v.Forecast()
	if f.MeanService == nil {
		return nil, fault.Invalid("the volumes have no service times; name a Service column, or give a law in seconds: " +
			"queueing.Queue{Service: dist.Exponential{Rate: 1.0 / 180}}.Plan(volumes.Forecast(), target)")
	}
	f.Shrinkage = shrinkage
	return queueing.Queue{Service: dist.Exponential{Rate: 1 / f.MeanService[0]}}.PlanContext(ctx, f, t)
}
