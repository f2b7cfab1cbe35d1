package server

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strings"
	"sync/atomic"
	"unicode/utf8"

	"github.com/queuebook/queuebook/kernel/internal/engine"
	"github.com/queuebook/queuebook/kernel/internal/wire"
)

// frontend publishes one cell's output.
type frontend struct {
	server     *server
	request    *wire.Message
	count      int
	silent     bool
	allowStdin bool
	// heir takes over when a silent cell ends, so that a client's hidden
	// request does not mute the goroutines of the user's cells. It may be nil.
	heir       *frontend
	ended      chan struct{}
	resultText atomic.Pointer[string]
}

func (s *server) newFrontend(m *wire.Message, request wire.ExecuteRequest) *frontend {
	f := &frontend{
		server: s, request: m, count: s.count,
		silent: request.Silent, allowStdin: request.AllowStdin, ended: make(chan struct{}),
	}
	if f.silent {
		f.heir = s.audible
	} else {
		s.audible = f
	}
	return f
}

func (f *frontend) end() { close(f.ended) }

func (f *frontend) hasEnded() bool {
	select {
	case <-f.ended:
		return true
	default:
		return false
	}
}

// parent is the request under which output appears, or nil if it is discarded.
func (f *frontend) parent() *wire.Message {
	switch {
	case !f.silent:
		return f.request
	case f.heir != nil && f.hasEnded():
		return f.heir.request
	}
	return nil
}

func (f *frontend) publish(msgType string, content any) {
	if parent := f.parent(); parent != nil {
		f.server.iopub.publish(parent, msgType, content)
	}
}

func (f *frontend) Print(stream engine.Stream, text string) {
	if parent := f.parent(); parent != nil && text != "" {
		f.server.iopub.print(parent, stream, text)
	}
}

func (f *frontend) Result(b engine.Bundle) {
	f.resultText.Store(new(string(b.Data["text/plain"])))
	f.publish("execute_result", wire.Result{Bundle: encodeBundle(b), Count: f.count})
}

func (f *frontend) Display(b engine.Bundle, id string) {
	f.publish("display_data", wire.Display{Bundle: encodeBundle(b), Transient: wire.Transient{DisplayID: id}})
}

func (f *frontend) Update(b engine.Bundle, id string) {
	if id != "" {
		f.publish("update_display_data", wire.Display{Bundle: encodeBundle(b), Transient: wire.Transient{DisplayID: id}})
	}
}

func (f *frontend) Clear(wait bool) { f.publish("clear_output", wire.Clear{Wait: wait}) }

func encodeBundle(b engine.Bundle) wire.Bundle {
	encoded := wire.Bundle{Data: map[string]json.RawMessage{}, Metadata: map[string]json.RawMessage{}}
	for mime, raw := range b.Data {
		encoded.Data[mime] = encodeData(mime, raw)
		if strings.HasPrefix(mime, "image/") && b.Width > 0 && b.Height > 0 {
			encoded.Metadata[mime] = fmt.Appendf(nil, `{"width":%d,"height":%d}`, b.Width, b.Height)
		}
	}
	return encoded
}

// encodeData sends JSON as itself, text as a string and all else as base64.
func encodeData(mime string, raw []byte) json.RawMessage {
	isJSON := mime == "application/json" || strings.HasSuffix(mime, "+json")
	isText := strings.HasPrefix(mime, "text/") || strings.HasSuffix(mime, "+xml") ||
		mime == "application/xml" || mime == "application/javascript" || mime == "application/x-latex"
	switch {
	case isJSON && json.Valid(raw) && utf8.Valid(raw):
		return raw
	case isJSON || isText:
		return wire.Marshal(string(raw))
	}
	return append(base64.StdEncoding.AppendEncode([]byte{'"'}, raw), '"')
}
