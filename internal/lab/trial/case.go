package trial

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"image"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/cli/output"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// Lossless stands for the PSNR of a picture with no error, so that means stay finite.
const Lossless = 100

// A Case is a stream, sent some times through a channel. Run fills in its Outcomes.
type Case struct {
	Bench *Bench
	// Name tells the stream from the clip's others, and Via the channel from the stream's others.
	Name, Via string
	Source    Source
	Cost      float64 // of decoding it once, where 1 is the default preset; default 1

	Link   func(trial int) channel.Channel // nil for one transmission with no loss
	Trials int

	Receiver Receiver // nil for wz's own decoder; Name must tell it from others

	Outcomes []Outcome
}

// A Receiver is a decoder that only the lab has. It shows frames as Bench.Play does.
// It is also given what was sent, to tell what is missing.
type Receiver func(ctx context.Context, arrived, sent Stream, show func(i int, f *yuv.Frame)) (*wz.Report, error)

// An Outcome is one transmission.
type Outcome struct {
	Bytes         int64 // sent
	Sent, Arrived int   // packets
	Quality
}

// Quality is what a decoder made of a transmission.
type Quality struct {
	PSNR                 [3]float64 // of Y, U and V; NaN for those that the clip lacks
	SSIM                 float64
	FramePSNR, FrameSSIM []float64 // of luma
	SidePSNR             float64   // of the luma of Stream.Side, if there is one

	Planes, FailedPlanes    int
	SyndromeBits, IdealBits int64
}

// encodeCost is about how many decodes an encode is worth.
const encodeCost = 5

// Run carries out every transmission of the cases.
func Run(ctx context.Context, r *jobs.Runner, cases []*Case) error {
	var first, rest []jobs.Job[Outcome] // a stream's first job encodes it, and the longest jobs should start first
	place := map[string][]*Outcome{}
	encoded := map[string]bool{}
	for _, c := range cases {
		c.Outcomes = make([]Outcome, max(c.Trials, 1))
		for i := range c.Outcomes {
			group := c.Bench.ID + " " + c.Name
			job := jobs.Job[Outcome]{
				Key: fmt.Sprintf("%s via %s, trial %d", group, c.Via, i), Group: group, Cost: cmp.Or(c.Cost, 1),
				Do: func(ctx context.Context) (Outcome, error) { return c.transmit(ctx, i) },
			}
			switch place[job.Key] = append(place[job.Key], &c.Outcomes[i]); {
			case len(place[job.Key]) > 1: // as for two clips with the same content
			case encoded[group]:
				rest = append(rest, job)
			default:
				job.Cost *= 1 + encodeCost
				first, encoded[group] = append(first, job), true
			}
		}
	}
	slices.SortStableFunc(first, func(a, b jobs.Job[Outcome]) int { return cmp.Compare(b.Cost, a.Cost) })
	all := append(first, rest...)
	outcomes, err := jobs.Run(ctx, r, all)
	for i, o := range outcomes {
		for _, p := range place[all[i].Key] {
			*p = o
		}
	}
	return err
}

// Send returns what arrives in trial i, and what was sent.
func (c *Case) Send(ctx context.Context, i int) (arrived, sent Stream, tally channel.Tally, err error) {
	if sent, err = c.Source(ctx); err != nil || sent.Form == BareHigh {
		return sent, sent, tally, err
	}
	link := channel.Chain()
	if c.Link != nil {
		link = c.Link(i)
	}
	var out bytes.Buffer
	tally, err = link.Copy(&out, bytes.NewReader(sent.Data))
	return Stream{out.Bytes(), sent.Form, sent.Side}, sent, tally, err
}

func (c *Case) transmit(ctx context.Context, i int) (Outcome, error) {
	arrived, sent, tally, err := c.Send(ctx, i)
	if err != nil {
		return Outcome{}, fmt.Errorf("%s: %w", c.Bench.Name, err)
	}
	side := Digest(scene.Clip{Header: c.Bench.Header, Frames: sent.Side})
	key := fmt.Sprintf("play %s %x %s %s", c.Bench.ID, sha256.Sum256(sent.Data), content(arrived), side)
	if c.Receiver != nil {
		key += " by " + c.Name
	}
	q, err := jobs.Once(ctx, c.Bench.jobs, key, func(ctx context.Context) (Quality, error) { return c.measure(ctx, arrived, sent) })
	return Outcome{sent.Size(), tally.Sent, tally.Arrived, q}, err
}

func (c *Case) play(ctx context.Context, arrived, sent Stream, show func(i int, f *yuv.Frame)) (*wz.Report, error) {
	if c.Receiver != nil {
		return c.Receiver(ctx, arrived, sent, show)
	}
	return c.Bench.Play(ctx, arrived, show)
}

