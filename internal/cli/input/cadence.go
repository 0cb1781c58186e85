package input

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

// A cadence is the one frame rate that a movie is coded at, and how well its timestamps keep to it.
type cadence struct {
	rate   yuv.Rate
	timed  bool    // each packet is a frame with a timestamp
	uneven bool    // frames must be repeated to be shown at their times
	clock  float64 // if it is not 0, the stream gave this in place of a frame rate
}

// fallbackRate is that of input that gives none, as in FFmpeg.
var fallbackRate = yuv.Rate{Num: 25, Den: 1}

const (
	// A stream that claims more frames a second than this gives the ticks of its clock.
	maxClaimedRate = 300
	// Timestamps are believed up to this rate, which a high-speed camera may have.
	maxMeasuredRate = 1000.5
	// A frame that lasts pauseFactor times as long as usual is a pause, and not jitter.
	// It is a little under 2, to allow for timestamps rounded to milliseconds.
	pauseFactor = 1.85
	// A picture that is shown so many seconds early or late passes unnoticed, beside sound.
	unnoticed = 0.15
	// coarsePeriod is the longest frame, in seconds, at whose edges any change of picture may be put.
	coarsePeriod = 0.05
	// screenPeriod is the shortest frame, in seconds, that is chosen for the sake of a burst.
	screenPeriod = 1.0 / 60
	// jitterWindow is how many steps it takes for jitter to cancel out.
	jitterWindow = 8
)

// cadenceOf chooses a stream's frame rate.
func cadenceOf(s ffmpeg.Stream, interlaced bool) cadence {
	steps := stepsOf(s)
	c := cadence{timed: len(s.Timing.Times) > 0}
	rate, limit := claimedRate(s), float64(maxClaimedRate)
	if len(steps) > 0 && floats.Sum(steps) > 0 {
		var period float64
		period, c.uneven = choosePeriod(steps, s.Timing.Tick)
		rate, limit = roundRate(1/period, steps, s), maxMeasuredRate
	}
	if interlaced && countsFields(s, rate) {
		rate, c = rate/2, cadence{}
	}
	if rate > limit {
		return cadence{rate: fallbackRate, clock: rate}
	}
	c.rate = cmp.Or(exactRate(rate), fallbackRate)
	return c
}

// claimedRate returns the rate that a stream gives for itself, or 0. In a bare stream FFmpeg may count
// fields, or the rate before pulldown is undone, but the durations of the packets are right. Those that
// it has not worked out yet are as at 25 frames a second.
func claimedRate(s ffmpeg.Stream) float64 {
	rate, durations := cmp.Or(s.BaseRate, s.MeanRate), s.Timing.Durations
	if len(s.Timing.Times) > 0 || rate > maxClaimedRate || min(durations[0], durations[1]) == 0 {
		return rate
	}
	unknown := func(duration float64) bool { return near(duration, fallbackRate.Seconds(1)) && !near(duration*rate, 2) }
	switch {
	case unknown(durations[1]):
		return rate
	case unknown(durations[0]):
		return 1 / durations[1]
	}
	return 2 / (durations[0] + durations[1])
}

// countsFields reports whether a rate of packets is that of H.264 with a packet for each field.
func countsFields(s ffmpeg.Stream, rate float64) bool {
	const lowestFieldRate = 48
	belied := near(rate, 2*s.BaseRate) || near(rate, s.BaseRate) && 0 < s.MeanRate && s.MeanRate < rate/1.5
	return s.Codec == "h264" && rate >= lowestFieldRate && belied
}

// near reports whether two numbers agree as well as FFmpeg's rounded rates can.
func near(a, b float64) bool { return math.Abs(a-b) <= b/100 }

// stepsOf returns how long each frame is shown. Containers are careless of the last
// frame's duration, so that counts only if it makes a difference to the whole.
func stepsOf(s ffmpeg.Stream) (steps []float64) {
	times := s.Timing.Times
	for i := 1; i < len(times); i++ {
		step := times[i] - times[i-1]
		hidden := s.Codec == "vp8" && step < 1.5*s.Timing.Tick && s.Timing.Tick <= 0.001 // an alternate reference frame
		if hidden && len(steps) > 0 {
			steps[len(steps)-1] += step
		} else if !hidden {
			steps = append(steps, step)
		}
	}
	if len(steps) == 0 || !s.Timing.Whole {
		return steps
	}
	last, total := s.Timing.Durations[1], floats.Sum(steps)
	held := last >= pauseFactor*quantile(steps, 0.5) && last >= screenPeriod
	brief := last >= screenPeriod && total/float64(len(steps))-last > max(total/10, unnoticed)
	if held || brief {
		steps = append(steps, last)
	}
	return steps
}

