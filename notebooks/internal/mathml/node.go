package mathml

import (
	"html"
	"strings"
)

// node is one MathML element, with what its neighbours need to know of it.
type node struct {
	xml    string
	class  class
	limits limits
	letter rune // what another font would restyle, or 0
}

// class is TeX's kind of atom, which decides spacing.
type class int

const (
	ordinary class = iota
	infix          // relations, binary operators and punctuation
	signed         // + or −, which may be unary
	opening
	closing
	named // a function such as log
	large // a sum or integral
	blank
)

// limits says where an operator's scripts go.
type limits int

const (
	beside limits = iota
	inDisplay
	always
)

func element(tag, attributes string, children ...string) string {
	return "<" + tag + attributes + ">" + strings.Join(children, "") + "</" + tag + ">"
}

func leaf(tag, attributes, text string) string {
	return element(tag, attributes, html.EscapeString(text))
}

func upright(text string) string { return leaf("mi", ` mathvariant="normal"`, text) }

func operator(text string) node {
	return node{xml: leaf("mo", ` form="infix" stretchy="false"`, text), class: infix}
}

func sign(text string) node { return node{xml: leaf("mo", ` form="infix"`, text), class: signed} }

func function(name string, l limits) node { return node{xml: upright(name), class: named, limits: l} }

func space(width string) node {
	return node{xml: element("mspace", ` width="`+width+`"`), class: blank}
}

const tight = ` lspace="0" rspace="0"`

// fence is a delimiter that grows with what it encloses.
func fence(text, form string) string {
	if text == "" {
		return ""
	}
	return leaf("mo", ` form="`+form+`" stretchy="true" symmetric="true"`+tight, text)
}

func fenced(left, body, right string) string {
	return element("mrow", "", fence(left, "prefix"), body, fence(right, "postfix"))
}

// row joins nodes into one element, with the spacing that MathML leaves to the
// author: thin spaces around function names, and none after a unary sign.
func row(nodes []node) string {
	var b strings.Builder
	thin := space("0.167em").xml
	previous := opening
	for i, n := range nodes {
		operand := previous == ordinary || previous == closing
		switch {
		case n.class == signed && !operand:
			n.xml = strings.Replace(n.xml, `form="infix"`, `form="prefix"`, 1)
		case n.class == named && operand,
			i > 0 && nodes[i-1].class == named && (n.class == ordinary || n.class == named):
			b.WriteString(thin)
		}
		b.WriteString(n.xml)
		if n.class != blank {
			previous = n.class
		}
	}
	if len(nodes) == 1 {
		return b.String()
	}
	return element("mrow", "", b.String())
}
