package server

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/queuebook/queuebook/kernel/internal/wire"
)

const (
	// historySession numbers this run of the kernel. Earlier runs are not kept.
	historySession  = 1
	maxHistoryBytes = 32 << 20
)

// history holds the latest cells, oldest first.
type history struct {
	entries []entry
	bytes   int
}

type entry struct {
	line  int
	input string
	// output is the result as plain text, or nil.
	output *string
}

func (e entry) footprint() int {
	const bookkeeping = 64
	if e.output == nil {
		return bookkeeping + len(e.input)
	}
	return bookkeeping + len(e.input) + len(*e.output)
}

func (h *history) add(e entry) {
	h.entries = append(h.entries, e)
	for h.bytes += e.footprint(); h.bytes > maxHistoryBytes && len(h.entries) > 1; h.entries = h.entries[1:] {
		h.bytes -= h.entries[0].footprint()
		h.entries[0] = entry{}
	}
}

type historyRequest struct {
	Access  string `json:"hist_access_type"`
	Output  bool   `json:"output"`
	Session int    `json:"session"`
	Start   int    `json:"start"`
	Stop    int    `json:"stop"`
	N       *int   `json:"n"`
	Pattern string `json:"pattern"`
	Unique  bool   `json:"unique"`
}

func (h *history) answer(m *wire.Message) (object, error) {
	request := historyRequest{Access: "tail", Pattern: "*"}
	if err := parse(m, &request); err != nil {
		return nil, err
	}
	entries, err := h.find(request)
	if err != nil {
		return nil, err
	}
	rows := make([][3]any, len(entries))
	for i, e := range entries {
		rows[i] = [3]any{historySession, e.line, e.input}
		if request.Output {
			rows[i][2] = [2]*string{&e.input, e.output}
		}
	}
	return object{"history": rows}, nil
}

func (h *history) find(r historyRequest) ([]entry, error) {
	entries := slices.Clone(h.entries)
	switch r.Access {
	case "range":
		// Session 0 is the current one, and stop 0 the end.
		return slices.DeleteFunc(entries, func(e entry) bool {
			return r.Session != 0 && r.Session != historySession || e.line < r.Start || r.Stop > 0 && e.line >= r.Stop
		}), nil
	case "search":
		wildcards := strings.NewReplacer(`\*`, ".*", `\?`, ".")
		glob, err := regexp.Compile(`(?s)^` + wildcards.Replace(regexp.QuoteMeta(r.Pattern)) + `$`)
		if err != nil {
			return nil, fmt.Errorf("pattern %.40q cannot be used; shorten it", r.Pattern)
		}
		latest := map[string]int{}
		for _, e := range entries {
			latest[e.input] = e.line
		}
		entries = slices.DeleteFunc(entries, func(e entry) bool {
			return r.Unique && latest[e.input] != e.line || !glob.MatchString(e.input)
		})
	case "tail":
	default:
		return nil, fmt.Errorf("hist_access_type is %.40q; want range, tail or search", r.Access)
	}
	if r.N != nil && *r.N >= 0 {
		entries = entries[max(0, len(entries)-*r.N):]
	}
	return entries, nil
}
