package markov_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/queuebook/queuebook/queueing/dist"
	"github.com/queuebook/queuebook/queueing/markov"
)

// skipFreeBalanced fills in the diagonal.
func skipFreeBalanced(b markov.LevelBlocks) markov.LevelBlocks {
	for i, row := range b.Local {
		row[i] = 0
		exit := floats.Sum(row)
		if b.Down != nil {
			exit += floats.Sum(b.Down[i])
		}
		for _, block := range b.Up {
			exit += floats.Sum(block[i])
		}
		row[i] = -exit
	}
	return b
}

func skipFreeBirthDeath(birth, death func(n float64) float64) markov.SkipFree {
	return markov.SkipFree{Blocks: func(n int) markov.LevelBlocks {
		b := markov.LevelBlocks{Local: [][]float64{{0}}, Up: map[int][][]float64{1: {{birth(float64(n))}}}}
		if n > 0 {
			b.Down = [][]float64{{death(float64(n))}}
		}
		return skipFreeBalanced(b)
	}}
}

func skipFreeMM1(lambda, mu float64) markov.SkipFree {
	return skipFreeBirthDeath(func(float64) float64 { return lambda }, func(float64) float64 { return mu })
}

var skipFreeEmpty = map[int][]float64{0: {1}}

// skipFreeRandom is a chain on the levels 0 to top. Up to the level steady, its
// phases and rates vary; from there its blocks repeat.
type skipFreeRandom struct {
	seed              uint64
	top, steady, jump int
	onePattern        bool // only the rates vary
	drift             float64
}

func (c skipFreeRandom) source(n int, use uint64) *rand.Rand {
	if c.onePattern && use == 0 {
		n = 0
	}
	return rand.New(rand.NewPCG(c.seed+use, uint64(min(n, c.steady))))
}

func (c skipFreeRandom) phases(n int) int { return 1 + c.source(n, 0).IntN(3) }

func (c skipFreeRandom) blocks(n int) markov.LevelBlocks {
	if n > c.top {
		panic(fmt.Sprint("asked for level ", n, " above the top"))
	}
	pattern, rates := c.source(n, 0), c.source(n, 1)
	block := func(to int, scale float64) [][]float64 {
		m := make([][]float64, c.phases(n))
		for i := range m {
			m[i] = make([]float64, c.phases(to))
			for j := range m[i] {
				if pattern.IntN(4) > 0 {
					m[i][j] = scale * rates.Float64()
				}
			}
		}
		return m
	}
	b := markov.LevelBlocks{Local: block(n, 1), Up: map[int][][]float64{}}
	if n > 0 {
		b.Down = block(n-1, 1)
	}
	for k := 1; k <= min(c.jump, c.top-n); k++ {
		b.Up[k] = block(n+k, c.drift*math.Pow(0.05, float64(k-1)))
	}
	return skipFreeBalanced(b)
}

// generator returns the whole generator, and the index of each level's first state.
func (c skipFreeRandom) generator() (*mat.Dense, []int) {
	first := []int{0}
	for n := 0; n <= c.top; n++ {
		first = append(first, first[n]+c.phases(n))
	}
	q := mat.NewDense(first[c.top+1], first[c.top+1], nil)
	for n := 0; n <= c.top; n++ {
		b := c.blocks(n)
		b.Up[-1], b.Up[0] = b.Down, b.Local
		for jump, block := range b.Up {
			for i, row := range block {
				for j, rate := range row {
					q.Set(first[n]+i, first[n+jump]+j, rate)
				}
			}
		}
	}
	return q, first
}

