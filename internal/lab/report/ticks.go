package report

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// mostTicks is how many labels fit along a chart on a phone.
const mostTicks = 7

func tick(v float64) plot.Tick {
	return plot.Tick{Value: v, Label: strconv.FormatFloat(v+0, 'g', 7, 64)} // adding 0 drops the sign of -0
}

// linearTicks marks the multiples of 1, 2 or 5 times a power of ten.
func linearTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/mostTicks)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > mostTicks {
			step *= factor
		}
	}
	for i := math.Ceil(low / step); i*step <= high && len(ticks) <= mostTicks; i++ {
		ticks = append(ticks, tick(i*step))
	}
	return ticks
}

// logTicks marks powers of ten: only some over a wide range, and 2 and 5 times each over a narrow one.
func logTicks(low, high float64) (ticks []plot.Tick) {
	decades := math.Log10(high) - math.Log10(low)
	if decades < 0.8 {
		return linearTicks(low, high)
	}
	factors := []float64{1}
	if decades < 2.2 {
		factors = []float64{1, 2, 5}
	}
	for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power += math.Ceil(decades / mostTicks) {
		for _, factor := range factors {
			if v := factor * math.Pow(10, power); low <= v && v <= high {
				ticks = append(ticks, tick(v))
			}
		}
	}
	return ticks
}
