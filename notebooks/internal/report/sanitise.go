package report

import (
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/queuebook/queuebook/notebooks/internal/ipynb"
)

// Sanitising parses a fragment as a browser would and copies what is allowed
// into a new tree. The result is balanced, so one cell cannot break the page.
// bluemonday does not balance, and its initialisation would delay every start
// of the kernel, which shares this binary.

// Allow-lists, as words between spaces.
const (
	keptElements = " a abbr b blockquote br caption cite code col colgroup dd del details dfn div dl dt em figcaption figure" +
		" h1 h2 h3 h4 h5 h6 hr i img ins kbd li mark ol p pre q s samp small span strong sub summary sup" +
		" table tbody td tfoot th thead tr u ul var "
	// The content of other unknown elements stays.
	droppedElements = " head iframe noembed noframes noscript object script select style template textarea title "
	keptAttributes  = " align alt colspan dir height lang open rowspan scope span start title valign width "
	keptProperties  = " background background-color border caption-side color font font-family font-size font-style font-variant-numeric" +
		" font-weight line-height max-width min-width opacity padding text-align text-decoration vertical-align white-space width "
)

func listed(list, word string) bool {
	return !strings.Contains(word, " ") && strings.Contains(list, " "+word+" ")
}

func newElement(tag string, attributes ...html.Attribute) *html.Node {
	return &html.Node{Type: html.ElementNode, Data: tag, DataAtom: atom.Lookup([]byte(tag)), Attr: attributes}
}

func newText(text string) *html.Node { return &html.Node{Type: html.TextNode, Data: text} }

// newMarkup holds HTML that this package made, which is written out as it is.
func newMarkup(markup string) *html.Node { return &html.Node{Type: html.RawNode, Data: markup} }

func attribute(n *html.Node, key string) string {
	for _, a := range n.Attr {
		if a.Key == key {
			return a.Val
		}
	}
	return ""
}

func render(n *html.Node) string {
	var b strings.Builder
	// Render fails only for a void element with children, which no parse produces.
	_ = html.Render(&b, n)
	return b.String()
}

func renderChildren(n *html.Node) string {
	var b strings.Builder
	for c := range n.ChildNodes() {
		b.WriteString(render(c))
	}
	return b.String()
}

// sanitise returns an element whose children are the safe part of fragment.
func (p *page) sanitise(fragment string, attachments map[string]ipynb.Bundle) *html.Node {
	root := newElement("div")
	nodes, err := html.ParseFragment(strings.NewReader(fragment), newElement("div"))
	if err != nil {
		p.warn("HTML is shown as text: %v", err)
		nodes = []*html.Node{newText(fragment)}
	}
	for _, n := range nodes {
		p.copySafe(root, n, attachments)
	}
	return root
}

func (p *page) copySafe(parent, n *html.Node, attachments map[string]ipynb.Bundle) {
	switch {
	case n.Type == html.TextNode:
		parent.AppendChild(newText(n.Data))
		return
	case n.Type != html.ElementNode || listed(droppedElements, n.Data):
		return
	case n.Namespace == "svg":
		parent.AppendChild(inlineSVG(n))
		return
	case n.Data == "img":
		parent.AppendChild(p.picture(n, attachments))
		return
	case n.Namespace == "" && listed(keptElements, n.Data):
		kept := newElement(n.Data, safeAttributes(n)...)
		parent.AppendChild(kept)
		parent = kept
	}
	for c := range n.ChildNodes() {
		p.copySafe(parent, c, attachments)
	}
}

// inlineSVG turns a drawing into an image, where it is inert.
func inlineSVG(n *html.Node) *html.Node {
	if attribute(n, "xmlns") == "" {
		n.Attr = append(n.Attr, html.Attribute{Key: "xmlns", Val: "http://www.w3.org/2000/svg"})
	}
	return newElement("img", html.Attribute{Key: "alt"}, html.Attribute{Key: "src", Val: dataURI(svg, []byte(render(n)))})
}

// picture embeds an image, or else stands a link in its place.
func (p *page) picture(img *html.Node, attachments map[string]ipynb.Bundle) *html.Node {
	src := attribute(img, "src")
	if uri := p.embed(src, attachments); uri != "" {
		return newElement("img", append(safeAttributes(img), html.Attribute{Key: "src", Val: uri})...)
	}
	p.warn("the picture %q is left out; attach it, or put it in the notebook's folder", src)
	link := newElement("a")
	if safeLink(src) {
		link.Attr = []html.Attribute{{Key: "href", Val: src}}
	}
	link.AppendChild(newText("[" + strings.TrimSpace("picture "+attribute(img, "alt")) + "]"))
	return link
}

func safeAttributes(n *html.Node) []html.Attribute {
	var kept []html.Attribute
	for _, a := range n.Attr {
		switch {
		case a.Key == "style":
			if a.Val = safeStyle(a.Val); a.Val != "" {
				kept = append(kept, a)
			}
		case listed(keptAttributes, a.Key),
			n.Data == "a" && (a.Key == "id" || a.Key == "name" || a.Key == "href" && safeLink(a.Val)),
			n.Data == "code" && a.Key == "class" && a.Val == goClass:
			kept = append(kept, a)
		}
	}
	return kept
}

func safeLink(href string) bool {
	u, err := url.Parse(href)
	return err == nil && href == strings.TrimSpace(href) && slices.Contains([]string{"", "http", "https", "mailto"}, u.Scheme)
}

// safeStyle keeps the declarations that can neither load anything nor move an
// element over another.
func safeStyle(style string) string {
	var kept []string
	for declaration := range strings.SplitSeq(strings.ToLower(style), ";") {
		property, value, _ := strings.Cut(declaration, ":")
		property, value = strings.TrimSpace(property), strings.TrimSpace(value)
		family, _, _ := strings.Cut(property, "-")
		allowed := listed(keptProperties, property) || family == "border" || family == "padding"
		plain := strings.NewReplacer("rgb(", "", "rgba(", "", "hsl(", "", "color-mix(", "").Replace(value)
		if allowed && value != "" && strings.Trim(property+plain, "abcdefghijklmnopqrstuvwxyz0123456789 #%.,-)") == "" {
			kept = append(kept, property+":"+value)
		}
	}
	return strings.Join(kept, ";")
}
