package compare

import (
	"fmt"
	"slices"

	"github.com/wz-codec/wz/internal/lab/finding"
)

// data returns a row for each transmission, with the flags that make it again.
func (s *study) data() finding.Table {
	t := finding.Table{Columns: []string{
		"clip", "scheme", "target_kbps", "channel", "loss", "trial", "bytes", "kbps", "packets_sent", "packets_arrived",
		"psnr_y", "psnr_u", "psnr_v", "ssim", "planes", "failed_planes", "encode_with", "send_with",
	}}
	count := func(n int) finding.Cell { return finding.Number(float64(n), 0) }
	add := func(e *entry, route string, at point) {
		for i, o := range e.Outcomes {
			t.Rows = append(t.Rows, []finding.Cell{
				finding.Text(e.Bench.Name), finding.Text(e.scheme.String()), finding.Number(e.target, 1),
				finding.Text(route), finding.Number(at.loss, 3), count(i),
				count(int(o.Bytes)), finding.Number(e.Kbps(), 1), count(o.Sent), count(o.Arrived),
				finding.Number(o.PSNR[0], 2), finding.Number(o.PSNR[1], 2), finding.Number(o.PSNR[2], 2), finding.Number(o.SSIM, 4),
				count(o.Planes), count(o.FailedPlanes), finding.Text(e.encodeFlags()), finding.Text(s.channelFlags(at, i)),
			})
		}
	}
	for _, c := range s.clips {
		for _, e := range slices.Concat(c.clean...) {
			add(e, "none", point{})
		}
		for i, r := range s.routes {
			for j, at := range r.points {
				for _, e := range c.lossy[i][j] {
					add(e, r.name, at)
				}
			}
		}
	}
	return t
}

// encodeFlags returns the wzenc command, but for its input and output.
func (e *entry) encodeFlags() string {
	if e.scheme.Coder == Reference {
		return ""
	}
	o := e.options
	flags := fmt.Sprintf("wzenc --frames %d --fps %v --gof %d --packet-size %d --base-encoder %s --code %s --preset %s",
		len(e.Bench.Frames), e.Bench.Header.Rate, o.GOF, o.PacketSize, o.BaseEncoder, o.Code, o.Preset)
	flags += flag("base-qp", o.BaseQP) + flag("base-rate", o.BaseRate) + flag("rate", o.Rate) + flag("base-loss", o.BaseLoss)
	if o.Protect != "" {
		flags += fmt.Sprintf(" --loss %v-%v --protect %s", o.Loss, o.LossUpTo, o.Protect)
	}
	return flags
}

// channelFlags returns the wzlab channel command of a trial, or for a trace where the trial starts.
func (s *study) channelFlags(at point, trial int) string {
	c := at.config
	switch {
	case at.loss == 0:
		return ""
	case c.Trace != nil:
		return fmt.Sprint("the trace from entry ", s.traceStart(at, trial)+1)
	}
	return fmt.Sprintf("wzlab channel --loss %v%s%s --seed %d", c.Loss, flag("burst", c.Burst), flag("only", c.Only), s.Seed+uint64(trial))
}

// flag returns a flag with a space before it, or nothing if its value is zero.
func flag[T int | float64 | string](name string, value T) string {
	if value == *new(T) {
		return ""
	}
	return fmt.Sprintf(" --%s %v", name, value)
}
