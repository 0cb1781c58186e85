package multicast

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/internal/lab/xu/blind"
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
	cases   [len(schemes)][]blind.Point
}

// unprotected gives slices as long as those of the rival's protected stream, so that all have one base layer.
func unprotected() wz.Options {
	rivals := container.Header{PacketSize: packetSize, Protection: layout.Protection{Scheme: layout.ReedSolomon}}
	return wz.Options{Layers: layers, PacketSize: rivals.SliceRoom() + container.Overhead}
}

// wynerZiv returns the streams of the first two schemes, and the rate of their base layer.
func wynerZiv(ctx context.Context, b *trial.Bench) (sources [rival]trial.Source, base float64, err error) {
	o := unprotected()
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
	widest, trained := links[len(links)-1], len(baseLosses)/2
	model := widest.dissertation(s, b, baseLosses, baseLosses[trained])
	return append(cases, model.Cases...), func(section *finding.Section) (string, error) {
		verdict := compareClients(s, section, links, baseLosses)
		client, at := fmt.Sprintf("%s at %.0f kb/s", widest.client, widest.kbps), finding.Percent(baseLosses[trained])
		section.Text = append(section.Text, blind.Text, fmt.Sprintf("That coder serves %s alone, with as many planes as fit. "+
			"Its statistics of the damage are for %s of base packets. The rows named wz are the codec itself, with its own concealment.", client, at))
		section.Tables = append(section.Tables, model.Table("The dissertation's coder: gain over FGS + RS for "+client, baseLosses, trained))
		return fmt.Sprintf("%s Take %s, with %s of base packets lost. %s", verdict, client, at, model.Verdict(trained)), nil
	}, nil
}

// plan fills in the link's cases, and returns them all.
func (l *link) plan(s lab.Setup, b *trial.Bench, sources [rival]trial.Source, baseLosses []float64) (all []*trial.Case) {
	for i, source := range sources {
		l.cases[i] = l.sweep(s, b, baseLosses, true)(schemes[i], source)
	}
	l.cases[rival] = l.sweep(s, b, baseLosses, false)(schemes[rival], l.protectedFGS(b))
	for _, points := range l.cases {
		all = append(all, slices.Concat(points...)...)
	}
	return all
}

func (l *link) protectedFGS(b *trial.Bench) trial.Source {
	return b.Refunded(wz.Options{
		Code: wz.CodeFGS, Rate: b.Kbps(int64(l.packets * packetSize)), Loss: l.loss, Protect: wz.ProtectRS, PacketSize: packetSize,
	}).BaseParity(0)
}

func baseChannel(loss float64, seed uint64) channel.Channel {
	return channel.Only(container.RoleBase, channel.Loss(loss, seed))
}

// sweep sends an enhancement by the fountain, or else in the stream's own packets. Each
// case is one transmission, because a receiver makes another stream of each.
func (l *link) sweep(s lab.Setup, b *trial.Bench, baseLosses []float64, byFountain bool) blind.Sweep {
	return func(name string, stream trial.Source) (points []blind.Point) {
		for _, baseLoss := range baseLosses {
			var list blind.Point
			for n := range s.Trials {
				seed := s.Seed + uint64(n)
				source, network := stream, baseChannel(baseLoss, seed)
				if byFountain {
					source = subscribe(stream, l.loss, l.packets, seed)
				} else {
					network = channel.Chain(network, channel.Only(container.RoleEnhancement, channel.Loss(l.loss, ^seed)))
				}
				list = append(list, &trial.Case{
					Bench: b, Name: name, Via: fmt.Sprintln(l.client, l.packets, baseLoss, n), Source: source,
					Link: func(int) channel.Channel { return network },
				})
			}
			points = append(points, list)
		}
		return points
	}
}

// dissertation compares the dissertation's coder with the link's rival. Its syndromes
// fill the packets that are all but sure to arrive, less what each layer wastes.
func (l *link) dissertation(s lab.Setup, b *trial.Bench, baseLosses []float64, trained float64) *blind.Comparison {
	const wasted = 2 * layers // a layer's last packet is part full, and the fountain needs about one more
	o := unprotected()
	o.Code, o.Rate = wz.CodeFGS, l.kbps
	sent := float64(l.packets)
	arriving := int(sent*(1-l.loss) - margin*math.Sqrt(sent*l.loss))
	setting := blind.Setting{
		Bench: b, Jobs: s.Jobs, Name: fmt.Sprintln(b.Name, l.client, l.packets), FGS: b.Encode(o), Budget: max(arriving-wasted, 1) * payload, Tiny: s.Tiny,
		Training: func(seed uint64) channel.Channel { return baseChannel(trained, seed) },
	}
	return setting.Compare(l.sweep(s, b, baseLosses, true), l.sweep(s, b, baseLosses, false), l.protectedFGS(b))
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
				series.Points, row = append(series.Points, t.Merged().PSNR().At(100*baseLosses[j])), append(row, t.Merged().PSNR().Cell())
				lead := t.Merged().Lead(l.cases[rival][j].Merged())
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
