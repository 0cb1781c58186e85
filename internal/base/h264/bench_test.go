//go:build unix

package h264

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"syscall"
	"testing"
	"time"
)

var benchmarkSet = []string{"foreman", "coastguard", "news", "football", "mother_daughter"}

const x264Rival = "-preset medium -tune psnr"

// userTime returns the processor time that f takes outside the kernel, on one thread.
func userTime(b *testing.B, f func()) time.Duration {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	now := func() time.Duration {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			b.Fatal(err)
		}
		return time.Duration(usage.Utime.Nano())
	}
	start := now()
	f()
	return now() - start
}

// race reports the speed of ours, which handles so many frames, and its time over
// that of FFmpeg, less the time that FFmpeg takes to start.
func race(b *testing.B, frames int, ours func(), input []byte, args string) {
	var our, their time.Duration
	for b.Loop() {
		_, _, idle := runFFmpeg(b, nil, "-version")
		_, _, busy := runFFmpeg(b, input, args)
		our, their = our+userTime(b, ours), their+busy-idle
	}
	b.ReportMetric(float64(frames*b.N)/our.Seconds(), "frames/s")
	b.ReportMetric(our.Seconds()/their.Seconds(), "times-ffmpeg")
}

// longClip returns foreman_300, which is itself in Main profile.
func longClip(b *testing.B) []*Picture {
	data, _, _ := runFFmpeg(b, readShared(b, "clips/foreman_300.264"), ffmpegDecodeArgs)
	return unraw(data, 352, 288, 0)
}

func BenchmarkDecode(b *testing.B) {
	clip := longClip(b)
	for _, qp := range []int{24, 32} {
		b.Run(fmt.Sprint("qp", qp), func(b *testing.B) {
			stream := x264(b, clip, fmt.Sprintf("-qp %d -g 20 %s", qp, x264Rival))
			race(b, len(clip), func() {
				r, err := NewReader(bytes.NewReader(stream))
				for err == nil {
					_, err = r.Next()
				}
			}, stream, "-f h264 -i - -f null")
		})
	}
}

func BenchmarkEncode(b *testing.B) {
	clip := longClip(b)
	for _, qp := range []int{24, 32} {
		b.Run(fmt.Sprint("qp", qp), func(b *testing.B) {
			race(b, len(clip), func() {
				for start := 0; start < len(clip); start += 20 {
					encode(b, clip[start:start+20], Options{QP: qp})
				}
			}, raw(clip), x264Args(clip[0], fmt.Sprintf("-qp %d -g 20 %s", qp, x264Rival)))
		})
	}
}

// A curve is four points of PSNR and the logarithm of the size.
type curve [4]struct{ psnr, size float64 }

// at evaluates the cubic through the points.
func (c *curve) at(psnr float64) (size float64) {
	for i, p := range c {
		term := p.size
		for j, q := range c {
			if i != j {
				term *= (psnr - q.psnr) / (p.psnr - q.psnr)
			}
		}
		size += term
	}
	return size
}

// bdRate is Bjøntegaard's mean difference in rate, in per cent. Simpson's rule is exact for cubics.
func bdRate(c, anchor *curve) float64 {
	high, low := min(c[0].psnr, anchor[0].psnr), max(c[3].psnr, anchor[3].psnr)
	gap := func(psnr float64) float64 { return c.at(psnr) - anchor.at(psnr) }
	return 100 * math.Expm1((gap(low)+4*gap((low+high)/2)+gap(high))/6)
}

func BenchmarkBDRate(b *testing.B) {
	for b.Loop() {
		mean := 0.0
		for _, name := range benchmarkSet {
			clip := readClip(b, name)
			var ours, theirs curve
			for i, qp := range []int{22, 27, 32, 37} {
				g, recon := encode(b, clip, Options{QP: qp})
				rival := split(x264(b, clip, fmt.Sprint(x264Rival, " -qp ", qp))) // which drops its SEI
				ours[i].psnr, ours[i].size = psnr(clip, recon), math.Log(float64(len(g.annexB())))
				theirs[i].psnr, theirs[i].size = psnr(clip, rival.decode(b, nil)), math.Log(float64(len(rival.annexB())))
			}
			b.ReportMetric(bdRate(&ours, &theirs), "%-"+name)
			mean += bdRate(&ours, &theirs) / float64(len(benchmarkSet))
		}
		b.ReportMetric(mean, "%-MEAN")
	}
}

// BenchmarkRate reports how far GOFs land from their targets.
func BenchmarkRate(b *testing.B) {
	for b.Loop() {
		worst := 0.0
		for _, name := range append([]string{"scene_cut"}, benchmarkSet...) {
			clip := readClip(b, name)
			for _, rate := range []int{150_000, 500_000, 2_000_000} {
				g, _ := encode(b, clip, Options{Rate: rate})
				worst = max(worst, math.Abs(float64(8*len(g.annexB())*30/len(clip))/float64(rate)-1))
			}
		}
		b.ReportMetric(100*worst, "%-worst")
	}
}

// BenchmarkConcealment reports mean PSNR, and its lead over FFmpeg's, when 5% of
// 200-byte slices are lost. FFmpeg drops a frame that is lost whole, so a
// transmission that loses one is drawn again.
func BenchmarkConcealment(b *testing.B) {
	const transmissions = 50
	for _, name := range benchmarkSet {
		b.Run(name, func(b *testing.B) {
			clip := readClip(b, name)
			g := split(x264(b, clip, x264Rival+" -qp 32 -x264-params slice-max-size=200"))
			for b.Loop() {
				rng := rand.New(rand.NewPCG(1, 1))
				var ours, lead, squares float64
				for n := 0; n < transmissions; {
					lossy := g.without(func(int, int) bool { return rng.IntN(100) < 5 })
					if stream, whole := delimited(lossy); whole {
						out, _, _ := runFFmpeg(b, stream, ffmpegDecodeArgs)
						our := psnr(clip, lossy.decode(b, nil))
						d := our - psnr(clip, unraw(out, clip[0].Width, clip[0].Height, 0))
						ours, lead, squares, n = ours+our/transmissions, lead+d/transmissions, squares+d*d, n+1
					}
				}
				b.ReportMetric(ours, "dB")
				b.ReportMetric(lead, "dB-lead")
				b.ReportMetric(1.96*math.Sqrt((squares/transmissions-lead*lead)/(transmissions-1)), "dB-lead-ci95")
			}
		})
	}
}

// delimited marks frame boundaries, so that FFmpeg knows them as a Decoder does.
// It reports whether every frame has a slice.
func delimited(g gof) (stream []byte, whole bool) {
	stream = AppendAnnexB(nil, g.parameterSets...)
	for _, nals := range g.frames {
		if len(nals) == 0 {
			return nil, false
		}
		stream = AppendAnnexB(AppendAnnexB(stream, nals...), []byte{nalDelimiter, 0xf0})
	}
	return stream, true
}