// The oracle is the matrix exponential, by Padé approximation.
func TestSkipFreeKeepsItsGuarantee(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed := rapid.Uint64().Draw(t, "seed")
		r := rand.New(rand.NewPCG(seed, 1))
		c := skipFreeRandom{seed: seed, top: r.IntN(45), steady: r.IntN(30), jump: 1 + r.IntN(9), onePattern: r.IntN(3) == 0, drift: 2 * r.Float64()}
		o := markov.SkipFreeOptions{Eps: []float64{0.5, 1e-2, 1e-5, 1e-10}[r.IntN(4)], Plain: r.IntN(5) == 0}
		chain := markov.SkipFree{Blocks: c.blocks}
		if o.Plain || r.IntN(2) == 0 {
			chain.MaxRate = 12
		}
		q, first := c.generator()
		start, dense := map[int][]float64{}, make([]float64, first[c.top+1])
		for _, p := range []float64{0.7, 0.2999, 0.0001} {
			n := r.IntN(c.top + 1)
			dense[first[n]+r.IntN(c.phases(n))] += p
			start[n] = dense[first[n]:first[n+1]]
		}
		times := make([]float64, 1+r.IntN(20))
		unit := math.Pow(10, 2.5*r.Float64()-2)
		for i := range times {
			times[i] = unit * float64(r.IntN(20))
		}
		got, err := chain.Transient(start, times, o)
		if err != nil {
			t.Fatal(err)
		}
		var step mat.Dense
		q.Scale(unit, q)
		step.Exp(q)
		exact := []*mat.VecDense{mat.NewVecDense(len(dense), dense)}
		for k := range 20 {
			exact = append(exact, new(mat.VecDense))
			exact[k+1].MulVec(step.T(), exact[k])
		}
		for i, time := range times {
			want, sum := exact[int(math.Round(time/unit))], 0.0
			for n := got.Lowest[i]; n <= got.Highest[i]; n++ {
				for j, p := range got.Phases(i, n) {
					if sum += p; p < 0 || p > want.AtVec(first[n]+j)+1e-13 {
						t.Fatalf("time %v, state (%d, %d): %v is no lower bound on %v", time, n, j, p, want.AtVec(first[n]+j))
					}
				}
				if p := floats.Sum(got.Phases(i, n)); math.Abs(got.Levels[i].PMF(n)-p) > 1e-14 {
					t.Fatalf("time %v: PMF(%d) is %v, and its phases sum to %v", time, n, got.Levels[i].PMF(n), p)
				}
			}
			if got.Missing[i] > o.Eps || math.Abs(1-sum-got.Missing[i]) > 1e-14 {
				t.Fatalf("time %v: mass %v and Missing %v with Eps %v", time, sum, got.Missing[i], o.Eps)
			}
		}
	})
}

// The number of a linear birth process from 1 is geometric. Its rates have no bound.
func TestSkipFreeRaisesItsRate(t *testing.T) {
	yule := skipFreeBirthDeath(func(n float64) float64 { return n }, func(float64) float64 { return 0 })
	r, err := yule.Transient(map[int][]float64{1: {1}}, []float64{3}, markov.SkipFreeOptions{})
	if err != nil {
		t.Fatal(err)
	}
	want := dist.Geometric{P: math.Exp(-3)}
	for n := range 1000 {
		if gap := want.PMF(n) - r.Levels[0].PMF(n); gap < -1e-15 || gap > r.Missing[0] {
			t.Fatalf("PMF(%d) is short by %v, and Missing is %v", n, gap, r.Missing[0])
		}
	}
}

// Geometric batches at rate 1 bring nobody by time t with probability exp(−t), and 2t on average.
func TestSkipFreeCountsJumpsBeyondTheList(t *testing.T) {
	batches := func(listed int) markov.SkipFree {
		b := markov.LevelBlocks{Local: [][]float64{{-1}}, Up: map[int][][]float64{}, Beyond: []float64{math.Ldexp(1, -listed)}}
		for k := 1; k <= listed; k++ {
			b.Up[k] = [][]float64{{math.Ldexp(1, -k)}}
		}
		return markov.SkipFree{Blocks: func(int) markov.LevelBlocks { return b }, MaxRate: 1}
	}
	for _, plain := range []bool{false, true} {
		r, err := batches(42).Transient(skipFreeEmpty, []float64{5}, markov.SkipFreeOptions{Plain: plain})
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(r.MeanLevel[0]-10) > 1e-8 || math.Abs(r.Levels[0].PMF(0)-math.Exp(-5)) > 1e-10 || r.Missing[0] < 5*math.Ldexp(1, -42) || r.Missing[0] > 1e-10 {
			t.Errorf("mean %v, P(0) %v, Missing %v", r.MeanLevel[0], r.Levels[0].PMF(0), r.Missing[0])
		}
	}
	if _, err := batches(20).Transient(skipFreeEmpty, []float64{5}, markov.SkipFreeOptions{}); !errors.Is(err, markov.ErrInvalid) {
		t.Errorf("a short list gives %v", err)
	}
}

