package compare

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/wz-codec/wz/internal/lab/finding"
)

// enoughTrials is how many transmissions a figure needs before it is worth quoting.
const enoughTrials = 50

// level is the difference in dB that counts as none.
const level = 0.05

// rateSpread is the ratio of two real rates past which they do not count as equal.
const rateSpread = 1.1

func (s *study) verdict() (sentences []string) {
	if sentence := s.rateVerdict(); sentence != "" {
		sentences = append(sentences, sentence)
	}
	if len(s.Rates) == 1 { // BD-PSNR, which needs more, allows for the real rates
		sentences = append(sentences, s.unequal("with no loss", s.coders(), func(c clipStudy, i int) *entry { return c.clean[i][0] })...)
	}
	for i, r := range s.routes {
		for _, point := range slices.Compact([]int{s.focus(i), len(r.points) - 1}) {
			sentences = append(sentences, s.lossVerdict(i, point))
		}
	}
	if len(s.routes) > 0 {
		sentences = append(sentences, s.unequal("under loss", s.senders(), func(c clipStudy, i int) *entry { return c.lossy[0][0][i] })...)
	}
	if len(s.Copiers) > 0 {
		sentences = append(sentences, s.sideVerdict())
	}
	if len(s.routes) > 0 && s.Trials < enoughTrials {
		sentences = append(sentences, fmt.Sprintf("Loss figures need %d trials or more to catch rare failures, and these have %d.", enoughTrials, s.Trials))
	}
	return sentences
}

// unequal returns a warning if schemes that had one target came out far apart in rate.
func (s *study) unequal(where string, schemes []Scheme, entryOf func(c clipStudy, scheme int) *entry) []string {
	kbps := make([]float64, len(schemes))
	for i := range kbps {
		kbps[i] = s.mean(func(c clipStudy) float64 { return entryOf(c, i).Kbps() })
	}
	most, least := floats.MaxIdx(kbps), floats.MinIdx(kbps)
	if kbps[most] <= rateSpread*kbps[least] {
		return nil
	}
	return []string{fmt.Sprintf("The rates are not equal: %s%s, %s takes %.0f kb/s and %s %.0f. Not every scheme can meet the target, so try another rate or more frames.",
		where, s.ofClips(), schemes[most].label(), kbps[most], schemes[least].label(), kbps[least])}
}

// rateVerdict sets the first Wyner-Ziv coder, or else the first, beside each that is not one, and names the strongest of those.
func (s *study) rateVerdict() string {
	if len(s.Rates) == 0 {
		return ""
	}
	coders := s.coders()
	ours := max(slices.IndexFunc(coders, Scheme.wynerZiv), 0)
	var parts []string
	strongest, least := 0, math.Inf(1)
	for i, other := range coders {
		if i == ours || other.wynerZiv() && slices.ContainsFunc(coders, func(c Scheme) bool { return !c.wynerZiv() }) {
			continue
		}
		lead := s.mean(func(c clipStudy) float64 { return c.lead(ours, i) })
		if lead < least {
			strongest, least = i, lead
		}
		switch {
		case lead >= level:
			parts = append(parts, fmt.Sprintf("%.1f dB better than %v", lead, other.label()))
		case lead <= -level:
			parts = append(parts, fmt.Sprintf("%.1f dB worse than %v", -lead, other.label()))
		default:
			parts = append(parts, "level with "+other.label())
		}
	}
	if parts == nil {
		return ""
	}
	if n := len(parts) - 1; n > 0 {
		parts = []string{strings.Join(parts[:n], ", "), parts[n]}
	}
	outcome := ""
	if coders[ours].wynerZiv() && !coders[strongest].wynerZiv() {
		outcome = "wz is level with"
		if least >= level {
			outcome = "wz wins against"
		} else if least <= -level {
			outcome = "wz loses to"
		}
		outcome += fmt.Sprintf(" the strongest baseline, %s: ", coders[strongest].label())
	}
	return fmt.Sprintf("With no loss and at equal rates%s, %s%s is %s%s.", s.ofClips(), outcome, coders[ours].label(), strings.Join(parts, " and "), caveat(coders))
}

