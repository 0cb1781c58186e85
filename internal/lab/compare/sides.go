package compare

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/rendition"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

// A Copier is a codec that makes side information: one of FFmpeg's, or Builtin.
type Copier struct{ rendition.Codec }

// Builtin is the built-in H.264 encoder, which needs no FFmpeg.
var Builtin = Copier{rendition.Codec{Name: "builtin H.264"}}

// ownBase gives the picture that the stream was made for.
var ownBase = Copier{rendition.Codec{Name: "own base layer"}}

// ParseCopier reads the first word of a copier's name.
func ParseCopier(text string) (Copier, error) {
	var names []string
	for _, codec := range append(slices.Clone(rendition.Codecs), Builtin.Codec) {
		name, _, _ := strings.Cut(strings.ToLower(codec.Name), " ")
		if strings.EqualFold(text, name) {
			return Copier{codec}, nil
		}
		names = append(names, name)
	}
	return Copier{}, fmt.Errorf("unknown codec %q: choose from %s", text, strings.Join(names, ", "))
}

// A side is a copy of a clip, aimed so many decibels above its base layer.
type side struct {
	Copier
	offset float64
}

// sides returns the copies of the sweep. The first is the base layer itself.
func (p Plan) sides() (list []side) {
	if len(p.Copiers) == 0 {
		return nil
	}
	list = []side{{Copier: ownBase}}
	for _, c := range p.Copiers {
		for _, offset := range slices.Sorted(slices.Values(p.Offsets)) {
			list = append(list, side{c, offset})
		}
	}
	return list
}

func (d side) String() string {
	if d.Copier == ownBase {
		return d.Name
	}
	return fmt.Sprintf("%s, aimed at %+g dB", d.Name, d.offset)
}

// frames makes the copy. It aims by the base layer's QP and not by its PSNR, because a
// codec's rate factor is like a QP: a hard clip is worse than a typical one at both.
func (d side) frames(ctx context.Context, b *trial.Bench, base wz.Options) ([]*yuv.Frame, error) {
	const typicalPSNR, typicalQP, decibelsPerQP = 35, 32, 0.65
	switch d.Copier {
	case ownBase:
	case Builtin:
		base.BaseEncoder = wz.BaseBuiltin
		base.BaseQP = min(max(base.BaseQP-int(math.Round(d.offset/decibelsPerQP)), 1), 51)
	default:
		made, err := d.Near(ctx, b.Frames, typicalPSNR+decibelsPerQP*float64(typicalQP-base.BaseQP)+d.offset)
		return made.Frames, err
	}
	base.Code = wz.CodeNone
	made, err := b.Played(ctx, b.Encode(base))
	return made.Frames, err
}

// The sweep has wz's default stream, and FGS at the same rate.
var (
	sideSchemes = []Scheme{{Coder: "ldpc"}, {Coder: "fgs"}}
	sideRate    = Rate{Value: 3, Multiple: true}
)

// A sideResult is the PSNR of a copy, and of each scheme over it, as means over the clips.
type sideResult struct{ copy, ours, fgs float64 }

func (s *study) sideResult(side int) sideResult {
	return sideResult{
		copy: s.mean(func(c clipStudy) float64 { return c.sided[side][0].Outcomes[0].SidePSNR }),
		ours: s.mean(func(c clipStudy) float64 { return c.sided[side][0].PSNR().Mean }),
		fgs:  s.mean(func(c clipStudy) float64 { return c.sided[side][1].PSNR().Mean }),
	}
}

func (s *study) sideVerdict() string {
	var copies, ours, fgs []float64
	for i := 1; i < len(s.sides()); i++ {
		r := s.sideResult(i)
		copies, ours, fgs = append(copies, r.copy), append(ours, r.ours-r.copy), append(fgs, r.fgs-r.copy)
	}
	span := func(format string, v []float64) string {
		return strings.Join(slices.Compact([]string{fmt.Sprintf(format, slices.Min(v)), fmt.Sprintf(format, slices.Max(v))}), " to ")
	}
	names := strings.Join(finding.Each(s.Copiers, func(c Copier) string { return c.Name }), ", ")
	own := s.sideResult(0)
	return fmt.Sprintf("Over copies of %s dB that the encoder never saw%s, by %s, wz adds %s dB and FGS %s. Over their own base layer of %.1f dB, they add %+.1f and %+.1f.",
		span("%.1f", copies), s.ofClips(), names, span("%+.1f", ours), span("%+.1f", fgs), own.copy, own.ours-own.copy, own.fgs-own.copy)
}

func (s *study) sideSection() finding.Section {
	section := finding.Section{Title: "Other side information", Text: []string{
		"One wz stream, with its default margin, is decoded over other copies of the clip in place of its base layer (wzdec --side-info). " +
			"FGS of the same rate is added to the same copies. What lies above the diagonal is gained. A copy is aimed only roughly, so its real PSNR is given.",
	}}
	for _, view := range s.views() {
		chart, table := view.sideCurves()
		section.Charts, section.Tables = append(section.Charts, chart), append(section.Tables, table)
	}
	return section
}

func (s *study) sideCurves() (finding.Chart, finding.Table) {
	chart := finding.Chart{Title: "One stream over other copies: " + s.subject(), X: finding.Axis{Label: "Luma PSNR of the copy, dB"}, Y: trial.PSNRAxis}
	column := func(name string, scheme int) string {
		return fmt.Sprintf("%s (%.0f kb/s)", name, s.mean(func(c clipStudy) float64 { return c.sided[0][scheme].Kbps() }))
	}
	table := finding.Table{
		Title:   "PSNR in dB over each copy: " + s.subject(),
		Columns: []string{"Copy", "Alone", column("wz", 0), column("FGS", 1), "Gain of wz", "Gain of FGS"},
	}
	fgs := finding.Series{Name: "FGS over each", Like: "fgs", Style: finding.Markers}
	diagonal := finding.Series{Name: "the copy alone", Style: finding.Dashed}
	sides := s.sides()
	for i, d := range sides {
		r := s.sideResult(i)
		if i == 0 || d.Copier != sides[i-1].Copier {
			chart.Series = append(chart.Series, finding.Series{Name: "wz over " + d.Name})
		}
		ours := &chart.Series[len(chart.Series)-1]
		ours.Points = append(ours.Points, finding.Point{X: r.copy, Y: r.ours})
		fgs.Points = append(fgs.Points, finding.Point{X: r.copy, Y: r.fgs})
		diagonal.Points = append(diagonal.Points, finding.Point{X: r.copy, Y: r.copy})
		table.Add(d.String(), append(finding.Numbers(2, r.copy, r.ours, r.fgs), finding.Signed(r.ours-r.copy), finding.Signed(r.fgs-r.copy))...)
	}
	slices.SortFunc(diagonal.Points, finding.ByX)
	chart.Series = append(chart.Series, fgs, diagonal)
	return chart, table
}
