package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/yuv"
)

// A Summary is what a command reports at its end. docs/reference/commands.md lists its fields.
type Summary struct {
	Width  int    `json:"width"`
	Height int    `json:"height"`
	Chroma string `json:"chroma"`
	Depth  int    `json:"depth"`
	FPS    string `json:"fps"`
	Frames int    `json:"frames"`
	Code   string `json:"code,omitempty"`
	Preset string `json:"preset,omitempty"`

	Total       *Size  `json:"total,omitempty"`
	Base        *Size  `json:"base,omitempty"`
	Enhancement *Size  `json:"enhancement,omitempty"`
	Layers      []Size `json:"layers,omitempty"`

	File           *Size   `json:"file,omitempty"` // of one for players, with its container and sound
	BaseProtection *Size   `json:"base_protection,omitempty"`
	Damage         *Damage `json:"damage,omitempty"`

	Quality          // of the only view, or of the left one
	Right   *Quality `json:"right,omitempty"` // only for stereo

	Planes       int      `json:"planes"`
	FailedPlanes int      `json:"failed_planes"`
	Efficiency   *float64 `json:"f,omitempty"`
	Overhead     *float64 `json:"overhead_share,omitempty"`

	Seconds  float64  `json:"seconds,omitempty"`
	Speed    float64  `json:"frames_per_second,omitempty"`
	Warnings []string `json:"warnings,omitempty"`

	format yuv.Format
}

// Quality is what is known of how near a view is to its source.
type Quality struct {
	BasePSNR   *Decibels   `json:"base_psnr,omitempty"`
	PSNR       *Decibels   `json:"psnr,omitempty"`
	FramePSNR  []Decibels  `json:"frame_psnr,omitempty"`
	SSIM       *float64    `json:"ssim,omitempty"`
	WorstFrame *WorstFrame `json:"worst_frame,omitempty"`
}

// A WorstFrame is the one whose luma is furthest from its source.
type WorstFrame struct {
	Number int     `json:"number"` // from 0, among those coded
	PSNR   float64 `json:"psnr"`
}

// A Size is an amount of data, and its rate over the whole video.
type Size struct {
	Bytes int64   `json:"bytes"`
	Kbps  float64 `json:"kbps"`
}

// Damage is a wz.Damage.
type Damage struct {
	LostPackets          int `json:"lost_packets"`
	RepairedPackets      int `json:"repaired_packets"`
	LostHeaders          int `json:"lost_headers"`
	ConcealedMacroblocks int `json:"concealed_macroblocks"`
	FrozenFrames         int `json:"frozen_frames"`
}

// Decibels is the PSNR of each component that a video has.
type Decibels struct {
	Y float64  `json:"y"`
	U *float64 `json:"u,omitempty"`
	V *float64 `json:"v,omitempty"`
}

// lossless stands for an infinite PSNR, which JSON cannot hold.
const lossless = 999

func finite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}

func decibels(frames ...yuv.PSNR) *Decibels {
	var all yuv.PSNR
	for _, f := range frames {
		all.Merge(f)
	}
	plane := func(i int) float64 { return min(all.Plane(i), lossless) }
	return &Decibels{Y: plane(0), U: finite(plane(1)), V: finite(plane(2))}
}

// String gives the components as "Y 35.00  U 40.00  V 41.00 dB".
func (d Decibels) String() string {
	text := func(v float64) string {
		if v == lossless {
			return "  inf"
		}
		return fmt.Sprintf("%5.2f", v)
	}
	if d.U == nil {
		return "Y " + text(d.Y) + " dB"
	}
	return "Y " + text(d.Y) + "  U " + text(*d.U) + "  V " + text(*d.V) + " dB"
}

// NewSummary sums up a report of work that took the given time, or 0 to leave speed out.
func NewSummary(r *wz.Report, elapsed time.Duration) *Summary {
	f := r.Video.Format
	s := &Summary{
		Width: f.Width, Height: f.Height, Chroma: f.Chroma.String(), Depth: f.Depth, FPS: r.Video.Rate.String(),
		Frames: r.Frames, Code: string(r.Code), Preset: string(r.Preset),
		Planes: r.Planes, FailedPlanes: r.FailedPlanes, Warnings: slices.Clone(r.Warnings), format: f,
	}
	if elapsed > 0 {
		s.Seconds, s.Speed = elapsed.Seconds(), float64(r.Frames)/elapsed.Seconds()
	}
	size := func(bytes int64) *Size { return &Size{bytes, r.Video.Rate.Kbps(bytes, r.Frames)} }
	if len(r.Bytes) > 0 {
		var enhancement int64
		for _, bytes := range r.Bytes[1:] {
			s.Layers = append(s.Layers, *size(bytes))
			enhancement += bytes
		}
		s.Base, s.Enhancement, s.Total = size(r.Bytes[0]), size(enhancement), size(r.Bytes[0]+enhancement)
		if r.SyndromeBits > 0 {
			s.Efficiency = finite(float64(r.SyndromeBits) / float64(r.IdealBits))
			s.Overhead = finite(1 - float64(r.SyndromeBits)/8/float64(enhancement))
		}
	}
	if r.BaseProtection > 0 {
		s.BaseProtection = size(r.BaseProtection)
	}
	if r.Damage != (wz.Damage{}) {
		s.Damage = new(Damage(r.Damage))
	}
	if s.Quality = newQuality(r.Frames, r.BasePSNR, r.PSNR, r.SSIM); r.Stereo {
		s.Right = new(newQuality(r.Frames, r.RightBasePSNR, r.RightPSNR, r.RightSSIM))
	}
	return s
}

