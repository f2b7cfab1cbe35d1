package ipynb

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// Encode returns the file in the layout that Jupyter saves (sorted keys, one
// space of indent, text as lists of lines), so that diffs stay small. It gives
// an id to each cell that needs one.
func (nb *Notebook) Encode() ([]byte, error) {
	nb.mendIDs()
	cells := make([]map[string]any, len(nb.Cells))
	for i, c := range nb.Cells {
		cells[i] = c.members()
	}
	data, err := marshal(map[string]any{
		"cells": cells, "metadata": nb.Metadata.orEmpty(), "nbformat": nb.Major, "nbformat_minor": nb.Minor,
	}, "")
	if err != nil {
		return nil, err
	}
	// A second pass sorts the keys within members that were still encoded.
	var tree any
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	if err := decoder.Decode(&tree); err != nil {
		return nil, err
	}
	return marshal(tree, " ")
}

func marshal(v any, indent string) ([]byte, error) {
	var b bytes.Buffer
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	e.SetIndent("", indent)
	err := e.Encode(v)
	return b.Bytes(), err
}

func (o Object) orEmpty() Object {
	if o == nil {
		return Object{}
	}
	return o
}

func (t Text) lines() []string {
	return slices.AppendSeq([]string{}, strings.Lines(string(t)))
}

// members returns exactly the members that the schema allows for the cell's type.
func (c *Cell) members() map[string]any {
	m := map[string]any{"cell_type": c.Type, "metadata": c.Metadata.orEmpty(), "source": c.Source.lines()}
	if c.ID != "" {
		m["id"] = c.ID
	}
	if c.Type != Code {
		if c.Attachments != nil {
			m["attachments"] = c.Attachments
		}
		return m
	}
	var count *int
	if c.Count > 0 {
		count = &c.Count
	}
	outputs := make([]map[string]any, len(c.Outputs))
	for i, o := range c.Outputs {
		outputs[i] = o.members(count)
	}
	m["execution_count"], m["outputs"] = count, outputs
	return m
}

func (o Output) members(count *int) map[string]any {
	m := map[string]any{"output_type": o.Type}
	switch o.Type {
	case Stream:
		m["name"], m["text"] = o.Name, o.Text.lines()
	case Error:
		m["ename"], m["evalue"], m["traceback"] = o.ErrorName, o.ErrorValue, append([]string{}, o.Traceback...)
	case Result:
		m["execution_count"] = count
		fallthrough
	case Display:
		data := map[string]any{}
		for mime, raw := range o.Data {
			data[mime] = raw
			if strings.HasPrefix(mime, "text/") || mime == "image/svg+xml" {
				data[mime] = Text(o.Data.Text(mime)).lines()
			}
		}
		m["data"], m["metadata"] = data, o.Metadata.orEmpty()
	}
	return m
}

// mendIDs meets the schema: from version 4.5 every cell has a unique id, and
// before it none has.
func (nb *Notebook) mendIDs() {
	const firstMinorWithIDs = 5
	if nb.Minor < firstMinorWithIDs && !slices.ContainsFunc(nb.Cells, func(c *Cell) bool { return c.ID != "" }) {
		return
	}
	nb.Minor = max(nb.Minor, firstMinorWithIDs)
	taken := map[string]bool{}
	for _, c := range nb.Cells {
		if taken[c.ID] || !validID(c.ID) {
			c.ID = ""
		}
		taken[c.ID] = true
	}
	for i, c := range nb.Cells {
		for n := i + 1; c.ID == ""; n++ {
			if id := fmt.Sprintf("cell-%d", n); !taken[id] {
				c.ID, taken[id] = id, true
			}
		}
	}
}

func validID(id string) bool {
	const allowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"
	return id != "" && len(id) <= 64 && strings.Trim(id, allowed) == ""
}
