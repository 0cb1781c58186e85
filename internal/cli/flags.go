package cli

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/enhance"
)

// A number is a numeric flag that is read as decimal. pflag alone takes 0100 for octal.
// One whose usage names its value `kb/s` may have a unit, as in 2M.
type number struct {
	pflag.Value
	unit string // from its usage
}

func (n number) Set(text string) error {
	text = strings.TrimSpace(text)
	if n.unit == "kb/s" {
		kbps, err := ParseBitRate(text)
		if err != nil {
			return err
		}
		text = strconv.FormatFloat(kbps, 'f', -1, 64)
	}
	if n.Type() == "float64" {
		if n.Value.Set(text) != nil {
			return errors.New("give a plain number, such as 2 or 1.5")
		}
		return nil
	}
	sign, digits := "", strings.TrimPrefix(text, "+")
	if rest, negative := strings.CutPrefix(text, "-"); negative {
		sign, digits = "-", rest
	}
	v, err := strconv.ParseUint(digits, 10, 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		return errors.New("give a whole number")
	}
	if err != nil || n.Value.Set(sign+strconv.FormatUint(v, 10)) != nil {
		return errors.New("it is out of range")
	}
	return nil
}

// choices has the values that a shell offers for a flag, in whichever command has it.
var choices = map[string][]string{
	"code":         enhance.Codes,
	"preset":       enhance.Presets,
	"protect":      append([]string{string(wz.ProtectStereo), string(wz.ProtectLive)}, layout.SchemeNames...),
	"base-encoder": {string(wz.BaseAuto), string(wz.BaseBuiltin), string(wz.BaseX264)},
	"size":         {"qcif", "sif", "cif", "4cif", "720p", "1080p", "2160p"},
	"pix-fmt":      {"yuv420p", "yuv422p", "yuv444p", "yuv411p", "gray", "yuv420p10le", "yuv422p10le", "yuv444p10le", "yv12", "nv12", "nv21", "yuyv", "uyvy"},
}

// prepare gives the flags of a command and of those under it their common behaviour.
// completing is whether a shell asks, which would show the marks in their usage.
func prepare(cmd *cobra.Command, completing bool) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		unit, usage := pflag.UnquoteUsage(f)
		if t := f.Value.Type(); t == "int" || t == "uint64" || t == "float64" {
			f.Value = number{f.Value, unit}
		}
		if completing {
			f.Usage = usage
		}
		if values := choices[f.Name]; values != nil {
			_ = cmd.RegisterFlagCompletionFunc(f.Name, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)) // The flag exists.
		}
	})
	for _, sub := range cmd.Commands() {
		prepare(sub, completing)
	}
}

// explainFlag adds a hint to the error of a name that starts with a dash.
func explainFlag(_ *cobra.Command, err error) error {
	if e, ok := errors.AsType[*pflag.NotExistError](err); ok && strings.Contains(e.GetSpecifiedShortnames(), ".") {
		return fmt.Errorf("%w; if that is a file, write it as ./-%s", err, e.GetSpecifiedShortnames())
	}
	return err
}

// Positive refuses flags that were set to 0, which Options would take for "not set".
func Positive(cmd *cobra.Command, flags ...string) error {
	for _, name := range flags {
		if f := cmd.Flags().Lookup(name); f.Changed && f.Value.String() == "0" {
			return Usage(fmt.Errorf("--%s must be more than 0", name))
		}
	}
	return nil
}

// Needs refuses flags that are set without the one that gives them a meaning.
func Needs(cmd *cobra.Command, needed string, flags ...string) error {
	for _, name := range flags {
		if set := cmd.Flags(); set.Changed(name) && !set.Changed(needed) {
			return Usage(fmt.Errorf("--%s needs --%s", name, needed))
		}
	}
	return nil
}

// withUnit matches a decimal number, a prefix, a unit of data and a "per second".
var withUnit = regexp.MustCompile(`^([+-]?(?:\d+\.?\d*|\.\d+))[\s\pZ]*([kKmMgG]?)[\s\pZ]*(?i:(b|bits?|bytes?)(?:ps|/s|/sec)?)?$`)

// exponents has the power of ten that turns each prefix into kilo. Nobody means
// millibits, so m is mega.
var exponents = map[string]string{"": "e-3", "k": "e0", "m": "e3", "g": "e6"}

// ParseBitRate returns a rate in kb/s. A plain number is kb/s already, and any other has
// a decimal prefix or a unit of bits: 500k, 1.5M, 2Mbps, 500 kbit/s.
func ParseBitRate(text string) (kbps float64, err error) {
	text = strings.TrimSpace(text)
	kbps, err = strconv.ParseFloat(text, 64)
	if err == nil {
		return kbps, nil
	}
	if strings.Contains(text, ",") {
		return 0, errors.New("a comma could mark thousands or decimals; write 1500 or 1.5M")
	}
	match := withUnit.FindStringSubmatch(text)
	if match == nil {
		return 0, errors.New("give a number of kb/s, such as 500, or one with a unit, such as 500k or 2Mb/s")
	}
	number, prefix, unit := match[1], strings.ToLower(match[2]), match[3]
	if unit == "B" || strings.HasPrefix(strings.ToLower(unit), "byte") {
		return 0, errors.New("a capital B stands for bytes, but rates are in bits; write kb/s or Mb/s, and multiply by 8 if you meant bytes")
	}
	// Scaling the text keeps 1.1M exactly 1100.
	kbps, err = strconv.ParseFloat(number+exponents[prefix], 64)
	if err != nil {
		return 0, errors.New("it is out of range")
	}
	return kbps, nil
}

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