func TestSkipFreeAtTheExtremes(t *testing.T) {
	for name, c := range map[string]struct {
		chain markov.SkipFree
		start map[int][]float64
		time  float64
		mean  float64
	}{
		"nothing moves":     {skipFreeMM1(0, 0), map[int][]float64{3: {1}}, 1e300, 3},
		"absorbed":          {skipFreeMM1(0, 1), map[int][]float64{3: {1}}, 1e15, 0},
		"no time":           {skipFreeMM1(1, 2), map[int][]float64{3: {1}}, 0, 3},
		"the least time":    {skipFreeMM1(1, 2), map[int][]float64{3: {1}}, 5e-324, 3},
		"a far, rare start": {skipFreeMM1(1, 0), map[int][]float64{0: {1}, 1e12: {1e-30}}, 2, 2},
		"a high start":      {skipFreeMM1(1, 2), map[int][]float64{1e9: {1}}, 100, 1e9 - 100},
		"two starts":        {skipFreeMM1(1, 2), map[int][]float64{1000: {0.5}, 9000: {0.5}}, 100, 4900},
		"a long jump": {markov.SkipFree{Blocks: func(int) markov.LevelBlocks {
			return markov.LevelBlocks{Local: [][]float64{{-1}}, Up: map[int][][]float64{2000: {{1}}}}
		}}, skipFreeEmpty, 1, 2000},
	} {
		r, err := c.chain.Transient(c.start, []float64{c.time}, markov.SkipFreeOptions{})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if !(math.Abs(r.MeanLevel[0]-c.mean) <= 1e-9*max(c.mean, 1)) || !(r.Missing[0] <= 1e-10) {
			t.Errorf("%s: mean %v, want %v; Missing %v", name, r.MeanLevel[0], c.mean, r.Missing[0])
		}
	}
}

func TestSkipFreeNamesTheFaultyLevel(t *testing.T) {
	for want, spoil := range map[string]func(*markov.LevelBlocks){
		"Local[0][0] is -5":    func(b *markov.LevelBlocks) { b.Local[0][0] = -5 },
		"Local[0][0] is NaN":   func(b *markov.LevelBlocks) { b.Local[0][0] = math.NaN() },
		"Down[0][0] is -1":     func(b *markov.LevelBlocks) { b.Down[0][0] = -1 },
		"Up[1][0][0] is +Inf":  func(b *markov.LevelBlocks) { b.Up[1][0][0] = math.Inf(1) },
		"Up has the key 0":     func(b *markov.LevelBlocks) { b.Up[0] = b.Up[1] },
		"Up[1] has 2 columns":  func(b *markov.LevelBlocks) { b.Up[1] = [][]float64{{0.5, 0.5}} },
		"Down has 2 rows":      func(b *markov.LevelBlocks) { b.Down = [][]float64{{1}, {1}} },
		"must be square":       func(b *markov.LevelBlocks) { b.Local = [][]float64{{-3, 0}} },
		"has 0 phases":         func(b *markov.LevelBlocks) { b.Local = nil },
		"Beyond has 2 entries": func(b *markov.LevelBlocks) { b.Beyond = []float64{0, 0} },
		"above MaxRate":        func(b *markov.LevelBlocks) { b.Down[0][0], b.Local[0][0] = 9, -10 },
	} {
		chain := markov.SkipFree{MaxRate: 3, Blocks: func(n int) markov.LevelBlocks {
			b := skipFreeMM1(1, 2).Blocks(n)
			if n == 7 {
				spoil(&b)
			}
			return b
		}}
		_, err := chain.Transient(skipFreeEmpty, []float64{10}, markov.SkipFreeOptions{})
		if !errors.Is(err, markov.ErrInvalid) || !strings.Contains(err.Error(), "level 7") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want level 7 and %q", err, want)
		}
	}
}

