package diagram

import "github.com/queuebook/queuebook/display/internal/canvas"

// Kind says how a Station is drawn.
type Kind int

// The kinds of station.
const (
	Single   Kind = iota // a line and a server
	Several              // a line and a stack of servers
	Delay                // a stack of servers with no line
	Junction             // a dot where routes meet
	Outside              // the free end of an arrow into or out of the network
)

// Station is a node of a flow diagram.
type Station struct {
	Kind   Kind
	Name   string
	Inside string   // a few characters in the server, such as its load
	Notes  []string // up to two lines below
	Load   float64  // the share of the line that is drawn as taken
	Hue    int
}

const (
	serverRadius = 20
	slots        = 5
	slotWidth    = 8
)

// reach returns how far the symbol extends to each side of its centre.
func (s Station) reach() float64 {
	switch s.Kind {
	case Single, Several:
		return serverRadius + slots*slotWidth/2
	case Delay:
		return serverRadius
	}
	return 0
}

func (s Station) node() node {
	switch s.Kind {
	case Outside:
		return node{paint: func(pen, point) {}}
	case Junction:
		return node{box: disc(0, 3), paint: func(p pen, at point) { p.fill(canvas.Muted, disc(at, 3).outline()) }}
	}
	name := nameFont.Fit(s.Name, nameWidth)
	width := max(2*s.reach(), float64(nameFont.Width(name)))
	for _, note := range s.Notes {
		width = max(width, float64(noteFont.Width(note)))
	}
	return node{box{half: complex(width/2, 54)}, s.Name, func(p pen, at point) {
		s.paint(p, at)
		p.text(nameFont, at+38i, name)
		for k, note := range s.Notes {
			p.text(noteFont, at-complex(0, 34+14*float64(k)), note)
		}
	}}
}

func (s Station) paint(p pen, at point) {
	hue, server := canvas.Hue(s.Hue), at+complex(s.reach()-serverRadius, 0)
	if s.Kind != Single {
		p.shape(disc(server+6i, serverRadius), hue, 0.13)
		p.shape(disc(server-6i, serverRadius), hue, 0.13)
	}
	if s.Kind != Delay {
		const top = 13i
		back := at - complex(s.reach(), 0)
		front := back + slots*slotWidth
		taken := front - complex(min(s.Load, 1)*slots*slotWidth, 0)
		p.fill(canvas.Tint(hue, 0.4), path{taken + top, front + top, front - top, taken - top})
		p.stroke(hue, 1.5, path{back + top, front + top, front - top, back - top})
		for x := back + slotWidth; real(x) < real(front)-1; x += slotWidth {
			p.stroke(hue, 1, path{x + top, x - top})
		}
	}
	p.shape(disc(server, serverRadius), hue, 0.13)
	font := labelFont
	font.Size *= min(1, (2*serverRadius-5)/font.Width(s.Inside))
	p.text(font, server, s.Inside)
}
