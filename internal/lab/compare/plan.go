// Package compare sets wz beside its baselines at equal total rates, over a sweep
// of rates, of losses and of side information.
package compare

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/lab/channel"
)

// A Plan says what to compare.
type Plan struct {
	Schemes []Scheme
	Rates   []Rate // at which each of their coders is tried, unprotected, with no loss

	// Under loss, every scheme has the rate At, and is designed for a loss from Low to High.
	At        Rate
	Low, High float64
	Losses    []float64
	Bursts    []float64 // a sweep of Losses for each mean burst length; 0 is independent loss
	Only      string    // as in channel.Config
	Traces    []Trace
	Trials    int
	Seed      uint64

	// A default stream is decoded over a copy by each of Copiers at each of Offsets, in dB from its base layer.
	Copiers []Copier
	Offsets []float64

	Base wz.Options // BaseQP, BaseEncoder, GOF and PacketSize, all set
}

// A Trace is a recorded pattern of loss.
type Trace struct {
	Name string
	Lost []bool
}

// A Rate is a total rate: in kb/s, or as a multiple of the clip's base layer's.
type Rate struct {
	Value    float64
	Multiple bool
}

// ParseRate reads "800", "1.5M" or "3x".
func ParseRate(text string) (Rate, error) {
	number, multiple := strings.CutSuffix(strings.ToLower(text), "x")
	if multiple {
		v, err := strconv.ParseFloat(number, 64)
		if valid := err == nil && v >= 1 && v <= 100; !valid {
			return Rate{}, fmt.Errorf("%q is not a rate: a multiple of the base layer's is from 1x to 100x", text)
		}
		return Rate{v, true}, nil
	}
	kbps, err := cli.ParseBitRate(text)
	if err != nil {
		return Rate{}, fmt.Errorf("%q is not a rate: %w", text, err)
	}
	if valid := kbps >= 1 && kbps <= 1e7; !valid {
		return Rate{}, fmt.Errorf("%q is not a rate: write a total from 1k to 10G, or from 1x to 100x the base layer's", text)
	}
	return Rate{Value: kbps}, nil
}

func (r Rate) String() string {
	if r.Multiple {
		return fmt.Sprintf("%gx", r.Value)
	}
	return fmt.Sprintf("%g kb/s", r.Value)
}

func (r Rate) kbps(base float64) float64 {
	if r.Multiple {
		return r.Value * base
	}
	return r.Value
}

// Validate reports what, if anything, keeps the plan from running.
func (p Plan) Validate() error {
	routes := p.routes()
	switch {
	case len(p.Schemes) == 0:
		return errors.New("give at least one scheme")
	case len(p.Rates) == 0 && len(routes) == 0 && len(p.Copiers) == 0:
		return errors.New("there is nothing to compare: give rates, side information, or losses and a scheme other than plain x264")
	case len(p.Copiers) > 0 && len(p.Offsets) == 0:
		return errors.New("give at least one offset for the side information")
	}
	for _, s := range p.Schemes {
		if _, err := wz.NewEncoder(s.options(p, 2, 1)); err != nil {
			return fmt.Errorf("scheme %s: %w", s, err)
		}
	}
	for _, r := range routes {
		for _, at := range r.points {
			if _, err := at.config.Channel(); err != nil {
				return err
			}
		}
	}
	return nil
}

// coders returns the schemes' coders, each once and unprotected.
func (p Plan) coders() (list []Scheme) {
	for _, s := range p.Schemes {
		if bare := (Scheme{Coder: s.Coder}); !slices.Contains(list, bare) {
			list = append(list, bare)
		}
	}
	return list
}

// senders returns the schemes that have packets to lose.
func (p Plan) senders() []Scheme {
	return slices.DeleteFunc(slices.Clone(p.Schemes), func(s Scheme) bool { return s == Scheme{Coder: Reference} })
}

// A route is a kind of channel, at one or more rates of loss.
type route struct {
	name   string
	points []point
}

// A point is a channel, but for its seed.
type point struct {
	loss   float64
	config channel.Config
}

func (p Plan) routes() (list []route) {
	if len(p.senders()) == 0 {
		return nil
	}
	part := map[string]string{"base": " of base slices", "enhancement": " of enhancement packets"}[p.Only]
	for _, burst := range p.Bursts {
		r := route{name: "independent loss" + part}
		if burst != 0 {
			r.name = fmt.Sprintf("loss%s in bursts of %g", part, burst)
		}
		for _, loss := range slices.Sorted(slices.Values(p.Losses)) {
			at := point{loss, channel.Config{Only: p.Only, Loss: loss}}
			if loss > 0 {
				at.config.Burst = burst
			}
			r.points = append(r.points, at)
		}
		if r.points != nil {
			list = append(list, r)
		}
	}
	for _, t := range p.Traces {
		lost := len(slices.DeleteFunc(slices.Clone(t.Lost), func(lost bool) bool { return !lost }))
		at := point{float64(lost) / float64(len(t.Lost)), channel.Config{Only: p.Only, Trace: t.Lost}}
		list = append(list, route{"loss" + part + " by trace " + t.Name, []point{at}})
	}
	return list
}

// link returns the channel of each trial. Trials start evenly spaced along a trace.
func (p Plan) link(at point) func(int) channel.Channel {
	return func(i int) channel.Channel {
		c, start := at.config, p.traceStart(at, i)
		c.Seed, c.Trace = p.Seed+uint64(i), slices.Concat(c.Trace[start:], c.Trace[:start])
		link, _ := c.Channel() // Validate has checked it.
		return link
	}
}

func (p Plan) traceStart(at point, trial int) int {
	return int(int64(trial) * int64(len(at.config.Trace)) / int64(p.Trials))
}

// A Setting is a line of an experiment file.
type Setting struct {
	Line        int
	Name, Value string
}

// ReadSettings reads an experiment file: lines of "name = value", where a colon
// will do for the equals sign, and # starts a comment at the start of a word.
func ReadSettings(r io.Reader) (list []Setting, err error) {
	text, err := cli.ReadText(r, 1)
	if err != nil {
		return nil, err
	}
	for i, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(" "+strings.ReplaceAll(line, "\t", " "), " #")
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		end := strings.IndexAny(line, "=:")
		if end < 1 {
			return nil, fmt.Errorf("line %d has %.40q: write name = value, as in trials = 50, and put # before any other text", i+1, line)
		}
		name, value := strings.ToLower(strings.Trim(line[:end], " -\u00a0")), strings.TrimSpace(line[end+1:])
		list = append(list, Setting{i + 1, strings.ReplaceAll(name, "_", "-"), strings.Trim(value, `"'“”‘’`)})
	}
	if list == nil {
		return nil, errors.New("it has no settings: write lines such as trials = 50")
	}
	return list, nil
}
