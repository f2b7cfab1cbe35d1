package stdio

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/queuebook/queuebook/kernel/internal/engine"
)

// recorder is a front end that notes what it is given.
type recorder struct {
	engine.Frontend
	answers []string

	mu      sync.Mutex
	text    strings.Builder // with <stream> wherever the stream changes
	last    engine.Stream
	invalid bool
}

func (r *recorder) Print(stream engine.Stream, text string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if stream != r.last {
		fmt.Fprintf(&r.text, "<%s>", stream)
	}
	r.last, r.invalid = stream, r.invalid || !utf8.ValidString(text)
	r.text.WriteString(text)
}

func (r *recorder) Input(ctx context.Context, _ string) (string, error) {
	if len(r.answers) == 0 {
		<-ctx.Done()
		return "", ctx.Err()
	}
	r.Print("input", "")
	answer := r.answers[0]
	r.answers = r.answers[1:]
	return answer, nil
}

func (r *recorder) String() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.invalid {
		return "invalid UTF-8"
	}
	return r.text.String()
}

func capture(t testing.TB) *Streams {
	s, err := Capture()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

// cell runs f as a cell whose user gives the answers, and returns its output.
func cell(s *Streams, f func(), answers ...string) string {
	r := &recorder{answers: answers}
	s.Attach(r)
	f()
	s.Sync()
	return r.String()
}

func expect(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got %d bytes %.200q, want %d bytes %.200q", len(got), got, len(want), want)
	}
}

func TestOrder(t *testing.T) {
	s := capture(t)
	defer log.SetFlags(log.Flags())
	log.SetFlags(0)
	got := cell(s, func() {
		for range 500 {
			fmt.Print("a")
			fmt.Fprint(s.Stdout(), "b")
			fmt.Fprint(os.Stderr, "c")
			fmt.Fprint(s.Stdout(), "d")
			fmt.Fprint(s.Stderr(), "e")
			log.Print("f")
			s.Sync()
		}
	})
	expect(t, got, strings.Repeat("<stdout>ab<stderr>c<stdout>d<stderr>ef\n", 500))
}

func TestDirectOnlyLosesNothing(t *testing.T) {
	s := capture(t)
	s.SetDirectOnly(true)
	expect(t, cell(s, func() {
		fmt.Fprint(s.Stdout(), "a")
		fmt.Fprint(s.Stderr(), "b")
		fmt.Print("c")
	}), "<stdout>a<stderr>b<stdout>c")
	if !UsesFiles("os", "Stdout") || !UsesFiles("log", "Print") || UsesFiles("os", "ReadFile") {
		t.Error("UsesFiles is wrong about os or log")
	}
}

func TestOutputArrivesWithoutSync(t *testing.T) {
	r := &recorder{}
	capture(t).Attach(r)
	fmt.Print("working")
	for start := time.Now(); r.String() == "" && time.Since(start) < time.Minute; {
		time.Sleep(time.Millisecond)
	}
	expect(t, r.String(), "<stdout>working")
}

