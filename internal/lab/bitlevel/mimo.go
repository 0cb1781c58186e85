package bitlevel

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/radio/convolutional"
	"github.com/wz-codec/wz/internal/lab/radio/interlayer"
	"github.com/wz-codec/wz/internal/lab/radio/modem"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

// A study is one section of huo-mimo. Its verdict and section are ready once its jobs have run.
type study interface {
	plan(*workList)
	verdict() string
	section() finding.Section
}

// lsstc is the link of Table IX, with a fade for each symbol.
var lsstc = modem.Modem{QPSK: true, LSSTC: true}

func multiAntenna(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	studies := []study{&linkStudy{Setup: s}}
	for _, clip := range s.Clips {
		partitions, err := newPartitionStudy(ctx, s, clip)
		if err != nil {
			return nil, err
		}
		quality := newSending(smallGOF(clip, s.Jobs), streams[0])
		studies = append(studies, partitions, &layerStudy{s, quality}, &rateStudy{Setup: s, sending: quality})
	}
	var work workList
	for _, part := range studies {
		part.plan(&work)
	}
	if err := work.run(ctx, s.Jobs); err != nil {
		return nil, err
	}
	return &finding.Page{Verdict: finding.Each(studies, study.verdict), Sections: finding.Each(studies, study.section)}, nil
}

// smallGOF returns the bench of a clip's first GOF, scaled to QCIF as for figure 41 if it is larger.
func smallGOF(clip scene.Clip, r *jobs.Runner) *trial.Bench {
	const width, height, gof = 176, 144, 20
	clip.Frames = clip.Frames[:min(len(clip.Frames), gof)]
	if format := &clip.Header.Format; format.Width*format.Height > width*height {
		format.Width, format.Height = width, height
		clip.Frames = finding.Each(clip.Frames, func(f *yuv.Frame) *yuv.Frame { return baselayer.Scale(f, *format) })
	}
	return trial.NewBench(clip, r)
}

// A linkStudy holds our link to the one figure that Huo gives for his alone.
type linkStudy struct {
	lab.Setup
	information [2]float64 // out of the base layer's decoder: alone, and with the layer above
}

// paperEbN0 is where Huo reads paperAlone and paperJoint.
const paperEbN0 = -8

func (l *linkStudy) plan(work *workList) {
	addJob(work, "link", &l.information, func(context.Context) (information [2]float64, _ error) {
		link, bytes := lsstc, lab.Sized(l.Setup, 20_000, 200)
		link.SNR = codedSNR(paperEbN0)
		for i, separate := range []bool{true, false} {
			r := rand.New(rand.NewPCG(l.Seed, 0))
			layer := func() interlayer.Layer {
				return interlayer.Layer{Packets: [][]byte{randomPacket(bytes, r)}, Checks: meanChecks}
			}
			system := interlayer.System{Code: convolutional.RSC, Modem: link, Separate: separate}
			information[i] = system.Transfer([]interlayer.Layer{layer(), layer()}, 0, 0, r)
		}
		return information, nil
	})
}

func (l *linkStudy) verdict() string {
	return fmt.Sprintf("At %v dB on the multi-antenna link, the RSC decoder puts out %.3f bit alone, and %.3f with inter-layer FEC. Huo has %v and %v.",
		paperEbN0, l.information[0], l.information[1], paperAlone, paperJoint)
}

func (l *linkStudy) section() finding.Section {
	t := finding.Table{Title: fmt.Sprintf("Information out of the RSC decoder at %v dB, with a fade for each symbol (figure 32)", paperEbN0), Columns: []string{"Scheme", "Ours", "Paper"}}
	t.Add("EEP", finding.Numbers(3, l.information[0], paperAlone)...)
	t.Add("EEP-IL", finding.Numbers(3, l.information[1], paperJoint)...)
	return finding.Section{Title: "The link of Table IX", Tables: []finding.Table{t}, Text: []string{
		"Four arrays of four elements send QPSK to four antennas. Huo gives no more than that, so we take two streams under Alamouti's code, " +
			"beams that are steered exactly, and a receiver that knows the channel and parts the streams by zero forcing. " +
			"Eb/N0 counts the energy of all elements together, and nothing is fitted to his figures.",
	}}
}

// A layerStudy is figure 41 on the link of Table IX.
type layerStudy struct {
	lab.Setup
	*sending
}

func (l *layerStudy) plan(work *workList) {
	sweep := lab.Sized(l.Setup, []float64{-8, -7, -6, -5, -4, -3, -2}, []float64{0})
	l.points = make([][]point, len(schemes))
	for i, scheme := range schemes {
		l.points[i] = make([]point, len(sweep))
		for j, ebN0 := range sweep {
			radio := scheme.radio(lsstc, ebN0)
			radio.Equal = radio.Equal || l.Tiny // the tables take seconds to simulate
			addJob(work, fmt.Sprint(l.name, " ", scheme.name, " ", ebN0), &l.points[i][j], func(ctx context.Context) (point, error) {
				return l.transmit(ctx, l.Setup, radio)
			})
		}
	}
}

func (l *layerStudy) section() finding.Section {
	s := l.sending.section("QPSK over the link of Table IX, with a fade for each symbol, where Huo has BPSK and one antenna", l.Trials)
	s.Title += " (figure 41)"
	return s
}
