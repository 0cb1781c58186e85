package cli

import (
	"errors"
	"fmt"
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
	"protect":      append([]string{string(wz.ProtectStereo)}, layout.SchemeNames...),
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
