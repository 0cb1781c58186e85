package cli

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/input"
	"github.com/wz-codec/wz/yuv"
)

// InputOptions returns options whose notes go to the command's standard error.
func InputOptions(cmd *cobra.Command) input.Options {
	return input.Options{Note: func(text string) { Note(cmd, text) }}
}

// OpenBeside opens a video that goes with the main one, which h describes.
func OpenBeside(cmd *cobra.Command, name string, h yuv.Header) (*input.Video, error) {
	o := InputOptions(cmd)
	o.Like = &h
	return input.Open(cmd.Context(), name, o)
}

// NewVideoWriter writes raw video if the name ends in .yuv, and otherwise Y4M.
func NewVideoWriter(w io.Writer, name string, h yuv.Header) (*yuv.Writer, error) {
	if strings.EqualFold(filepath.Ext(name), ".yuv") {
		return yuv.NewRawWriter(w, h.Format), nil
	}
	return yuv.NewY4MWriter(w, h)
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

// RawFlags adds the flags that describe raw input.
func RawFlags(cmd *cobra.Command, raw *input.Raw) {
	f := cmd.Flags()
	f.Var(&parsed{set: func(s string) (err error) {
		raw.Width, raw.Height, err = input.ParseSize(s)
		return err
	}}, "size", "frame size of raw input: `WxH`, cif, qcif or sif (default: from its name)")
	f.Var(&parsed{set: func(s string) (err error) {
		raw.Rate, err = input.ParseRate(s)
		return err
	}}, "fps", "frame `rate`, such as 25 or 30000/1001 (default: the input's own, or 30)")
	f.Var(&parsed{set: func(s string) (err error) {
		raw.Pixels, err = input.ParsePixelFormat(s)
		return err
	}}, "pix-fmt", "pixel format of raw input, by FFmpeg's `name` (default: from its name, or yuv420p)")
}
