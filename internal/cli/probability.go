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
