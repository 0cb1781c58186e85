package raptorjscc

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/wz-codec/wz/internal/coding/bp/planetest"
)

// These benchmarks measure the figures of docs/results/codes.md.

// planes returns the planes that WZ_PLANES names, or else synthetic ones.
func planes(b *testing.B) (sources []source) {
	for bits, llrs := range planetest.Planes(b) {
		sources = append(sources, source{bits, llrs})
	}
	if sources == nil {
		random := seeded(1)
		for range 10 {
			sources = append(sources, draw(random, 60000, 20), draw(random, 25000, 5), draw(random, 15000, 2))
		}
	}
	return sources
}

// BenchmarkPlanes fits every plane, and sends it once each time round. Its f counts
// the symbols that arrive.
func BenchmarkPlanes(b *testing.B) {
	sources := planes(b)
	for design, name := range []string{Default: "Default", Paper: "Paper"} {
		for _, loss := range []float64{0, 0.1, 0.2, 0.45, 0.6} {
			b.Run(fmt.Sprintf("%s/loss=%v", name, loss), func(b *testing.B) { measure(b, sources, Design(design), loss) })
		}
	}
}

func measure(b *testing.B, sources []source, design Design, loss float64) {
	var encoder, decoder Coder
	var sent, ideal, variables, estimated, missed, failures float64
	var fitting, decoding time.Duration
	codes, symbols := make([]Code, len(sources)), make([][]uint8, len(sources))
	for i, s := range sources {
		start := time.Now()
		codes[i], symbols[i] = s.fit(b, &encoder, design, loss)
		fitting += time.Since(start)
		estimate, err := encoder.Length(design, len(s.bits), s.ideal(), loss)
		if err != nil {
			b.Fatal(err)
		}
		sent, ideal, variables = sent+float64(len(symbols[i])), ideal+float64(s.ideal()), variables+float64(len(s.bits))
		estimated, missed = estimated+float64(estimate), missed+math.Abs(float64(estimate-len(symbols[i])))
	}
	random := seeded(2)
	for b.Loop() {
		for i, s := range sources {
			arrived, start := lose(random, symbols[i], loss), time.Now()
			if !s.decodes(&decoder, codes[i], arrived) {
				failures++
			}
			decoding += time.Since(start)
		}
	}
	decoding /= time.Duration(b.N)
	b.ReportMetric(sent*(1-loss)/ideal, "f")
	b.ReportMetric(failures, "failures")
	b.ReportMetric(float64(b.N*len(sources)), "words")
	b.ReportMetric(float64(fitting)/float64(decoding), "decodes/fit")
	b.ReportMetric(float64(decoding)/variables, "decode-ns/bit")
	b.ReportMetric(100*(estimated/sent-1), "%Length-bias")
	b.ReportMetric(100*missed/sent, "%Length-error")
}

// BenchmarkParityAlone sends no repair symbols, but a precode long enough for the
// loss, in which each erased parity bit merges two checks.
func BenchmarkParityAlone(b *testing.B) {
	const shortest = 1024 // Streams give shorter codes repair symbols.
	sources := planes(b)
	for _, c := range []struct {
		design  Design
		name    string
		loss, f float64
	}{
		{Default, "Default", 0.1, 1.2}, {Default, "Default", 0.45, 1.3},
		{Joint, "Joint", 0.1, 1.2}, {Joint, "Joint", 0.45, 1.3},
	} {
		b.Run(fmt.Sprintf("%s/loss=%v/f=%v", c.name, c.loss, c.f), func(b *testing.B) {
			var coder Coder
			var words, failures float64
			random := seeded(3)
			for b.Loop() {
				for _, s := range sources {
					code := Code{N: len(s.bits), M: int(c.f * float64(s.ideal()) / (1 - c.loss)), Design: c.design, Seed: uint8(random.Uint32())}
					if code.M >= code.N || code.M < shortest {
						continue
					}
					words++
					if !s.decodes(&coder, code, lose(random, s.symbols(b, &coder, code, code.M), c.loss)) {
						failures++
					}
				}
			}
			b.ReportMetric(failures, "failures")
			b.ReportMetric(words, "words")
		})
	}
}

// BenchmarkRepair measures the repair symbols alone, on a new code each time round.
func BenchmarkRepair(b *testing.B) {
	for _, m := range []int{20, 300, 3000, 12000, 150000} {
		for _, loss := range []float64{0.01, 0.1, 0.45, 0.75} {
			b.Run(fmt.Sprintf("M=%d/loss=%v", m, loss), func(b *testing.B) {
				var coder Coder
				random, failures := seeded(4), 0.0
				s := draw(random, m, 0)
				erased, _ := shareOf(loss)
				for b.Loop() {
					code := Code{N: m, M: m, Seed: uint8(random.Uint32())}
					if !s.decodes(&coder, code, lose(random, s.symbols(b, &coder, code, code.count(erased)), loss)) {
						failures++
					}
				}
				b.ReportMetric(failures, "failures")
			})
		}
	}
}