// caveat ends a verdict on schemes that lack the one that a user would pick instead of wz.
func caveat(schemes []Scheme) string {
	if slices.ContainsFunc(schemes, Scheme.IsReference) {
		return ""
	}
	return "; x264 High was not run"
}

// lossVerdict sets the best Wyner-Ziv scheme beside the best baseline.
func (s *study) lossVerdict(route, point int) string {
	r, senders, order := s.routes[route], s.senders(), s.ranking(route, point)
	where := fmt.Sprintf("At %s %s%s", finding.Percent(r.points[point].loss), r.name, s.ofClips())
	describe := func(i int) string {
		return fmt.Sprintf("%s gives %.1f dB", senders[i].label(), finding.Summarise(s.scores(route, point, i)).Mean)
	}
	best := order[0]
	rival := slices.IndexFunc(order, func(i int) bool { return senders[i].wynerZiv() != senders[best].wynerZiv() })
	if rival < 0 {
		return fmt.Sprintf("%s, %s, and no other scheme here does better%s.", where, describe(best), caveat(senders))
	}
	ours, theirs, outcome, unsure := best, order[rival], "wz wins", "wz is ahead"
	if !senders[best].wynerZiv() {
		ours, theirs, outcome, unsure = theirs, ours, "wz loses", "wz is behind"
	}
	leads := s.scores(route, point, ours)
	floats.Sub(leads, s.scores(route, point, theirs))
	if lead := finding.Summarise(leads); len(leads) < 2 && r.points[point].loss > 0 {
		outcome = "one transmission cannot tell"
	} else if math.Abs(lead.Mean) < level {
		outcome = "it is too close to call"
	} else if math.Abs(lead.Mean) < lead.Margin {
		outcome = unsure + ", but the trials vary too much to be sure"
	}
	return fmt.Sprintf("%s, %s: %s, and the best baseline, %s%s.", where, outcome, describe(ours), strings.Replace(describe(theirs), " gives", ",", 1), caveat(senders))
}

func (s *study) nameSection() finding.Section {
	names := finding.Table{Title: "Schemes", Columns: []string{"Name", "Meaning"}}
	name := func(name, meaning string) {
		if !slices.ContainsFunc(names.Rows, func(row []finding.Cell) bool { return row[0].Text == name }) {
			names.Add(name, finding.Text(meaning))
		}
	}
	for _, c := range s.coders() {
		name(c.label(), coders[c.Coder].about)
	}
	for _, scheme := range s.Schemes {
		if scheme.Protect != "" {
			name("with +"+string(scheme.Protect), fmt.Sprintf("packets protected by wzenc --protect %s, for %s loss", scheme.Protect, s.design()))
		}
		if scheme.Repair {
			name("with +repair", fmt.Sprintf("the layers are sized for the loss of %s of base slices (wzenc --base-loss)", finding.Percent(s.High)))
		}
	}
	return finding.Section{Title: "What is compared", Tables: []finding.Table{names}}
}

func (s *study) methodSection() finding.Section {
	clips := finding.Table{Title: "Clips", Columns: []string{"Clip", "Format", "Frames", "Frames/s", "Base layer, kb/s"}}
	for _, c := range s.clips {
		clips.Add(c.Name, finding.Text(c.Header.Format.String()), finding.Number(float64(len(c.Frames)), 0),
			finding.Text(c.Header.Rate.String()), finding.Number(c.base, 1))
	}
	return finding.Section{Title: "Method", Tables: []finding.Table{clips}, Text: []string{
		fmt.Sprintf("Constrained Baseline H.264 comes from the %s encoder, at QP %d in a base layer. Packets have at most %d bytes.", s.Base.BaseEncoder, s.Base.BaseQP, s.Base.PacketSize),
		"A rate is the size of the whole file. Encoders do not hit a rate exactly, so tables give the real one. " +
			"PSNR is of luma, from the mean squared error over all frames. A frame that cannot be played counts as grey.",
	}}
}