// AddFile notes the size of a file in which the stream of a report has been embedded.
func (s *Summary) AddFile(name string, r *wz.Report) {
	if info, err := os.Stat(name); err == nil && info.Mode().IsRegular() {
		s.File = &Size{info.Size(), r.Video.Rate.Kbps(info.Size(), r.Frames)}
	}
}

// newQuality leaves out what is not known for every one of the frames.
func newQuality(frames int, base, all []yuv.PSNR, ssim []float64) (q Quality) {
	if len(base) > 0 {
		q.BasePSNR = decibels(base...)
	}
	if len(all) > 0 && len(all) == frames {
		q.PSNR = decibels(all...)
		sum := 0.0
		for i, f := range all {
			frame := decibels(f)
			if q.FramePSNR, sum = append(q.FramePSNR, *frame), sum+ssim[i]; i == 0 || frame.Y < q.WorstFrame.PSNR {
				q.WorstFrame = &WorstFrame{i, frame.Y}
			}
		}
		q.SSIM = finite(sum / float64(frames))
	}
	return q
}

// Print writes the summary to w, as a table or as one line of JSON. A table's
// warnings go to standard error.
func (s *Summary) Print(cmd *cobra.Command, w io.Writer, asJSON bool) error {
	if asJSON {
		return json.NewEncoder(w).Encode(s)
	}
	Warn(cmd, s.Warnings)
	fmt.Fprintf(w, "%d frames of %v at %s frames/s", s.Frames, s.format, s.FPS)
	if s.Right != nil {
		fmt.Fprint(w, ", two views")
	}
	if s.Code != "" {
		fmt.Fprintf(w, ", code %s, preset %s", s.Code, s.Preset)
	}
	fmt.Fprintln(w)
	row := func(name string, size *Size, quality *Decibels) {
		line := ""
		if size != nil {
			line = fmt.Sprintf(" %10d bytes %10.1f kb/s", size.Bytes, size.Kbps)
		}
		if quality != nil {
			line += "   PSNR " + quality.String()
		}
		if line != "" {
			fmt.Fprintf(w, "  %-7s%s\n", name, line)
		}
	}
	row("base", s.Base, s.BasePSNR)
	for i := range s.Layers {
		row(fmt.Sprint("layer ", i+1), &s.Layers[i], nil)
	}
	row("total", s.Total, s.PSNR)
	row("file", s.File, nil)
	if s.Right != nil && s.Right.PSNR != nil {
		fmt.Fprintf(w, "  that is the left view; the right has PSNR %v\n", s.Right.PSNR)
	}
	if p := s.BaseProtection; p != nil {
		fmt.Fprintf(w, "  %d bytes (%.1f kb/s) of the base layer are its protection\n", p.Bytes, p.Kbps)
	}
	if d := s.Damage; d != nil {
		fmt.Fprintf(w, "  lost %d packets and %d GOF headers; repaired %d packets; concealed %d macroblocks and %d whole frames\n",
			d.LostPackets, d.LostHeaders, d.RepairedPackets, d.ConcealedMacroblocks, d.FrozenFrames)
	}
	if s.SSIM != nil {
		fmt.Fprintf(w, "  SSIM %.4f\n", *s.SSIM)
	}
	if f := s.WorstFrame; f != nil {
		fmt.Fprintf(w, "  the worst frame is number %d, with PSNR %v\n", f.Number, Decibels{Y: f.PSNR})
	}
	if s.Planes > 0 {
		fmt.Fprintf(w, "  %d planes, %d failed", s.Planes, s.FailedPlanes)
		if s.Efficiency != nil && s.Overhead != nil {
			fmt.Fprintf(w, "; f = %.3f; %.1f%% of the enhancement is not syndromes", *s.Efficiency, 100**s.Overhead)
		}
		fmt.Fprintln(w)
	}
	if s.Seconds > 0 {
		fmt.Fprintf(w, "  %.2f s, %.1f frames/s\n", s.Seconds, s.Speed)
	}
	return nil
}
