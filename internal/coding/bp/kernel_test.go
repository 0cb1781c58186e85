package bp

import (
	"math/rand/v2"
	"testing"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/sys/cpu/kerneltest"
)

// iterations is a kernel that runs a few iterations on n variables and m checks.
// Its items are edge updates.
func iterations(tb testing.TB, name string, n, m int, output bool) kerneltest.Kernel[int16] {
	const count = 3
	prepare := func(random *rand.Rand) (func() []int16, int) {
		profile, err := profiles.Video.Nearest(n, m)
		if err != nil {
			tb.Fatal(err)
		}
		g, err := new(codes.Builder).Build(n, m, profile, random.Uint64())
		if err != nil {
			tb.Fatal(err)
		}
		var d Decoder
		d.Reset(g)
		// Mostly right priors let the messages grow through their whole range.
		spread, wrong := 4<<random.IntN(8), random.IntN(20)
		for j := range g.Columns {
			for i := range d.Column(j) {
				d.Column(j)[i] = int16(random.IntN(spread+wrong) - wrong)
			}
		}
		for i := range d.checks {
			d.checks[i] = Certain
			if random.IntN(16) == 0 {
				d.checks[i] = []int16{-Certain, -128, -20, 0, 5, 127}[random.IntN(6)]
			}
		}
		d.Start()
		return func() (out []int16) {
			for range count {
				d.Iterate()
			}
			if !output {
				return nil
			}
			for j := range g.Columns {
				out = append(out, d.Column(j)...)
			}
			return append(out, int16(d.Confidence()))
		}, count * len(d.messages)
	}
	return kerneltest.Kernel[int16]{Name: name, Prepare: prepare}
}

func TestKernels(t *testing.T) {
	kerneltest.Check(t,
		iterations(t, "repeated columns", 3000, 100, true),
		iterations(t, "light rows", 2500, 2200, true),
		iterations(t, "wide lift", 9000, 4000, true),
	)
}

func BenchmarkKernels(b *testing.B) {
	kerneltest.Time(b,
		iterations(b, "n=64800,m=32400", 64800, 32400, false),
		iterations(b, "n=100000,m=2000", 100000, 2000, false),
		iterations(b, "n=100000,m=15000", 100000, 15000, false),
		iterations(b, "n=300000,m=2000", 300000, 2000, false),
		iterations(b, "n=300000,m=20000", 300000, 20000, false),
	)
}
