package cli

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

type probability struct{ p *float64 }

// Probability returns a flag that takes a number from 0 to 1, or a percentage.
func Probability(p *float64) pflag.Value { return probability{p} }

func (probability) Type() string { return "probability" }

func (v probability) String() string { return strconv.FormatFloat(*v.p, 'g', -1, 64) }

func (v probability) Set(text string) error {
	number, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	p, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if percent {
		p /= 100
	}
	if valid := err == nil && p >= 0 && p <= 1; !valid {
		return fmt.Errorf("%q is not a probability; write it as 0.05 or as 5%%", text)
	}
	*v.p = p
	return nil
}

type probabilityRange struct{ low, high probability }

// ProbabilityRange returns a flag that takes a probability, or two joined by a
// dash. In 0-30%, both are percentages.
func ProbabilityRange(low, high *float64) pflag.Value {
	return probabilityRange{probability{low}, probability{high}}
}

func (probabilityRange) Type() string { return "range" }

func (v probabilityRange) String() string {
	if *v.low.p == *v.high.p {
		return v.low.String()
	}
	return v.low.String() + "-" + v.high.String()
}

func (v probabilityRange) Set(text string) error {
	if v.low.Set(text) == nil {
		return v.high.Set(text)
	}
	plain := strings.TrimSpace(strings.ReplaceAll(text, "\u2013", "-"))
	for i := range len(plain) {
		low, high := plain[:i], plain[i+1:]
		if strings.HasSuffix(high, "%") && !strings.Contains(low, "%") {
			low += "%"
		}
		if plain[i] == '-' && v.low.Set(low) == nil && v.high.Set(high) == nil && *v.low.p <= *v.high.p {
			return nil
		}
	}
	return fmt.Errorf("%q is not a probability or a rising range of them; write it as 0.1, 10%% or 0-30%%", text)
}