func (c *Case) measure(ctx context.Context, s, sent Stream) (q Quality, err error) {
	b := c.Bench
	var all yuv.PSNR
	report, err := c.play(ctx, s, sent, func(i int, f *yuv.Frame) {
		var ssim yuv.SSIM
		ssim.Add(b.Frames[i], f)
		psnr := yuv.Compare(b.Frames[i], f)
		all.Merge(psnr)
		q.FramePSNR, q.FrameSSIM = append(q.FramePSNR, min(psnr.Plane(0), Lossless)), append(q.FrameSSIM, ssim.Mean())
		q.SSIM += ssim.Mean() / float64(len(b.Frames))
	})
	if err != nil {
		return q, err
	}
	for i := range q.PSNR {
		q.PSNR[i] = min(all.Plane(i), Lossless)
	}
	var side yuv.PSNR
	for i, f := range s.Side {
		side.Add(b.Frames[i], f)
	}
	if s.Side != nil {
		q.SidePSNR = min(side.Plane(0), Lossless)
	}
	q.Planes, q.FailedPlanes = report.Planes, report.FailedPlanes
	q.SyndromeBits, q.IdealBits = report.SyndromeBits, report.IdealBits
	return q, nil
}

// Kbps returns the rate that was sent.
func (c *Case) Kbps() float64 { return c.Bench.Kbps(c.Outcomes[0].Bytes) }

// Over sums up a measure over the transmissions.
func (c *Case) Over(measure func(Outcome) float64) finding.Summary {
	return finding.Summarise(finding.Each(c.Outcomes, measure))
}

// PSNR sums up the luma PSNR of the transmissions.
func (c *Case) PSNR() finding.Summary { return c.Over(lumaPSNR) }

func lumaPSNR(o Outcome) float64 { return o.PSNR[0] }

// RateCell shows the mean PSNR, and the rate after it.
func (c *Case) RateCell() finding.Cell { return RateCell(c.PSNR().At(c.Kbps())) }

// RateCell shows the PSNR of a point on a Curve, and the rate after it.
func RateCell(p finding.Point) finding.Cell {
	return finding.Format(fmt.Sprintf("%%.2f (%.0f)", p.X), p.Y)
}

// Lead sums up c's luma PSNR less another's, trial by trial.
func (c *Case) Lead(other *Case) finding.Summary { return c.LeadBy(lumaPSNR, other) }

// LeadBy is Lead for any measure.
func (c *Case) LeadBy(measure func(Outcome) float64, other *Case) finding.Summary {
	leads := finding.Each(c.Outcomes, measure)
	floats.Sub(leads, finding.Each(other.Outcomes[:len(leads)], measure))
	return finding.Summarise(leads)
}

// ByFrame returns a measure of each frame as a curve, counted from frame 1.
func (c *Case) ByFrame(measure func(Outcome) []float64) (curve []finding.Point) {
	for i := range c.Bench.Frames {
		curve = append(curve, c.Over(func(o Outcome) float64 { return measure(o)[i] }).At(float64(i+1)))
	}
	return curve
}

// Curve returns the PSNR of cases against their rate, as that rises.
func Curve(cases []*Case) []finding.Point {
	curve := finding.Each(cases, func(c *Case) finding.Point { return c.PSNR().At(c.Kbps()) })
	slices.SortFunc(curve, finding.ByX)
	return curve
}

// The axes of most charts.
var (
	RateAxis  = finding.Axis{Label: "Total rate, kb/s"}
	PSNRAxis  = finding.Axis{Label: "Luma PSNR, dB"}
	FrameAxis = finding.Axis{Label: "Frame"}
)

// Ladder returns a stream cut to each number of layers from 0, and FGS encoded
// anew for the size of each, which is the most that it can give.
func (b *Bench) Ladder(name string, o wz.Options, layers int) (ours, fgs []*Case) {
	for n := range layers + 1 {
		cut, rival := b.Encode(o).Layers(n), o
		rival.Code, rival.Preset, rival.Step, rival.Layers = wz.CodeFGS, "", 0, n
		ours = append(ours, &Case{Bench: b, Name: name, Via: fmt.Sprint(n, " layers"), Source: cut})
		if n > 0 {
			cut = b.Match(cut, rival)
		}
		fgs = append(fgs, &Case{Bench: b, Name: name, Via: fmt.Sprint("FGS for ", n, " layers"), Source: cut})
	}
	return ours, fgs
}

// FullError is the luma error, in 8-bit levels, at which an error map is black.
const FullError = 32

// Frame returns one decoded frame of trial i.
func (c *Case) Frame(ctx context.Context, i, frame int) (picked *yuv.Frame, err error) {
	arrived, sent, _, err := c.Send(ctx, i)
	if err != nil {
		return nil, err
	}
	_, err = c.play(ctx, arrived, sent, func(i int, f *yuv.Frame) {
		if i == frame {
			picked = f
		}
	})
	return picked, err
}

// Still shows a frame of a video, and how far its luma is from the original's.
func Still(caption string, video yuv.Header, f, original *yuv.Frame) finding.Still {
	luma := yuv.Format{Width: f.Format.Width, Height: f.Format.Height, Chroma: yuv.Grey, Depth: 8}
	got, want := baselayer.Convert(f, luma).Planes[0].Pix, baselayer.Convert(original, luma).Planes[0].Pix
	errors := image.NewGray(image.Rect(0, 0, luma.Width, luma.Height))
	for i, y := range got {
		miss := int(max(y, want[i]) - min(y, want[i]))
		errors.Pix[i] = uint8(255 - min(miss*255/FullError, 255))
	}
	return finding.Still{Caption: caption, Picture: output.Picture(f, video, false), Error: errors}
}
