package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/base/colour"
	"github.com/wz-codec/wz/internal/cli/input"
	"github.com/wz-codec/wz/yuv"
)

// InputOptions returns options whose notes go to the command's standard error.
func InputOptions(cmd *cobra.Command) input.Options {
	return input.Options{Note: func(text string) { Note(cmd, text) }}
}

// OpenBeside opens a video that goes with the main one, which has a header and a layout.
// If it is raw, given comes before what its name says, and the main video after.
func OpenBeside(cmd *cobra.Command, name string, given input.Options, h yuv.Header, layout yuv.Layout) (*input.Video, error) {
	o := InputOptions(cmd)
	o.Raw, o.Unconverted, o.Like = given.Raw, given.Unconverted, input.RawOf(h, layout)
	v, err := input.Open(cmd.Context(), name, o)
	if err != nil {
		return nil, err
	}
	for _, conflict := range colour.Conflicts(v.Header(), h) {
		Warn(cmd, []string{fmt.Sprintf("one of %s and the main video has %s; samples are taken as they are", v.Name(), conflict)})
	}
	return v, nil
}

// A parsed is a flag's value, which a function checks and stores.
type parsed struct {
	text string
	set  func(string) error
}

func (p *parsed) String() string { return p.text }
func (p *parsed) Type() string   { return "string" }

func (p *parsed) Set(text string) error {
	p.text = text
	return p.set(text)
}

// RawFlags adds the flags that describe raw input, and its frame rate.
func RawFlags(cmd *cobra.Command, raw *input.Raw) {
	FormatFlags(cmd, raw, "raw input", "its name")
	cmd.Flags().Var(&parsed{set: func(s string) (err error) {
		raw.Rate, err = input.ParseRate(s)
		return err
	}}, "fps", "frame `rate`, such as 25 or 30000/1001 (default: the input's own, or 30)")
}

// FormatFlags adds --size and --pix-fmt. Their help says what they describe, and where their defaults are from.
func FormatFlags(cmd *cobra.Command, raw *input.Raw, what, from string) {
	f := cmd.Flags()
	f.Var(&parsed{set: func(s string) (err error) {
		raw.Width, raw.Height, err = input.ParseSize(s)
		return err
	}}, "size", "frame size of "+what+": `WxH`, cif, qcif or sif (default: from "+from+")")
	f.Var(&parsed{set: func(s string) (err error) {
		raw.Pixels, err = input.ParsePixelFormat(s)
		return err
	}}, "pix-fmt", "pixel format of "+what+", by FFmpeg's `name`, such as yuv420p (default: from "+from+")")
}
