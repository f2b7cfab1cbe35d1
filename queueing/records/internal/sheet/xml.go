package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"unicode/utf8"
)

const (
	maxDepth      = 100      // of nested XML elements
	maxTokenBytes = 16 << 20 // of a tag with the text before it
)

// errPartial says that the buffer ends inside a token.
var errPartial = errors.New("its XML is cut short")

// scanner streams the tags of an XML part in UTF-8, and checks that they nest. It allocates nothing
// for a tag, where encoding/xml would take most of the time of reading a sheet.
// Names lose their prefix, and <a/> comes as <a> and </a>.
type scanner struct {
	from   io.Reader
	buffer []byte
	rest   []byte // of the buffer, not yet scanned
	ended  bool

	// These describe the current tag, and hold until the next.
	name       []byte
	closing    bool
	attributes []attribute
	text       []byte // between the last tag and this one

	empty  bool   // the current tag closes itself
	open   []byte // the names of the open elements, end to end
	starts []int  // of each in open
	rooted bool
}

type attribute struct{ name, value []byte }

// next moves to the next tag. It returns io.EOF at the end of a sound part.
func (s *scanner) next() error {
	s.text = s.text[:0]
	if s.empty {
		s.empty, s.closing = false, true
		return s.nest()
	}
	for {
		isTag, err := s.token()
		switch {
		case isTag:
			return s.nest()
		case err == nil:
		case !errors.Is(err, errPartial):
			return err
		case !s.ended:
			if err := s.refill(); err != nil {
				return err
			}
		case s.rooted && len(s.starts) == 0 && bytes.IndexByte(s.rest, '<') < 0:
			return io.EOF
		default:
			return err
		}
	}
}

func (s *scanner) refill() error {
	if len(s.rest) == len(s.buffer) {
		if len(s.buffer) >= maxTokenBytes {
			return fmt.Errorf("its XML has a tag or a text of over %d MB", maxTokenBytes>>20)
		}
		s.buffer = make([]byte, max(2*len(s.buffer), 64<<10))
	}
	n := copy(s.buffer, s.rest)
	for n < len(s.buffer) && !s.ended {
		read, err := s.from.Read(s.buffer[n:])
		if n, s.ended = n+read, errors.Is(err, io.EOF); err != nil && !s.ended {
			return err
		}
	}
	s.rest = s.buffer[:n]
	return nil
}

// token takes some text and the markup after it, or nothing at all.
func (s *scanner) token() (isTag bool, err error) {
	at := 0
	if len(s.rest) == 0 || s.rest[0] != '<' {
		at = bytes.IndexByte(s.rest, '<')
	}
	if at < 0 || at+1 == len(s.rest) {
		return false, errPartial
	}
	var (
		length  int
		literal []byte
	)
	markup := s.rest[at:]
	if isTag = markup[1] != '!' && markup[1] != '?'; isTag {
		length, err = s.tag(markup)
	} else {
		length, literal, err = aside(markup)
	}
	if err == nil && (at > 0 || literal != nil) {
		s.text, err = appendText(s.text, s.rest[:at])
		if s.text = append(s.text, literal...); len(s.text) > maxTokenBytes {
			err = fmt.Errorf("its XML has a text of over %d MB", maxTokenBytes>>20)
		}
	}
	if err != nil {
		return false, err
	}
	s.rest = markup[length:]
	return isTag, nil
}

// aside measures a comment, an instruction or a CDATA section, and returns the text of the last.
func aside(b []byte) (length int, literal []byte, err error) {
	for _, kind := range [][2]string{{"<![CDATA[", "]]>"}, {"<!--", "-->"}, {"<?", "?>"}} {
		if body, ok := bytes.CutPrefix(b, []byte(kind[0])); ok {
			body, after, ok := bytes.Cut(body, []byte(kind[1]))
			if !ok {
				return 0, nil, errPartial
			} else if kind[1] == "]]>" {
				literal = body
			}
			return len(b) - len(after), literal, nil
		}
	}
	if len(b) < len("<![CDATA[") {
		return 0, nil, errPartial
	}
	return 0, nil, errors.New("its XML declares a document type")
}