// choosePeriod returns the length of a frame, and whether some steps take more than one.
func choosePeriod(steps []float64, tick float64) (period float64, uneven bool) {
	mean := floats.Sum(steps) / float64(len(steps))
	if isJitter(steps, mean, tick) {
		return mean, false
	}
	period, busy := busyPeriod(steps)
	steady := spread(busy) <= period/4 || len(busy) >= jitterWindow && spread(busy) < period
	if period <= coarsePeriod || steady && period/2 <= unnoticed {
		return period, true
	}
	// Slides, or a GIF with many delays, change off any slow beat. Divide the shortest until they are on it.
	shortest := min(max(slices.Min(busy), screenPeriod), maxPause)
	period = shortest
	for parts := 2.0; period > coarsePeriod && !onGrid(steps, period, tick); parts++ {
		period = shortest / parts
	}
	return period, true
}

// isJitter reports whether frames can be spaced evenly without moving any by much.
func isJitter(steps []float64, mean, tick float64) bool {
	median, longest := quantile(steps, 0.5), slices.Max(steps)
	lacksFrames := longest >= pauseFactor*median && slices.Min(steps) > median/pauseFactor && onGrid(steps, median, tick)
	switch wander := spread(steps); {
	case lacksFrames:
		return false
	case wander <= mean/4 || wander < min(mean, unnoticed):
		return true
	default: // A camera's clock may wander by a few frames.
		return wander <= unnoticed && mean <= coarsePeriod && longest < pauseFactor*quantile(steps, 0.75)
	}
}

// spread returns the seconds between the earliest and the latest of frames, against the even beat that fits them best.
func spread(steps []float64) float64 {
	times, numbers := make([]float64, len(steps)+1), make([]float64, len(steps)+1)
	for i, step := range steps {
		times[i+1], numbers[i+1] = times[i]+step, float64(i+1)
	}
	_, period := stat.LinearRegression(numbers, times, nil, false)
	floats.AddScaled(times, -period, numbers)
	return slices.Max(times) - slices.Min(times)
}

// onGrid reports whether every step is a whole number of periods.
func onGrid(steps []float64, period, tick float64) bool {
	return !slices.ContainsFunc(steps, func(step float64) bool {
		periods := max(math.Round(step/period), 1)
		rounding := min(periods*tick, period/2) // of the period, if it was measured over one step
		if tick > period/20 {
			rounding = 0 // The ticks are the grid.
		}
		return math.Abs(step-periods*period) > period/20+rounding
	})
}

// busyPeriod returns the length of a frame where the video is fastest, so that none need be dropped, and the steps that are like it.
func busyPeriod(steps []float64) (period float64, busy []float64) {
	n := min(jitterWindow, len(steps))
	fastest := math.Inf(1)
	for i := range len(steps) - n + 1 {
		fastest = min(fastest, floats.Sum(steps[i:i+n])/float64(n))
	}
	fastest = max(fastest, min(quantile(steps, 0.5), screenPeriod), 1.0/maxClaimedRate)
	// That is biased by jitter, and by any pause in the window. The mean of all the steps like it is not.
	period = fastest
	for range jitterWindow {
		busy = slices.DeleteFunc(slices.Clone(steps), func(step float64) bool { return step >= pauseFactor*period })
		if floats.Sum(busy) == 0 {
			return fastest, steps
		}
		period = max(floats.Sum(busy)/float64(len(busy)), 1.0/maxClaimedRate)
	}
	if spread(busy) > max(period, unnoticed) { // They are of two rates.
		return min(period, fastest), busy
	}
	return period, busy
}

// roundRate returns a rate that the stream claims, or a round one, if over all the steps it is as good as the one measured.
func roundRate(rate float64, steps []float64, s ffmpeg.Stream) float64 {
	busy := 0.0
	for _, step := range steps {
		if step*rate < pauseFactor {
			busy++
		}
	}
	const mostError = 0.03
	tolerance := min(0.5/busy, mostError+s.Timing.Tick*rate/max(busy, 1)) // half a frame in all
	for _, round := range []float64{s.BaseRate, s.MeanRate, math.Round(rate)} {
		exact := exactRate(round)
		if exact == (yuv.Rate{}) {
			continue
		}
		round = 1 / exact.Seconds(1)
		// A claim has two decimal places, so timestamps that agree with it and among themselves know better.
		refines := math.Abs(round-rate) < 0.005 && slices.Max(steps)-slices.Min(steps) < s.Timing.Tick/2 && round != math.Round(round)
		if refines {
			return rate
		}
		if math.Abs(round/rate-1) <= tolerance {
			return round
		}
	}
	return rate
}

// exactRate returns the fraction that a rate stands for, or zero if it is out of range.
func exactRate(rate float64) yuv.Rate {
	const mostSeconds = 100
	nearest, _ := ParseRate(strconv.FormatFloat(rate, 'f', 3, 64))
	if nearest.Den == 1001 || nearest == (yuv.Rate{}) {
		return nearest
	}
	for seconds := 1.0; seconds <= mostSeconds; seconds++ {
		if frames := math.Round(rate * seconds); frames > 0 && math.Abs(rate*seconds-frames) < 1e-5*frames {
			return yuv.Rate{Num: int(frames), Den: int(seconds)}
		}
	}
	return nearest
}

// quantile returns the value that has the given share of the others below it.
func quantile(values []float64, share float64) float64 {
	return slices.Sorted(slices.Values(values))[int(share*float64(len(values)-1))]
}
