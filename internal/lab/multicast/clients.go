package multicast

import (
	"context"
	"fmt"
	"math"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
)

const (
	gof        = 20
	packetSize = payload + container.Overhead
	paperGain  = 3    // dB, at most
	repair     = 0.05 // the share of base slices that the default preset repairs
	margin     = 2    // standard deviations by which a bandwidth is more than its layers need
)

// schemes names the rows of a link: two Wyner-Ziv streams, and last their rival.
var schemes = [...]string{"wz paper", "wz default, with repair", "FGS + RS"}

const rival = len(schemes) - 1

// A link is one client at one bandwidth.
type link struct {
	client  string
	loss    float64 // of the enhancement
	packets int     // of enhancement in the GOF
	kbps    float64 // with the base layer
	cases   [len(schemes)][]transmissions
}

// transmissions are those of a scheme at one loss in the base layer.
type transmissions []*trial.Case

func (t transmissions) psnr() finding.Summary { return t.merged().PSNR() }

func (t transmissions) merged() *trial.Case {
	all := &trial.Case{}
	for _, c := range t {
		all.Outcomes = append(all.Outcomes, c.Outcomes...)
	}
	return all
}

// wynerZiv returns the streams of the first two schemes, and the rate of their base layer.
func wynerZiv(ctx context.Context, b *trial.Bench) (sources [rival]trial.Source, base float64, err error) {
	// Their slices are as long as those of the rival's protected stream, so that all have one base layer.
	rivals := container.Header{PacketSize: packetSize, Protection: layout.Protection{Scheme: layout.ReedSolomon}}
	o := wz.Options{Layers: layers, PacketSize: rivals.SliceRoom() + container.Overhead}
	base, err = b.BaseRate(ctx, o)
	o.Rate, o.Preset = base/2, wz.PresetPaper
	sources[0] = b.Encode(o)
	o.Preset, o.BaseLoss = wz.PresetDefault, repair
	sources[1] = b.Encode(o)
	return sources, base, err
}

func figure16(ctx context.Context, s lab.Setup, whole *trial.Bench) (cases []*trial.Case, _ lab.Conclusion, _ error) {
	b, cuts := whole.First(gof), lab.Sized(s, []int{2, 3, 4}, []int{4})
	baseLosses := lab.Sized(s, []float64{0, 0.01, 0.02, 0.05}, []float64{0, 0.2})
	sources, base, err := wynerZiv(ctx, b)
	if err != nil {
		return nil, nil, err
	}
	var links []*link
	for _, client := range []link{{client: "LC", loss: 0.005}, {client: "HC", loss: 0.1}} {
		for _, cut := range cuts {
			l := client
			for _, source := range sources {
				gofs, err := enhancement(ctx, source)
				if err != nil {
					return nil, nil, err
				}
				l.packets = max(l.packets, enough(gofs[0][:cut], l.loss, margin))
			}
			l.kbps = base + b.Kbps(int64(l.packets*packetSize))
			links, cases = append(links, &l), append(cases, l.plan(s, b, sources, baseLosses)...)
		}
	}
	return cases, func(section *finding.Section) (string, error) {
		return compareClients(s, section, links, baseLosses), nil
	}, nil
}

// plan fills in the link's cases, and returns them all. Each is one transmission,
// because a receiver makes another stream of each.
func (l *link) plan(s lab.Setup, b *trial.Bench, sources [rival]trial.Source, baseLosses []float64) (all []*trial.Case) {
	fgs := b.Refunded(wz.Options{
		Code: wz.CodeFGS, Rate: b.Kbps(int64(l.packets * packetSize)), Loss: l.loss, Protect: wz.ProtectRS, PacketSize: packetSize,
	}).BaseParity(0)
	for i, name := range schemes {
		for _, baseLoss := range baseLosses {
			var list transmissions
			for n := range s.Trials {
				seed := s.Seed + uint64(n)
				source, network := fgs, channel.Only(container.RoleBase, channel.Loss(baseLoss, seed))
				if i == rival {
					network = channel.Chain(network, channel.Only(container.RoleEnhancement, channel.Loss(l.loss, ^seed)))
				} else {
					source = subscribe(sources[i], l.loss, l.packets, seed)
				}
				list = append(list, &trial.Case{
					Bench: b, Name: name, Via: fmt.Sprintln(l.client, l.packets, baseLoss, n), Source: source,
					Link: func(int) channel.Channel { return network },
				})
			}
			l.cases[i], all = append(l.cases[i], list), append(all, list...)
		}
	}
	return all
}

func compareClients(s lab.Setup, section *finding.Section, links []*link, baseLosses []float64) (verdict string) {
	section.Text = []string{
		fmt.Sprintf("The first GOF's base layer is unprotected. Its enhancement reaches low-bandwidth clients (LC) with 0.5%% loss, and high-bandwidth ones (HC) with 10%%. "+
			"Figures are means of %d transmissions. Every scheme gets the same number of packets of %d bytes; that charges the fountain for the header of a .wz packet, "+
			"which is shorter than wzcast's.", s.Trials, packetSize),
		fmt.Sprintf("The Wyner-Ziv streams have half their base layer's rate in four layers, and each is encoded once for all clients, who choose layers by equation 3.3. "+
			"The bandwidths are those for two, three and four layers. As in the paper, the paper preset's syndromes are sized for a whole base layer; "+
			"the default preset's are sized to repair %s of its slices.", finding.Percent(repair)),
		"The paper's rival is one layered multiple-description stream for both kinds of client. Ours is FGS with Reed-Solomon priority encoding, " +
			"designed anew for each client and bandwidth, so it gives nothing up to serve both.",
	}
	columns := append([]string{"Client and scheme"}, finding.Each(baseLosses, finding.Percent)...)
	table := finding.Table{Title: "PSNR in dB by loss in the base layer, with its 95% interval", Columns: columns}
	gains := finding.Table{Title: "Gain over FGS + RS, in dB", Columns: columns}
	least, most := [rival]float64{math.Inf(1), math.Inf(1)}, [rival]float64{math.Inf(-1), math.Inf(-1)}
	for _, l := range links {
		chart := finding.Chart{Title: fmt.Sprintf("%s at %.0f kb/s", l.client, l.kbps), X: finding.Axis{Label: "Base packets lost, %"}, Y: trial.PSNRAxis}
		for i, name := range schemes {
			series, label := finding.Series{Name: name}, finding.Text(chart.Title+", "+name)
			row, gain := []finding.Cell{label}, []finding.Cell{label}
			for j, t := range l.cases[i] {
				series.Points, row = append(series.Points, t.psnr().At(100*baseLosses[j])), append(row, t.psnr().Cell())
				lead := t.merged().Lead(l.cases[rival][j].merged())
				if gain = append(gain, lead.Cell()); i != rival && j > 0 {
					least[i], most[i] = min(least[i], lead.Mean), max(most[i], lead.Mean)
				}
			}
			if chart.Series, table.Rows = append(chart.Series, series), append(table.Rows, row); i != rival {
				gains.Rows = append(gains.Rows, gain)
			}
		}
		section.Charts = append(section.Charts, chart)
	}
	section.Tables = []finding.Table{gains, table}
	return fmt.Sprintf("with loss in the base layer, the paper preset gains %+.2f to %+.2f dB over FGS + RS, and the default preset with repair %+.2f to %+.2f. "+
		"The paper gains up to %d.", least[0], most[0], least[1], most[1], paperGain)
}
