// Package queueing describes queues and solves them.
package queueing
