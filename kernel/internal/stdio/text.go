package stdio

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/queuebook/queuebook/kernel/internal/engine"
)

// Limit is how many bytes one cell may print on both outputs together.
const Limit = 10_000_000

// forward sends p on as valid UTF-8, keeping an unfinished rune for later.
func (s *Streams) forward(out *output, p []byte) {
	if len(p) == 0 || s.room < 0 {
		return
	}
	if s.front == nil {
		_, _ = out.original.Write(p) // there is nowhere to report a failure
		return
	}
	p = p[:min(len(p), s.room+utf8.UTFMax)] // enough to tell that it does not fit
	if len(out.partial) > 0 {
		p = append(out.partial, p...)
	}
	whole := wholeRunes(p)
	text := string(p[:whole])
	out.partial = append(out.partial[:0], p[whole:]...)

	s.room -= len(text)
	if s.room < 0 {
		text = text[:wholeRunes(text[:len(text)+s.room])]
	}
	if !utf8.ValidString(text) {
		text = strings.Map(func(r rune) rune { return r }, text) // each bad byte becomes U+FFFD
	}
	if text != "" {
		s.front.Print(out.name, text)
	}
	if s.room < 0 {
		s.front.Print(engine.Stderr, fmt.Sprintf(
			"\nThis cell printed more than %d MB; the rest is not shown. Print less, or write to a file.\n", Limit/1_000_000))
	}
}

// wholeRunes returns the length of text without an unfinished last rune.
func wholeRunes[T string | []byte](text T) int {
	for i := len(text) - 1; i >= 0 && i > len(text)-utf8.UTFMax; i-- {
		if utf8.RuneStart(text[i]) {
			if !utf8.FullRuneInString(string(text[i:])) {
				return i
			}
			break
		}
	}
	return len(text)
}