func TestSkipFreeRefuses(t *testing.T) {
	mm1, none := skipFreeMM1(1, 2), markov.SkipFreeOptions{}
	explosive := skipFreeBirthDeath(func(n float64) float64 { return math.Pow(2, n) }, func(float64) float64 { return 0 })
	sameAtZero := markov.SkipFree{Blocks: func(int) markov.LevelBlocks { return mm1.Blocks(1) }}
	for want, c := range map[string]struct {
		chain markov.SkipFree
		start map[int][]float64
		times []float64
		o     markov.SkipFreeOptions
	}{
		"Blocks is nil":        {markov.SkipFree{}, skipFreeEmpty, []float64{1}, none},
		"Plain needs":          {mm1, skipFreeEmpty, []float64{1}, markov.SkipFreeOptions{Plain: true}},
		"Eps is NaN":           {mm1, skipFreeEmpty, []float64{1}, markov.SkipFreeOptions{Eps: math.NaN()}},
		"times is empty":       {mm1, skipFreeEmpty, nil, none},
		"times[1] is +Inf":     {mm1, skipFreeEmpty, []float64{1, math.Inf(1)}, none},
		"start sums to 0":      {mm1, nil, []float64{1}, none},
		"start has level -1":   {mm1, map[int][]float64{-1: {1}}, []float64{1}, none},
		"start[0] has 2":       {mm1, map[int][]float64{0: {0.5, 0.5}}, []float64{1}, none},
		"too large: start":     {mm1, map[int][]float64{0: {0.5}, 1e10: {0.5}}, []float64{1}, none},
		"no level below":       {sameAtZero, skipFreeEmpty, []float64{1}, none},
		"time 1e+12 takes":     {mm1, skipFreeEmpty, []float64{1e12}, none},
		"events per unit time": {explosive, skipFreeEmpty, []float64{5}, none},
	} {
		if _, err := c.chain.Transient(c.start, c.times, c.o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := mm1.TransientContext(ctx, skipFreeEmpty, []float64{1e6}, none); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gives %v", err)
	}
}

// skipFreeBursty is the MMPP/E4/1 queue at load 0.9. Phase 4i+j is arrival phase i and service phase j.
func skipFreeBursty() (markov.SkipFree, map[int][]float64) {
	blocks := func(n int) markov.LevelBlocks {
		width := func(n int) int { return 1 + 3*min(n, 1) }
		zeros := func(to int) [][]float64 {
			m := make([][]float64, 2*width(n))
			for i := range m {
				m[i] = make([]float64, 2*width(to))
			}
			return m
		}
		b, w := markov.LevelBlocks{Down: zeros(max(n-1, 0)), Local: zeros(n), Up: map[int][][]float64{1: zeros(n + 1)}}, width(n)
		for i, rate := range []float64{1.5, 0.3} {
			for j := range w {
				b.Up[1][w*i+j][4*i+j], b.Local[w*i+j][w*(1-i)+j] = rate, 0.1
				if j < w-1 {
					b.Local[w*i+j][w*i+j+1] = 4
				} else if n > 0 {
					b.Down[w*i+j][width(n-1)*i] = 4
				}
			}
		}
		return skipFreeBalanced(b)
	}
	known := []markov.LevelBlocks{blocks(0), blocks(1), blocks(2)}
	return markov.SkipFree{MaxRate: 5.6, Blocks: func(n int) markov.LevelBlocks { return known[min(n, 2)] }}, map[int][]float64{0: {0.5, 0.5}}
}

func TestSkipFreeAgreesWithPlainUniformizationForLessWork(t *testing.T) {
	chain, start := skipFreeBursty()
	times := []float64{300, 10}
	trimmed, err := chain.Transient(start, times, markov.SkipFreeOptions{})
	plain, plainErr := chain.Transient(start, times, markov.SkipFreeOptions{Eps: 1e-14, Plain: true})
	if err = errors.Join(err, plainErr); err != nil {
		t.Fatal(err)
	}
	if !floats.EqualApprox(trimmed.MeanLevel, plain.MeanLevel, 1e-8) || math.Abs(plain.MeanLevel[1]-3.1704816626935) > 1e-11 {
		t.Errorf("means %v and %v", trimmed.MeanLevel, plain.MeanLevel)
	}
	if slices.Max(plain.Highest) != plain.Steps || 3*trimmed.Updates > plain.Updates {
		t.Errorf("%d updates; plain: %d, to level %v in %d steps", trimmed.Updates, plain.Updates, plain.Highest, plain.Steps)
	}
}

func BenchmarkSkipFree(b *testing.B) {
	chain, start := skipFreeBursty()
	for _, time := range []float64{100, 1000, 10000} {
		for _, method := range []string{"MasuyamaTakine", "LeNySericola"} {
			b.Run(fmt.Sprint("t=", time, "/", method), func(b *testing.B) {
				for b.Loop() {
					r, err := chain.Transient(start, []float64{time}, markov.SkipFreeOptions{Plain: method == "LeNySericola"})
					if err != nil {
						b.Fatal(err)
					}
					b.ReportMetric(float64(r.Updates), "updates")
				}
			})
		}
	}
}

// An M/M/1 queue whose customers come in pairs.
func ExampleSkipFree_Transient() {
	pairs := markov.SkipFree{Blocks: func(level int) markov.LevelBlocks {
		b := markov.LevelBlocks{Local: [][]float64{{-0.4}}, Up: map[int][][]float64{2: {{0.4}}}}
		if level > 0 {
			b.Down, b.Local = [][]float64{{1}}, [][]float64{{-1.4}}
		}
		return b
	}}
	r, err := pairs.Transient(map[int][]float64{0: {1}}, []float64{5000}, markov.SkipFreeOptions{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("mean %.4f, empty %.4f, %v\n", r.MeanLevel[0], r.Levels[0].PMF(0), r.Missing[0] <= 1e-10)
	// Output: mean 6.0000, empty 0.2000, true
}
