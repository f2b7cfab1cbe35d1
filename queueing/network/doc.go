// Package network solves networks of queues with exponential servers and one
// class of customers, exactly.
//
// # Customers who come and go
//
// Describe an [Open] network, after Jackson, by its stations, the arrivals from
// outside and the routing between stations, and call [Open.Solve]. The
// [Solution] has the measures of each station, the time from entry to exit, the
// bottleneck, and the arrival rate at which it saturates. If a station is
// overloaded, the error names it, and [Open.Loads] still gives every load.
//
// # A fixed population
//
// Describe a [Closed] network, after Gordon and Newell, by visits or by
// routing, with a think time if there is one, and call [Closed.Solve].
// [Closed.Curve] gives throughput and response time for every population, with
// their asymptotic bounds.
//
// # Errors
//
// Errors wrap [queueing.ErrInvalid], [queueing.ErrUnstable] or
// [queueing.ErrTooLarge], and name the station at fault.
package network
