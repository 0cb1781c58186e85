package erasure

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
)

// An entry is a case of one of Huo's tables, with its overhead and the code rate
// of each layer: first for separate codes, and then for layer-aware ones.
type entry struct {
	baseShare, target float64
	bursts            bool
	paper             [2][3]float64
}

type overheadTable struct {
	multicast bool
	entries   []entry
	remark    string
}

var table6 = overheadTable{entries: []entry{
	{0.25, 0.99, true, [2][3]float64{{1.68, 0.58, 0.61}, {1.62, 0.89, 0.57}}},
	{0.25, 0.95, true, [2][3]float64{{1.62, 0.60, 0.63}, {1.57, 0.62, 0.62}}},
	{0.25, 0.91, true, [2][3]float64{{1.55, 0.58, 0.70}, {1.48, 0.61, 0.70}}},
	{0.75, 0.99, true, [2][3]float64{{1.67, 0.69, 0.45}, {1.63, 0.89, 0.31}}},
	{0.75, 0.95, true, [2][3]float64{{1.65, 0.70, 0.46}, {1.60, 0.80, 0.40}}},
	{0.75, 0.91, true, [2][3]float64{{1.60, 0.71, 0.50}, {1.58, 0.70, 0.50}}},
}, remark: "Here both layers are spread evenly over the block, so a burst takes the same share of each, and one has little to spare when the other lacks. " +
	"So awareness gains little, and a laxer target lets the enhancement drop its parity. The paper's 3:1 enhancement keeps more parity than its base layer " +
	"even at 91%, so its layers must meet bursts differently. It does not give its order of sending."}

var table7 = overheadTable{multicast: true, entries: []entry{
	{0.25, 0.99, false, [2][3]float64{{1.23, 0.77, 0.84}, {1.18, 0.88, 0.84}}},
	{0.75, 0.99, false, [2][3]float64{{1.23, 0.84, 0.79}, {1.18, 0.88, 0.77}}},
	{0.25, 0.99, true, [2][3]float64{{1.80, 0.55, 0.56}, {1.62, 0.65, 0.61}}},
	{0.75, 0.99, true, [2][3]float64{{1.80, 0.48, 0.66}, {1.62, 0.66, 0.55}}},
}, remark: "Here each layer has its own link. A receiver of the base layer alone gains nothing from awareness, so its own parity must meet its target. " +
	"At 1:3 on the PEC, 10 base packets decode 98% of the time with 2 more and so need 3, a rate of 0.77 with or without awareness. " +
	"The paper's 0.88 needs a larger block, in which separate codes would take less than its 1.23."}

// blocks are the sizes and durations tried. The paper gives neither, and the first is set beside it.
var blocks = []service{{k: 40, seconds: 1}, {k: 20, seconds: 1}, {k: 80, seconds: 1}, {k: 40, seconds: 0.5}, {k: 40, seconds: 2}}

const blockText = "The paper gives neither the packets in a block nor its duration, and the overhead depends on both. The first table has 40 packets in 1 s, " +
	"round values that were picked because they put separate codes near the paper's. So agreement in level proves little, and the gain from awareness is what to compare. " +
	"The second table shows other choices. The search is for an ideal code, as in the paper; re-rs then carries the result through the same losses."

func (e entry) String() string {
	channel := "PEC"
	if e.bursts {
		channel = "GE"
	}
	return fmt.Sprintf("%s, %g:%g, %s", channel, 4*e.baseShare, 4-4*e.baseShare, finding.Percent(e.target))
}

// An allocation is the layers that meet a service's targets, if any do.
type allocation struct {
	Layers  []fec.Layer
	Chances [2]float64 // of the base layer and of both, when re-rs carries them
}

// rates returns the overhead, and the code rate of each layer.
func (a allocation) rates() [3]float64 {
	if a.Layers == nil {
		return [3]float64{math.NaN(), math.NaN(), math.NaN()}
	}
	rate := func(l fec.Layer) float64 { return float64(l.Source) / float64(l.Sent()) }
	return [3]float64{1 / rate(fec.Total(a.Layers)), rate(a.Layers[0]), rate(a.Layers[1])}
}

func (t overheadTable) run(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	var list []jobs.Job[allocation]
	for _, e := range t.entries {
		for _, block := range blocks {
			for _, aware := range []bool{false, true} {
				v := service{block.k, e.baseShare, block.seconds * count(e.bursts), t.multicast, aware, e.target}
				list = append(list, jobs.Job[allocation]{Key: fmt.Sprint(e, block, aware), Do: func(context.Context) (a allocation, _ error) {
					fates := v.fates(s)
					if a.Layers = v.allocate(fates); a.Layers != nil && block == blocks[0] {
						a.Chances = v.carry(s, a.Layers, fates)
					}
					return a, nil
				}})
			}
		}
	}
	results, err := jobs.Run(ctx, s.Jobs, list)
	if err != nil {
		return nil, err
	}
	beside := finding.Table{Title: "Overhead and code rates", Columns: []string{
		"Channel, base to enhancement, target, code", "Overhead, ours", "Overhead, paper", "Base rate, ours", "Base rate, paper",
		"Enhancement rate, ours", "Enhancement rate, paper", "re-rs gives the base, %", "And both, %",
	}}
	others := finding.Table{Title: "Overhead with separate codes, and with layer-aware ones", Columns: []string{"Case"}}
	for _, b := range blocks {
		others.Columns = append(others.Columns, fmt.Sprintf("%d packets in %g s", b.k, b.seconds))
	}
	var gains, published []float64
	for i, e := range t.entries {
		own := results[2*len(blocks)*i:][:2*len(blocks)]
		for aware, name := range []string{"separate", "aware"} {
			ours, paper, chances := own[aware].rates(), e.paper[aware], own[aware].Chances
			rates := finding.Numbers(2, ours[0], paper[0], ours[1], paper[1], ours[2], paper[2])
			beside.Add(fmt.Sprint(e, ", ", name), append(rates, percent(chances[0]), percent(chances[1]))...)
		}
		var cells []finding.Cell
		for pair := range slices.Chunk(own, 2) {
			cells = append(cells, finding.Text(fmt.Sprintf("%.2f, %.2f", pair[0].rates()[0], pair[1].rates()[0])))
		}
		others.Add(e.String(), cells...)
		gains, published = append(gains, own[0].rates()[0]-own[1].rates()[0]), append(published, e.paper[0][0]-e.paper[1][0])
	}
	return &finding.Page{
		Verdict: []string{fmt.Sprintf("Awareness lowers the overhead by %.2f to %.2f, and in the paper by %.2f to %.2f.",
			slices.Min(gains), slices.Max(gains), slices.Min(published), slices.Max(published))},
		Sections: []finding.Section{{Title: "5% loss: independent (PEC), or in bursts of 100 ms (GE)", Text: []string{blockText, t.remark}, Tables: []finding.Table{beside, others}}},
	}, nil
}
