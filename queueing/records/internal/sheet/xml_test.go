package sheet

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
)

// scanned lists the tags of a document, each after its text, with a first buffer of so many bytes.
func scanned(document string, buffer int) (tags []string, err error) {
	s := &scanner{from: strings.NewReader(document), buffer: make([]byte, buffer)}
	for err = s.next(); err == nil; err = s.next() {
		tag := fmt.Sprint(string(s.text), "|", s.closing, string(s.name))
		if !s.closing {
			tag += s.attribute("k")
		}
		tags = append(tags, tag)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return tags, err
}

// decoded is scanned by encoding/xml.
func decoded(document string) (tags []string, err error) {
	d, text := xml.NewDecoder(strings.NewReader(document)), ""
	for {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return tags, nil
		} else if err != nil {
			return nil, err
		}
		switch token := token.(type) {
		case xml.CharData:
			text += string(token)
		case xml.StartElement:
			tag := fmt.Sprint(text, "|", false, token.Name.Local)
			if i := slices.IndexFunc(token.Attr, func(a xml.Attr) bool { return a.Name.Local == "k" }); i >= 0 {
				tag += token.Attr[i].Value
			}
			tags, text = append(tags, tag), ""
		case xml.EndElement:
			tags, text = append(tags, fmt.Sprint(text, "|", true, token.Name.Local)), ""
		}
	}
}

const document = `<?xml version="1.0"?>
<x:a xmlns:x="u"><b j="/>" k = 'p&quot;>'/>1 &lt;<!-- <c> --> &#x32;&#51;<![CDATA[<&amp;]]>é<c.1 x:k="">t</c.1 ></x:a>
`

func TestScannerAgreesWithEncodingXML(t *testing.T) {
	want, err := decoded(document)
	if err != nil || len(want) != 6 {
		t.Fatal(want, err)
	}
	for buffer := range len(document) + 2 {
		if got, err := scanned(document, buffer); err != nil || !slices.Equal(got, want) {
			t.Errorf("buffer of %d: got %q, %v; want %q", buffer, got, err, want)
		}
	}
}

func TestScannerRefusesBrokenXML(t *testing.T) {
	broken := []string{"<a></b>", "</a>", "<a k=1/>", "<a k/>", `<a k="<"/>`, "<a>&x;</a>", "<a>&#0;</a>", "<a>&amp</a>", "<></>", "<a/><",
		`<a></a k="">`, `<!DOCTYPE a [<!ENTITY e "x">]><a/>`, strings.Repeat("<a>", 101) + strings.Repeat("</a>", 101)}
	for cut := range len(document) - 1 {
		broken = append(broken, document[:cut])
	}
	for _, text := range broken {
		if tags, err := scanned(text, 0); err == nil {
			t.Errorf("%q was read as %q", text, tags)
		}
	}
}

func FuzzScanner(f *testing.F) {
	f.Add(document, uint8(7))
	f.Fuzz(func(t *testing.T, text string, buffer uint8) {
		got, err := scanned(text, int(buffer))
		want, wrong := decoded(text)
		// The two differ on line ends, bad references in attributes and stray colons.
		if err == nil && wrong == nil && !strings.ContainsAny(strings.Join(got, ""), "\r&") && !strings.Contains(strings.Join(want, ""), ":") &&
			strings.Count(text, ":k") == strings.Count(text, "x:k") && !slices.Equal(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}
