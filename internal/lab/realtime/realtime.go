// Package realtime reruns Huo's figure 15: ways to spend the same parity on H.264 whose frames cannot wait.
package realtime

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/packet"
	"github.com/wz-codec/wz/internal/container/window"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// Experiments is for wzlab reproduce.
var Experiments = []lab.Experiment{{
	Name: "huo-fig15", Title: "Expanding-window Reed-Solomon, frame by frame", Source: "Huo et al., figure 15",
	MaxClips: lab.AnyNumber, Trials: 200, Run: figure15,
}}

// The paper's loss and parity. It gives no size of packet.
const (
	loss          = 0.05
	parityPercent = 20
	packetSize    = 400
)

// A scheme says which frames' parity follows a frame: those from first on, if any.
type scheme func(frame, frames int) (first int, sends bool)

// subGOFs protects the first frame alone, and then each run of so many after its last.
func subGOFs(length int) scheme {
	return func(frame, frames int) (int, bool) {
		return min(frame, 1) + (frame-1)/length*length, frame%length == 0 || frame == frames-1
	}
}

func expanding(_, _ int) (int, bool)  { return 0, true }
func evenly(frame, _ int) (int, bool) { return frame, true }

var schemes = []scheme{expanding, evenly, subGOFs(2), subGOFs(3), subGOFs(5)}

// A stream is one GOF of H.264, with no protection.
type stream struct {
	clip   scene.Clip
	header [][]byte          // which always arrives
	frames [][]packet.Packet // their slices
	psnr   float64           // with no loss
}

func encode(ctx context.Context, clip scene.Clip, qp int) (*stream, error) {
	clip.Frames = clip.Frames[:min(len(clip.Frames), container.MaxFrames)]
	e, err := wz.NewFrameEncoder(clip.Header, wz.Options{
		Code: wz.CodeNone, Preset: wz.PresetRealtime, BaseQP: qp, PacketSize: packetSize, GOF: len(clip.Frames), Frames: len(clip.Frames), Threads: 1,
	})
	if err != nil {
		return nil, err
	}
	s := &stream{clip: clip, frames: make([][]packet.Packet, len(clip.Frames))}
	for i, f := range clip.Frames {
		packets, err := e.Push(f)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		for _, b := range packets {
			if p, _ := packet.Parse(b); p.Kind == packet.KindBase {
				s.frames[i] = append(s.frames[i], p)
			} else {
				s.header = append(s.header, b)
			}
		}
	}
	s.psnr, err = s.play(s.protect(evenly), func() bool { return false })
	return s, err
}

// protect returns the stream's packets but for its header, with a scheme's parity. Every scheme has as many.
func (s *stream) protect(by scheme) (all [][]byte) {
	var sender window.Sender
	source, parity := 0, 0
	for f, unit := range s.frames {
		packets := sender.Add(slices.Clone(unit))
		source += len(packets)
		if first, sends := by(f, len(s.frames)); sends {
			due := fixed.CeilDiv(source*parityPercent, 100) - parity
			packets, parity = append(packets, sender.Parity(window.Window{FirstFrame: first, LastFrame: f}, due)...), parity+due
		}
		for _, p := range packets {
			p.Tag = unit[0].Tag
			all = append(all, p.AppendTo(nil))
		}
	}
	return all
}

// play returns the luma PSNR of the frames as they are shown, each with no wait for the next.
func (s *stream) play(packets [][]byte, isLost func() bool) (float64, error) {
	d, err := wz.NewPacketDecoder(wz.DecodeOptions{Threads: 1})
	if err != nil {
		return 0, err
	}
	for _, b := range s.header {
		err = cmp.Or(err, d.Push(b))
	}
	var psnr yuv.PSNR
	shown := 0
	show := func() {
		for ; shown < len(s.frames) && err == nil; shown++ {
			var f *yuv.Frame
			if f, err = d.Next(); f == nil {
				return
			}
			psnr.Add(s.clip.Frames[shown], f)
		}
	}
	for _, b := range packets {
		if !isLost() {
			err = cmp.Or(err, d.Push(b))
			show()
		}
	}
	d.Close()
	show()
	return psnr.Plane(0), err
}

// A point is the outcome of one scheme at one QP.
type point struct {
	Kbps, Clean float64
	PSNR        finding.Summary
}