// tag reads the tag that begins b, and returns its length.
func (s *scanner) tag(b []byte) (int, error) {
	i := 1
	if s.closing = b[1] == '/'; s.closing {
		i++
	}
	s.name, i = scanName(b, i)
	s.attributes = s.attributes[:0]
	for {
		if i = skipWhite(b, i); i == len(b) || b[i] == '/' && i+1 == len(b) {
			return 0, errPartial
		}
		switch {
		case len(s.name) == 0:
			return 0, brokenTag(b)
		case b[i] == '>':
			return i + 1, nil
		case b[i] == '/' && b[i+1] == '>' && !s.closing:
			s.empty = true
			return i + 2, nil
		}
		name, end := scanName(b, i)
		equals := skipWhite(b, end)
		quote := skipWhite(b, min(equals+1, len(b)))
		if quote == len(b) {
			return 0, errPartial
		} else if s.closing || len(name) == 0 || b[equals] != '=' || b[quote] != '"' && b[quote] != '\'' {
			return 0, brokenTag(b)
		}
		for i = quote + 1; i < len(b) && b[i] != b[quote]; i++ {
			if b[i] == '<' {
				return 0, brokenTag(b)
			}
		}
		if i == len(b) {
			return 0, errPartial
		}
		s.attributes = append(s.attributes, attribute{name, b[quote+1 : i]})
		i++
	}
}

func brokenTag(b []byte) error {
	return fmt.Errorf("its XML has a broken tag at %q", b[:min(len(b), 20)])
}

// scanName returns the name that begins at b[i], less its prefix, and the index after it.
func scanName(b []byte, i int) (name []byte, end int) {
	start := i
	for ; i < len(b); i++ {
		if c := b[i]; c == ':' {
			start = i + 1
		} else if c < '-' || c == '/' || c > '9' && c < 'A' {
			break
		}
	}
	return b[start:i], i
}

func skipWhite(b []byte, i int) int {
	for i < len(b) && (b[i] == ' ' || b[i] == '\n' || b[i] == '\r' || b[i] == '\t') {
		i++
	}
	return i
}

// nest opens or closes the element of the current tag.
func (s *scanner) nest() error {
	depth := len(s.starts)
	switch {
	case !s.closing && depth == maxDepth:
		return errors.New("its XML is nested too deeply")
	case !s.closing:
		s.starts, s.open, s.rooted = append(s.starts, len(s.open)), append(s.open, s.name...), true
	case depth == 0 || !bytes.Equal(s.open[s.starts[depth-1]:], s.name):
		return fmt.Errorf("its XML closes %s, which is not open", Quote(string(s.name)))
	default:
		s.starts, s.open = s.starts[:depth-1], s.open[:s.starts[depth-1]]
	}
	return nil
}

// opens reports whether the current tag opens an element of a name, right inside one named parent.
func (s *scanner) opens(parent, name string) bool {
	depth := len(s.starts)
	return !s.closing && depth > 1 && string(s.name) == name && string(s.open[s.starts[depth-2]:s.starts[depth-1]]) == parent
}

// raw returns an attribute of the current tag as it is written, or nil.
func (s *scanner) raw(name string) []byte {
	if i := slices.IndexFunc(s.attributes, func(a attribute) bool { return string(a.name) == name }); i >= 0 {
		return s.attributes[i].value
	}
	return nil
}

// attribute returns an attribute of the current tag; one with a bad reference comes as it is written.
func (s *scanner) attribute(name string) string {
	if text, err := appendText(nil, s.raw(name)); err == nil {
		return string(text)
	}
	return string(s.raw(name))
}

var entities = map[string]rune{"amp": '&', "lt": '<', "gt": '>', "quot": '"', "apos": '\''}

// appendText appends raw with its references, such as &amp; and &#10;, replaced.
func appendText(text, raw []byte) ([]byte, error) {
	for {
		at := bytes.IndexByte(raw, '&')
		if at < 0 {
			return append(text, raw...), nil
		}
		name, after, closed := bytes.Cut(raw[at+1:], []byte(";"))
		r := entities[string(name)]
		if digits, ok := bytes.CutPrefix(name, []byte("#")); ok {
			base := 10
			if digits, ok = bytes.CutPrefix(digits, []byte("x")); ok {
				base = 16
			}
			if code, err := strconv.ParseUint(string(digits), base, 21); err == nil {
				r = rune(code)
			}
		}
		if !closed || r == 0 || !utf8.ValidRune(r) {
			return nil, fmt.Errorf("its XML has a bad reference at %s", Quote(string(raw[at:])))
		}
		text, raw = utf8.AppendRune(append(text, raw[:at]...), r), after
	}
}
