// Package markov solves Markov chains.
package markov
