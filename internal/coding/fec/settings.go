package fec

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wz-codec/wz/internal/coding/fec/solve"
)

// settings are the papers' parameters. A list has a value for each layer from the first.
type settings struct {
	method   solve.Method
	separate bool
	symbols  int // the most parts in a symbol, or 0 to choose

	degrees  []string // by window; the last goes on
	c, delta float64  // of the robust soliton distribution

	weights []float64 // of each symbol in a draw; 1 past the end
	gamma   []float64 // the chance of each window; the last layer's has the rest
	rf      []float64 // repeat factors; 1 past the end
	ef      int       // expanding factor
	pairs   float64   // Ω over h

	checks    int // of each LDPC symbol
	diagonals int // of COP3
}

var defaults = settings{degrees: []string{"dense"}, c: 0.03, delta: 0.5, rf: []float64{2}, ef: 2, pairs: 0.5, checks: 7}

// MaxSpec is the most bytes in what Parse takes.
const MaxSpec = 160

// Parse returns the code of a name, or of NAME:key=value:key=value. The values
// of a list are parted by slashes.
func Parse(spec string) (*Code, error) {
	if len(spec) > MaxSpec {
		return nil, fmt.Errorf("a protection with its settings is %d bytes long, but may be at most %d", len(spec), MaxSpec)
	}
	fields := strings.Split(spec, ":")
	i := slices.Index(Names(), fields[0])
	if i < 0 {
		return nil, fmt.Errorf("unknown protection %q: choose from %s", fields[0], strings.Join(Names(), ", "))
	}
	c, seen := &Code{schemes[i], defaults}, map[string]bool{}
	for _, field := range fields[1:] {
		key, value, _ := strings.Cut(field, "=")
		switch keys := strings.Fields(c.keys); {
		case len(keys) == 0:
			return nil, fmt.Errorf("protection %s takes no settings", c.name)
		case !slices.Contains(keys, key):
			return nil, fmt.Errorf("protection %s has no setting %q: choose from %s", c.name, key, strings.Join(keys, ", "))
		case seen[key]:
			return nil, fmt.Errorf("protection %s has %s twice; give it once", c.name, key)
		}
		if err := c.set(key, value); err != nil {
			return nil, fmt.Errorf("protection %s cannot have %s=%q: %w", c.name, key, value, err)
		}
		seen[key] = true
	}
	if seen["c"] || seen["delta"] {
		if !seen["degrees"] {
			c.degrees = []string{"robust"}
		} else if !slices.Contains(c.degrees, "robust") {
			return nil, fmt.Errorf("protection %s has c or delta, which only degrees=robust takes", c.name)
		}
	}
	if len(c.degrees) > 1 && !c.windowed {
		return nil, fmt.Errorf("protection %s has no windows, so give it one distribution of degrees", c.name)
	}
	return c, nil
}

func (s *settings) set(key, value string) (err error) {
	var choice int
	switch key {
	case "decoder":
		choice, err = oneOf(value, "ml", "peeling")
		s.method = []solve.Method{solve.Inactivation, solve.Peeling}[choice]
	case "aware":
		choice, err = oneOf(value, "yes", "no")
		s.separate = choice == 1
	case "diagonals":
		s.diagonals, err = oneOf(value, "no", "yes")
	case "symbols":
		choice, err = oneOf(value, "1", "2", "4", "8", "16")
		s.symbols = 1 << choice
	case "degrees":
		s.degrees, err = list(value, func(name string) (string, error) {
			_, err := oneOf(name, slices.Sorted(maps.Keys(distributions))...)
			return name, err
		})
	case "c":
		s.c, err = number(value, 0.001, 10)
	case "delta":
		s.delta, err = number(value, 1e-6, 1)
	case "pairs":
		s.pairs, err = number(value, 0, 10)
	case "ef":
		s.ef, err = whole(value, 32)
	case "checks":
		s.checks, err = whole(value, 16)
	case "rf":
		s.rf, err = list(value, func(v string) (float64, error) {
			n, err := whole(v, 8)
			return float64(n), err
		})
	case "weights":
		s.weights, err = list(value, func(v string) (float64, error) { return number(v, 0.01, 100) })
	case "gamma":
		left := 1.0
		s.gamma, err = list(value, func(v string) (float64, error) {
			chance, err := number(v, 0, 1)
			left -= chance
			if err == nil && left < -1e-9 {
				err = errors.New("the chances must come to at most 1")
			}
			return chance, err
		})
	}
	return err
}

func oneOf(value string, names ...string) (int, error) {
	if i := slices.Index(names, value); i >= 0 {
		return i, nil
	}
	return 0, fmt.Errorf("choose from %s", strings.Join(names, ", "))
}

func number(value string, low, high float64) (float64, error) {
	if v, err := strconv.ParseFloat(value, 64); err == nil && low <= v && v <= high {
		return v, nil
	}
	return 0, fmt.Errorf("give a number from %v to %v", low, high)
}

func whole(value string, high int) (int, error) {
	if v, err := number(value, 1, float64(high)); err == nil && v == math.Floor(v) {
		return int(v), nil
	}
	return 0, fmt.Errorf("give a whole number from 1 to %d", high)
}

func list[T string | float64](value string, parse func(string) (T, error)) (values []T, err error) {
	for item := range strings.SplitSeq(value, "/") {
		v, err := parse(item)
		if err != nil {
			return nil, err
		}
		values = append(values, v)
	}
	return values, nil
}

// at returns a layer's value in a list, or another past its end.
func at(values []float64, layer int, otherwise float64) float64 {
	if layer < len(values) {
		return values[layer]
	}
	return otherwise
}
