package wire

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func session(key string) *Session { return NewSession(Connection{Key: key}) }

const header = `{"msg_id":"1","msg_type":"t"}`

func signed(s *Session, parts ...string) [][]byte {
	var frames [][]byte
	for _, part := range parts {
		frames = append(frames, []byte(part))
	}
	return append([][]byte{[]byte("peer"), []byte(delimiter), hexOf(s.digest(frames))}, frames...)
}

func hexOf(digest []byte) (text []byte) {
	for _, b := range digest {
		text = append(text, "0123456789abcdef"[b>>4], "0123456789abcdef"[b&15])
	}
	return text
}

// The signature is that of RFC 4231, test case 2.
func TestSignatureIsHMACOfTheFourParts(t *testing.T) {
	got := signed(session("Jefe"), "what do ", "ya want ", "for ", "nothing?")[2]
	if want := "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843"; string(got) != want {
		t.Errorf("signature %s; want %s", got, want)
	}
}

func TestRoundTripAndTampering(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := Connection{Key: rapid.StringN(1, 99, -1).Draw(t, "key"), Scheme: "hmac-sha" + rapid.SampledFrom([]string{"256", "384", "512"}).Draw(t, "bits")}
		sender, receiver := NewSession(c), NewSession(c)
		sent := Stream{"stdout", rapid.String().Draw(t, "text")}
		frames, id := sender.Encode(nil, "stream", nil, sent)

		tampered, at := slices.Clone(frames), rapid.IntRange(0, 5).Draw(t, "frame")
		tampered[at] = slices.Clone(frames[at])
		tampered[at][rapid.IntRange(0, len(frames[at])-1).Draw(t, "byte")] ^= rapid.ByteMin(1).Draw(t, "flip")
		if _, err := receiver.Decode(tampered); err == nil {
			t.Fatal("accepted a changed message")
		}

		m, err := receiver.Decode(frames)
		var got Stream
		if err != nil || json.Unmarshal(m.Content, &got) != nil || got != sent || m.ID != id {
			t.Fatalf("decoded %+v, %v", m, err)
		}
		answer, _ := receiver.Encode(nil, "reply", m, struct{}{})
		if !bytes.Equal(answer[3], frames[2]) {
			t.Fatalf("parent header %s; want %s", answer[3], frames[2])
		}
	})
}

func TestDecodeRefuses(t *testing.T) {
	s := session("key")
	good := signed(s, header, "{}", "{}", "{}")
	if _, err := s.Decode(good); err != nil {
		t.Fatal(err)
	}
	with := func(at int, frame []byte) [][]byte { return slices.Replace(slices.Clone(good), at, at+1, frame) }
	for name, c := range map[string]struct {
		frames [][]byte
		want   error
	}{
		"replay":               {good, ErrReplay},
		"replay by another":    {with(0, []byte("other")), ErrReplay},
		"replay in upper case": {with(2, bytes.ToUpper(good[2])), ErrSignature},
		"unsigned":             {with(2, nil), ErrSignature},
		"other key":            {signed(session("yek"), header, "{}", "{}", "{}"), ErrSignature},
		"nothing":              {nil, ErrMalformed},
		"no delimiter":         {with(1, nil), ErrMalformed},
		"short":                {good[:6], ErrMalformed},
		"no type":              {signed(s, `{"msg_id":"2"}`, "{}", "{}", "{}"), ErrMalformed},
		"bad parent":           {signed(s, header, "[]", "{}", "{}"), ErrMalformed},
		"bad metadata":         {signed(s, header, "{}", "{", "{}"), ErrMalformed},
		"null content":         {signed(s, header, "{}", "{}", "null"), ErrMalformed},
		"cut content":          {signed(s, header, "{}", "{}", `{"code":`), ErrMalformed},
	} {
		if _, err := s.Decode(c.frames); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v; want %v", name, err, c.want)
		}
	}
}

func TestEmptyKeyTurnsSigningOff(t *testing.T) {
	s := session("")
	for range 2 {
		frames, _ := s.Encode(nil, "t", nil, struct{}{})
		if _, err := s.Decode(frames); err != nil || len(frames[1]) != 0 {
			t.Errorf("signature %q, %v", frames[1], err)
		}
	}
}

// FuzzDecode splits its input into frames at each "\x00". It also signs them,
// to reach the parser behind the signature check.
func FuzzDecode(f *testing.F) {
	for _, seed := range []string{
		"", delimiter, "a\x00" + delimiter + "\x00\x00" + header + "\x00{}\x00{}\x00{}",
		header + "\x00{}\x00{}\x00{}", header + "\x00null\x00null\x00 {\"code\":\"\xff\"}\x00buffer",
		`{"msg_id":1}` + "\x00\x00\x00" + strings.Repeat("[", 20_000),
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input string) {
		s := session("key")
		if _, err := s.Decode(bytes.Split([]byte(input), []byte{0})); err == nil {
			t.Fatal("accepted a message made without the key")
		}
		parts := strings.Split(input, "\x00")
		frames := signed(s, parts[:min(4, len(parts))]...)
		m, err := s.Decode(frames)
		if err != nil {
			if !errors.Is(err, ErrMalformed) {
				t.Fatal(err)
			}
			return
		}
		if _, err := s.Decode(frames); !errors.Is(err, ErrReplay) {
			t.Fatalf("second time: %v", err)
		}
		reply, _ := s.Encode(m.Route, "reply", m, m.Content)
		if back, err := s.Decode(reply); err != nil || back.ParentID != m.ID {
			t.Fatalf("the reply decodes as %+v, %v", back, err)
		}
	})
}

func TestReadConnection(t *testing.T) {
	const good = `{"transport":"tcp","ip":"::1","key":"k","signature_scheme":"hmac-sha256","kernel_name":"q",
		"shell_port":1,"control_port":2,"stdin_port":3,"iopub_port":4,"hb_port":5}`
	read := func(text string) (Connection, error) {
		path := filepath.Join(t.TempDir(), "c.json")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return ReadConnection(path)
	}
	if c, err := read(good); err != nil || c.Address(c.IOPub).Name != "[::1]:4" {
		t.Errorf("got %+v, %v", c, err)
	}
	for _, c := range [][3]string{
		{good, "", "not JSON"},
		{good, "[]", "want an object"},
		{good, strings.Repeat(" ", 2<<20), "larger than"},
		{`"tcp"`, `"udp"`, `transport is "udp"`},
		{`"::1"`, `""`, "ip is missing"},
		{`"key":"k",`, "", "key is missing"},
		{"sha256", "md5", `signature_scheme is "hmac-md5"`},
		{"kernel_name", "curve_secretkey", "encryption"},
		{`:5}`, `:"5"}`, "hb_port is a JSON string"},
		{`:5}`, `:70000}`, "hb_port is missing or out of range (70000)"},
		{`:5}`, `:1}`, "shell_port and hb_port are both 1"},
	} {
		_, err := read(strings.Replace(good, c[0], c[1], 1))
		if err == nil || !strings.Contains(err.Error(), c[2]) || !strings.Contains(err.Error(), "c.json") {
			t.Errorf("got %v; want %q", err, c[2])
		}
	}
}
