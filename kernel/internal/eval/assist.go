package eval

import "github.com/queuebook/queuebook/kernel/internal/engine"

// Complete implements [engine.Evaluator]. It proposes nothing.
func (e *Evaluator) Complete(_ string, cursor int) engine.Completion {
	return engine.Completion{Start: cursor, End: cursor}
}

// Inspect implements [engine.Evaluator]. It finds nothing.
func (e *Evaluator) Inspect(string, int) (engine.Bundle, bool) { return engine.Bundle{}, false }

// IsComplete implements [engine.Evaluator]. It lets a console run any code.
func (e *Evaluator) IsComplete(string) (engine.Completeness, string) { return engine.Complete, "" }