func measure(ctx context.Context, s lab.Setup, clip scene.Clip, qp int) (points []point, _ error) {
	coded, err := encode(ctx, clip, qp)
	if err != nil {
		return nil, err
	}
	for _, by := range schemes {
		packets, outcomes := coded.protect(by), make([]float64, s.Trials)
		for i := range outcomes {
			dice := rand.New(rand.NewPCG(s.Seed+uint64(i), 0))
			if outcomes[i], err = coded.play(packets, func() bool { return dice.Float64() < loss }); cmp.Or(err, ctx.Err()) != nil {
				return nil, cmp.Or(err, ctx.Err())
			}
		}
		size := len(slices.Concat(coded.header...)) + len(slices.Concat(packets...))
		points = append(points, point{coded.clip.Kbps(int64(size)), coded.psnr, finding.Summarise(outcomes)})
	}
	return points, nil
}

func figure15(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	qps := lab.Sized(s, []int{34, 30, 26, 22}, []int{12})
	var list []jobs.Job[[]point]
	for _, clip := range s.Clips {
		for _, qp := range qps {
			list = append(list, jobs.Job[[]point]{Key: fmt.Sprint(clip.Name, " at QP ", qp), Do: func(ctx context.Context) ([]point, error) {
				return measure(ctx, s, clip, qp)
			}})
		}
	}
	results, err := jobs.Run(ctx, s.Jobs, list)
	if err != nil {
		return nil, err
	}
	return s.Conclude(func(clip int, section *finding.Section) (string, error) {
		return conclude(section, qps, results[clip*len(qps):][:len(qps)]), nil
	})
}

func conclude(section *finding.Section, qps []int, results [][]point) string {
	section.Text = []string{
		fmt.Sprintf("One GOF of H.264, in packets of %d bytes, has %d%% more packets as parity, and loses %s of them all. Each frame is shown before the next is used. ", packetSize, parityPercent, finding.Percent(loss)) +
			"With every scheme, what is repaired later still mends the frames that follow. The header always arrives.",
		"The paper's plot has no values in its text, which says that RE-RS beats both Evenly-FEC and dynamic sub-GOP FEC (DSGF). " +
			"It does not say how DSGF chooses its sub-GOPs. So the best of three fixed lengths, chosen after the event, stands in for it.",
	}
	names := []string{"RE-RS", "Sub-GOF FEC", "Evenly-FEC"}
	table := finding.Table{Title: "Luma PSNR in dB", Columns: append([]string{"QP", "kb/s with RE-RS", "No loss"}, names...)}
	series := append(finding.Each(names, func(name string) finding.Series { return finding.Series{Name: name} }), finding.Series{Name: "No loss", Style: finding.Dashed})
	var overSub, overEven, underClean float64
	for i, points := range results {
		ours, even := points[0], points[1]
		sub := slices.MaxFunc(points[2:], func(a, b point) int { return cmp.Compare(a.PSNR.Mean, b.PSNR.Mean) })
		table.Add(fmt.Sprint(qps[i]), finding.Number(ours.Kbps, 0), finding.Number(ours.Clean, 2), ours.PSNR.Cell(), sub.PSNR.Cell(), even.PSNR.Cell())
		for k, p := range []point{ours, sub, even, {Kbps: ours.Kbps, PSNR: finding.Summary{Mean: ours.Clean}}} {
			series[k].Points = append(series[k].Points, p.PSNR.At(p.Kbps))
		}
		n := float64(len(results))
		overSub, overEven, underClean = overSub+(ours.PSNR.Mean-sub.PSNR.Mean)/n, overEven+(ours.PSNR.Mean-even.PSNR.Mean)/n, underClean+(ours.Clean-ours.PSNR.Mean)/n
	}
	section.Tables = []finding.Table{table}
	section.Charts = []finding.Chart{{Title: "Quality against rate", X: finding.Axis{Label: "Rate with parity, kb/s"}, Y: finding.Axis{Label: "Luma PSNR, dB"}, Series: series}}
	return fmt.Sprintf("on average RE-RS has %+.2f dB over sub-GOF FEC and %+.2f over Evenly-FEC, and is %.2f under no loss.", overSub, overEven, underClean)
}
