package chart

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/queuebook/queuebook/display/internal/canvas"
)

// Mark is a labelled point.
type Mark struct {
	X, Y  float64
	Label string
	Hue   int
}

// Extend implements Layer.
func (m Mark) Extend(x, y *Span) { x.Add(m.X); y.Add(m.Y) }

// Draw implements Layer.
func (m Mark) Draw(f *Frame) {
	if at, ok := f.At(m.X, m.Y); ok && f.Contains(at) {
		f.dot(at, Circle, canvas.Paper, 5)
		f.dot(at, Circle, canvas.Hue(m.Hue), 3.8)
		f.Label(at, canvas.Ink, m.Label)
	}
}

// Impulse is an arrow that stands for an atom in a density. Its height means nothing; its label gives the mass.
type Impulse struct {
	X     float64
	Label string
	Hue   int
}

// Extend implements Layer.
func (m Impulse) Extend(x, _ *Span) { x.Add(m.X) }

// Draw implements Layer.
func (m Impulse) Draw(f *Frame) {
	foot := vg.Point{X: f.X(m.X), Y: f.Min.Y}
	if !f.ContainsX(foot.X) {
		return
	}
	tip, hue := vg.Point{X: foot.X, Y: f.Max.Y + 6}, canvas.Hue(m.Hue)
	f.Polyline(draw.LineStyle{Color: hue, Width: 2.5}, []vg.Point{foot, tip})
	canvas.Arrowhead(f.Canvas, hue, foot, tip)
}

const (
	ruleRowHeight = 14
	maxRuleText   = 150
)

var ruleLine = draw.LineStyle{Color: canvas.Muted, Width: 1, Dashes: []vg.Length{4, 3}}

// VLine is a vertical reference line, labelled above the panel.
type VLine struct {
	X     float64
	Label string
}

// Extend implements Layer.
func (r VLine) Extend(x, _ *Span) { x.Add(r.X) }

// Draw implements Layer.
func (r VLine) Draw(f *Frame) {
	if x := snap(f.X(r.X)); f.ContainsX(x) {
		f.Polyline(ruleLine, []vg.Point{{X: x, Y: f.Max.Y}, {X: x, Y: f.Min.Y}})
	}
}

// HLine is a horizontal reference line, labelled to the right of the panel.
type HLine struct {
	Y     float64
	Label string
}

// Extend implements Layer.
func (r HLine) Extend(_, y *Span) { y.Add(r.Y) }

// Draw implements Layer.
func (r HLine) Draw(f *Frame) {
	if y := snap(f.Y(r.Y)); f.ContainsY(y) {
		f.Polyline(ruleLine, []vg.Point{{X: f.Min.X, Y: y}, {X: f.Max.X, Y: y}})
	}
}

func (r HLine) rightMargin() vg.Length { return min(noteFont.Width(r.Label), maxRuleText) + 6 }

type ruleLabel struct {
	text string
	at   vg.Length // the left end of a VLine's label, or the height of an HLine's
	row  int
}

// ruleLabels gives each label above the panel the lowest row in which it touches no other.
func (f *Frame) ruleLabels() (labels []ruleLabel) {
	for _, layer := range f.panel.Layers {
		if m, ok := layer.(Impulse); ok && f.ContainsX(f.X(m.X)) {
			labels = append(labels, ruleLabel{text: m.Label, at: f.X(m.X) + 8})
		}
		if r, ok := layer.(VLine); ok && r.Label != "" && f.ContainsX(f.X(r.X)) {
			text := noteFont.Fit(r.Label, maxRuleText)
			width := noteFont.Width(text)
			labels = append(labels, ruleLabel{text: text, at: max(f.Min.X-4, min(f.outer.Max.X-width, f.X(r.X)-width/2))})
		}
	}
	sortLabels(labels)
	var ends []vg.Length
	for i, l := range labels {
		row := slices.IndexFunc(ends, func(end vg.Length) bool { return end+8 <= l.at })
		if row < 0 {
			row, ends = len(ends), append(ends, 0)
		}
		labels[i].row, ends[row] = row, l.at+noteFont.Width(l.text)
	}
	return labels
}

func sortLabels(labels []ruleLabel) {
	slices.SortStableFunc(labels, func(a, b ruleLabel) int { return cmp.Compare(a.at, b.at) })
}

func (f *Frame) drawRuleLabels() {
	for _, l := range f.ruleLabels() {
		noteFont.Draw(f.Canvas, vg.Point{X: l.at, Y: f.Max.Y + 9 + vg.Length(l.row)*ruleRowHeight}, canvas.Left, l.text)
	}
	var labels []ruleLabel
	for _, layer := range f.panel.Layers {
		if r, ok := layer.(HLine); ok && r.Label != "" && f.ContainsY(f.Y(r.Y)) {
			labels = append(labels, ruleLabel{text: noteFont.Fit(r.Label, maxRuleText), at: f.Y(r.Y)})
		}
	}
	sortLabels(labels)
	free := f.Min.Y
	for _, l := range labels {
		y := max(l.at, free)
		noteFont.Draw(f.Canvas, vg.Point{X: f.Max.X + 6, Y: y}, canvas.Left, l.text)
		free = y + ruleRowHeight
	}
}
