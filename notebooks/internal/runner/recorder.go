package runner

import (
	"fmt"
	"slices"
	"strings"

	"github.com/queuebook/queuebook/kernel/client"
	"github.com/queuebook/queuebook/notebooks/internal/ipynb"
)

// maxOutput bounds what a notebook holds, so that a loop which shows charts for ever
// ends in an error before it ends the machine's memory.
const maxOutput = 128 << 20

// recorder keeps cells' outputs as a notebook client would show them.
type recorder struct {
	cell *ipynb.Cell
	// stream is the name of the text that is being gathered. Joining it keeps
	// the notebook independent of how the kernel batched it.
	stream string
	text   strings.Builder
	// clearNext is set by a clearing that waits for the next output.
	clearNext bool
	displays  map[string][]place
	size      int
}

type place struct {
	cell  *ipynb.Cell
	index int
}

func newRecorder() *recorder { return &recorder{displays: map[string][]place{}} }

func (r *recorder) add(output client.Output) error {
	if r.size > maxOutput {
		return fmt.Errorf("the notebook's output passed the limit of %d MiB; show less, or write to a file", maxOutput>>20)
	}
	switch o := output.(type) {
	case client.Stream:
		if r.clearNext || o.Name != r.stream {
			r.makeRoom()
		}
		r.stream = o.Name
		r.text.WriteString(o.Text)
		r.size += len(o.Text)
	case client.Result:
		r.append(ipynb.Output{Type: ipynb.Result, Data: o.Data, Metadata: o.Metadata})
	case client.Display:
		r.append(ipynb.Output{Type: ipynb.Display, Data: o.Data, Metadata: o.Metadata})
		if o.ID != "" {
			r.displays[o.ID] = append(r.displays[o.ID], place{r.cell, len(r.cell.Outputs) - 1})
		}
	case client.Update:
		for _, p := range r.displays[o.ID] {
			shown := &p.cell.Outputs[p.index]
			r.size -= sizeOf(*shown)
			shown.Data, shown.Metadata = o.Data, o.Metadata
			r.size += sizeOf(*shown)
		}
	case client.Clear:
		if r.clearNext = true; !o.Wait {
			r.makeRoom()
		}
	case client.Failure:
		r.append(ipynb.Output{Type: ipynb.Error, ErrorName: o.Name, ErrorValue: o.Message, Traceback: o.Traceback})
	}
	return nil
}

func sizeOf(o ipynb.Output) int {
	size := len(o.Text)
	for _, data := range o.Data {
		size += len(data)
	}
	return size
}

func (r *recorder) append(o ipynb.Output) {
	r.makeRoom()
	r.cell.Outputs = append(r.cell.Outputs, o)
	r.size += sizeOf(o)
}

// makeRoom ends the text so far and carries out any clearing.
func (r *recorder) makeRoom() {
	if r.text.Len() > 0 {
		r.cell.Outputs = append(r.cell.Outputs, ipynb.Output{Type: ipynb.Stream, Name: r.stream, Text: ipynb.Text(r.text.String())})
		r.text.Reset()
	}
	if !r.clearNext {
		return
	}
	for _, o := range r.cell.Outputs {
		r.size -= sizeOf(o)
	}
	r.cell.Outputs, r.clearNext = nil, false
	for id, places := range r.displays {
		r.displays[id] = slices.DeleteFunc(places, func(p place) bool { return p.cell == r.cell })
	}
}

// finish ends the current cell.
func (r *recorder) finish() {
	r.clearNext = false
	r.makeRoom()
}

// tidy removes from a cell the displays that were updated to nothing. A progress bar
// is one: whether it appears at all depends on timing.
func tidy(c *ipynb.Cell) {
	var kept []ipynb.Output
	for _, o := range c.Outputs {
		last := len(kept) - 1
		switch {
		case o.Blank():
		case o.Type == ipynb.Stream && last >= 0 && kept[last].Name == o.Name:
			kept[last].Text += o.Text
		default:
			kept = append(kept, o)
		}
	}
	c.Outputs = kept
}