func TestAnyBytesInAnyPiecesBecomeValidText(t *testing.T) {
	s := capture(t)
	rapid.Check(t, func(t *rapid.T) {
		piece := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{"\xff", "\xe2\x82", "\xf0\x9f", "\x80"}))
		text := strings.Join(rapid.SliceOf(piece).Draw(t, "text"), "") + "."
		got := cell(s, func() {
			for part := range slices.Chunk([]byte(text), rapid.IntRange(1, 7).Draw(t, "size")) {
				fmt.Fprintf([]io.Writer{os.Stdout, s.Stdout()}[rapid.IntRange(0, 1).Draw(t, "way")], "%s", part)
				s.Sync()
			}
		})
		if want := "<stdout>" + string([]rune(text)); got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

func TestLimit(t *testing.T) {
	s := capture(t)
	for _, w := range []io.Writer{os.Stdout, s.Stdout()} {
		shown, notice, _ := strings.Cut(cell(s, func() {
			fmt.Fprint(w, strings.Repeat("€", Limit/2))
			fmt.Fprint(os.Stderr, "more")
		}), "<stderr>")
		expect(t, shown, "<stdout>"+strings.Repeat("€", Limit/3))
		expect(t, notice, "\nThis cell printed more than 10 MB; the rest is not shown. Print less, or write to a file.\n")
	}
	full := strings.Repeat("x", Limit)
	expect(t, cell(s, func() { fmt.Print(full) }), "<stdout>"+full)
}

func TestSyncAndCloseReturnWhileAGoroutineWrites(t *testing.T) {
	stdin, stdout, stderr, logger := os.Stdin, os.Stdout, os.Stderr, log.Writer()
	s := capture(t)
	s.Attach(&recorder{})
	var writer sync.WaitGroup
	pipe := os.Stdout
	writer.Go(func() {
		for block := make([]byte, 1<<16); ; {
			if _, err := pipe.Write(block); err != nil {
				return
			}
		}
	})
	for range 100 {
		s.Sync()
	}
	s.Close()
	writer.Wait()
	if os.Stdin != stdin || os.Stdout != stdout || os.Stderr != stderr || log.Writer() != logger {
		t.Error("Close did not restore the streams")
	}
}

func TestClosedOutputsAreReopened(t *testing.T) {
	s := capture(t)
	var err error
	expect(t, cell(s, func() {
		fmt.Print("last")
		os.Stdout.Close()
		os.Stderr.Close()
		s.Sync()
		_, err = fmt.Fprint(s.Stdout(), "lost")
	}), "<stdout>last")
	if !errors.Is(err, os.ErrClosed) {
		t.Errorf("writing to a closed output: %v", err)
	}
	if got := cell(s, func() { fmt.Print("a"); s.Sync(); log.Print("b") }); !strings.HasPrefix(got, "<stdout>a<stderr>") {
		t.Errorf("the next cell printed %q", got)
	}
}

func TestStdoutFollowsAssignment(t *testing.T) {
	s := capture(t)
	file, err := os.Create(filepath.Join(t.TempDir(), "out"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	expect(t, cell(s, func() {
		saved := os.Stdout
		os.Stdout = file
		fmt.Fprint(s.Stdout(), "to the file")
		os.Stdout = saved
		fmt.Fprint(s.Stdout(), "shown")
	}), "<stdout>shown")
	text, _ := os.ReadFile(file.Name())
	expect(t, string(text), "to the file")
}

func TestStdin(t *testing.T) {
	s := capture(t)
	expect(t, cell(s, func() {
		var a, b, c int
		fmt.Print("Servers?")
		_, err := fmt.Fscan(s.Stdin(), &a, &b, &c)
		fmt.Print(a+b+c, err)
	}, "1 2", "3 unread"), "<stdout>Servers?<input><stdout>6 <nil>")
	expect(t, cell(s, func() {
		for lines := bufio.NewScanner(s.Stdin()); lines.Scan(); {
			fmt.Printf("%q", lines.Text())
		}
	}, "λ", "", endOfInput), `<input><stdout>"λ"<input><stdout>""<input>`)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s.SetContext(ctx)
	if _, err := s.Stdin().Read(make([]byte, 1)); !errors.Is(err, context.Canceled) {
		t.Errorf("interrupted read: %v", err)
	}
	if text, err := io.ReadAll(os.Stdin); len(text) > 0 || err != nil {
		t.Errorf("os.Stdin gave %q, %v", text, err)
	}
}

func BenchmarkIdleSync(b *testing.B) {
	s := capture(b)
	for b.Loop() {
		s.Sync()
	}
}

func Benchmark100000Lines(b *testing.B) {
	for _, way := range []string{"pipe", "direct", "direct only"} {
		b.Run(way, func(b *testing.B) {
			s := capture(b)
			s.SetDirectOnly(way == "direct only")
			w := s.Stdout()
			if way == "pipe" {
				w = os.Stdout
			}
			for b.Loop() {
				cell(s, func() {
					for i := range 100_000 {
						fmt.Fprintln(w, i)
					}
				})
			}
		})
	}
}
