package input

import (
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

// play fits frames that last so many milliseconds each to a rate, chosen from the
// first few if probed is not 0. It returns the frame in each place.
func play(t *testing.T, durations []float64, probed int) (c cadence, places []int) {
	timing := ffmpeg.Timing{Tick: 0.001, Whole: probed == 0}
	var frames []timedFrame
	now := 0.0
	for i, d := range durations {
		f := timedFrame{&yuv.Frame{Format: yuv.Format{Width: i}}, math.Round(now) / 1000, d / 1000}
		frames, now = append(frames, f), now+d
		if timing.Whole || i < probed {
			timing.Times, timing.Durations[1] = append(timing.Times, f.time), f.duration
		}
	}
	c = cadenceOf(ffmpeg.Stream{BaseRate: 1000, Timing: timing}, false)
	check(t, yuv.Header{Format: yuv.Format{Width: 1, Height: 1, Depth: 8}, Rate: c.rate}.Validate())
	if !c.uneven && timing.Whole {
		for i := range frames {
			places = append(places, i)
		}
		return c, places
	}
	out, err := yuv.ReadFrames(&retimer{header: yuv.Header{Rate: c.rate}, warn: func(string) {}, next: func() (f timedFrame, err error) {
		if len(frames) == 0 {
			return f, io.EOF
		}
		f, frames = frames[0], frames[1:]
		return f, nil
	}}, math.MaxInt)
	check(t, err)
	for _, f := range out {
		places = append(places, f.Format.Width)
	}
	return c, places
}

func times(n int, durations ...float64) []float64 { return slices.Repeat(durations, n) }

// jittered moves each of n frames by up to so many milliseconds.
func jittered(n int, period, most float64) (durations []float64) {
	rng, last := rand.New(rand.NewPCG(1, 2)), 0.0
	for range n {
		offset := most * rng.Float64()
		durations, last = append(durations, period+offset-last), offset
	}
	return durations
}

func TestTimestampsAreFittedToOneRate(t *testing.T) {
	for name, c := range map[string]struct {
		durations []float64
		rate      float64
		repeats   bool
	}{
		"jitter":             {jittered(300, 33.333, 10), 30, false},
		"heavy jitter":       {jittered(300, 33.333, 30), 30, false},
		"slow jitter":        {jittered(100, 100, 60), 10, false},
		"wandering clock":    {slices.Concat(times(20, 31), times(20, 35.667)), 30, false},
		"pulldown":           {times(100, 33.367, 50.05), 23.976, false},
		"GIF at 30":          {times(10, 30, 30, 40), 30, false},
		"time lapse":         {times(5, 2000), 0.5, false},
		"one frame lost":     {slices.Concat(times(50, 33.333), times(1, 66.667), times(50, 33.333)), 30, true},
		"jitter and a pause": {slices.Concat(jittered(60, 33.333, 10), times(1, 3000), jittered(60, 33.333, 10)), 30, true},
		"slow, with a pause": {slices.Concat(jittered(20, 100, 20), times(1, 1230), jittered(20, 100, 20)), 10, true},
		"idle, then busy":    {slices.Concat(times(40, 1000), times(30, 16.667)), 60, true},
		"two rates":          {slices.Concat(times(90, 33.333), times(90, 41.667)), 30, true},
		"slides":             {[]float64{1000, 2500, 1500, 3000}, 2, true},
		"GIF of many delays": {[]float64{100, 150, 250, 100, 500}, 20, true},
		"long first frame":   {[]float64{2000, 100}, 10, true},
		"pause every third":  {times(4, 100, 100, 1000), 10, true},
	} {
		got, places := play(t, c.durations, 0)
		period := got.rate.Seconds(1)
		if !near(1/period, c.rate) || (len(places) > len(c.durations)) != c.repeats {
			t.Errorf("%s: %d frames for %d at %v, want a rate of %v", name, len(places), len(c.durations), got.rate, c.rate)
			continue
		}
		tolerance, now := min(1.5*period, 0.08), 0.0
		for i, d := range append(c.durations, 0) {
			place := slices.Index(append(places, len(c.durations)), i)
			if place < 0 || math.Abs(float64(place)*period-now) > tolerance {
				t.Errorf("%s: frame %d, of %.3f s, is in place %d at %v", name, i, now, place, got.rate)
				break
			}
			now += d / 1000
		}
	}
}

func TestAPipeKeepsTimeBeyondItsProbe(t *testing.T) {
	for name, c := range map[string]struct {
		rest []float64
		want int
	}{
		"jitter":     {jittered(100, 40, 20), 100},
		"pause":      {[]float64{40, 2000, 40}, 52},
		"faster":     {times(100, 20), 54},
		"clock jump": {[]float64{40, 1e9, 40}, 3},
		"stuck":      {times(20, 0), 20},
	} {
		const probed = 10
		if _, places := play(t, append(times(probed, 40), c.rest...), probed); len(places) != probed+c.want {
			t.Errorf("%s: %d frames, want %d", name, len(places)-probed, c.want)
		}
	}
}

func TestFieldsAreNotFrames(t *testing.T) {
	s := ffmpeg.Stream{Codec: "h264", MeanRate: 25, BaseRate: 50}
	s.Timing = ffmpeg.Timing{Times: []float64{0, 0.02, 0.04, 0.06}, Tick: 1.0 / 90000}
	if got := cadenceOf(s, true); got != (cadence{rate: fps(25, 1)}) {
		t.Errorf("got %+v", got)
	}
}

func FuzzCadence(f *testing.F) {
	f.Add([]byte{10, 10, 0, 200, 10})
	f.Fuzz(func(t *testing.T, data []byte) {
		var durations []float64
		for _, b := range data[:min(len(data), 64)] {
			durations = append(durations, float64(b)*float64(b)/16)
		}
		if _, places := play(t, durations, 0); !slices.IsSorted(places) || len(durations) > 0 && places[0] != 0 {
			t.Errorf("%v gives %v", durations, places)
		}
	})
}
