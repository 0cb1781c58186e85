package bitlevel

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/radio/interlayer"
	"github.com/wz-codec/wz/internal/lab/radio/modem"
)

func TestPartitionRatesAreThoseOfTableXII(t *testing.T) {
	for _, clip := range []paperClip{football, foreman} {
		for i, rateA := range clip.ratesA {
			checks := partitionChecks(perPartition{clip.shareA, 0.1, 0.9 - clip.shareA}, rateA)
			if got := 1 / (1 + checks[h264.PartitionC]); math.Abs(got-clip.ratesBC[i]) > 0.012 {
				t.Errorf("%s, A at %v: B and C have a rate of %.3f, want %v", clip.name, rateA, got, clip.ratesBC[i])
			}
		}
	}
	for _, sizes := range []perPartition{{9, 1, 0}, {1, 0, 0}} {
		for _, rateA := range []float64{0.35, 0.95} {
			c := partitionChecks(sizes, rateA)
			if mean := (c[0]*sizes[0] + c[1]*sizes[1]) / (sizes[0] + sizes[1]); math.Abs(mean-1) > 1e-9 || c[1] < 0 || c[1] > 2 {
				t.Errorf("sizes %v, A at %v: the checks are %v", sizes, rateA, c)
			}
		}
	}
}

func TestDeepFadesAreUnbiased(t *testing.T) {
	const n, x = 100_000, 0.5 // x is a gain, in units of one path's
	// The gain is under x if a Poisson count of mean x reaches the diversity.
	want, term := 1.0, math.Exp(-x)
	for k := range modem.LSSTCDiversity {
		want, term = want-term, term*x/float64(k+1)
	}
	r, got := rand.New(rand.NewPCG(1, 2)), 0.0
	for range n {
		if gain, weight := deepFading.draw(r); math.Pow(10, gain/10) < x*modem.LSSTCPathGain {
			got += weight / n
		}
	}
	if math.Abs(got/want-1) > 0.2 {
		t.Errorf("the chance of a deep fade is %.2g, want %.2g", got, want)
	}
}

func TestBAndCMendA(t *testing.T) {
	lostA := func(separate bool) (lost int) {
		link := sliceLink{perPartition{0.2, 1.2, 1.2}, separate, packetFading}
		for seed := range uint64(60) {
			if link.send(slicePackets{Bytes: [...]int{20, 30, 40}}, -4, rand.New(rand.NewPCG(seed, 0))).lost[h264.PartitionA] {
				lost++
			}
		}
		return lost
	}
	if alone, joint := lostA(true), lostA(false); alone < 10 || 3*joint > alone {
		t.Errorf("A is lost %d times alone, and %d with inter-layer FEC", alone, joint)
	}
}

func TestTheUnionBoundPredictsLosses(t *testing.T) {
	const bytes, packets = 60, 800
	for checks, link := range map[float64]modem.Modem{0.75: rayleighBPSK(9), 1.25: rayleighBPSK(6.5), 1: {QPSK: true, LSSTC: true, SNR: -9}} {
		r, lost := rand.New(rand.NewPCG(3, 4)), 0.0
		for range packets {
			alone := []interlayer.Layer{{Packets: [][]byte{randomPacket(bytes, r)}, Checks: checks}}
			if !passesCRC(separateRSC(link).Send(alone, passesCRC, r)[0][0]) {
				lost++
			}
		}
		want := packets * newUnionBound(link).failure(8*bytes, checks)
		if want < 20 || lost > want+3*math.Sqrt(want) || lost < want/2 {
			t.Errorf("%+v, %v checks: %v packets are lost, and the bound is %.1f", link, checks, lost, want)
		}
	}
}

func TestTheFadedBoundPredictsLosses(t *testing.T) {
	const bytes, packets, ebN0 = 40, 2000, -4
	for _, checks := range []float64{0.4, 1, 1.6} {
		link, lost := sliceLink{perPartition{checks}, true, packetFading}, 0.0
		for seed := range uint64(packets) {
			if link.send(slicePackets{Bytes: [...]int{bytes, 0, 0}}, ebN0, rand.New(rand.NewPCG(seed, 0))).lost[h264.PartitionA] {
				lost++
			}
		}
		if want := packets * packetFailure(ebN0)(8*bytes, checks); want < 20 || lost > want+3*math.Sqrt(want) || lost < want/2 {
			t.Errorf("%v checks: %v packets are lost, and the bound is %.1f", checks, lost, want)
		}
	}
}

func TestOptimalUEPFollowsTheCosts(t *testing.T) {
	even := partitionStake{Packets: 10, Bits: 10_000, Cost: 1}
	if got := optimalChecks(partitionStakes{even, even, even}, 0); got != (perPartition{1, 1, 1}) {
		t.Errorf("equal partitions get %v", got)
	}
	dear := partitionStake{Packets: 10, Bits: 5000, Cost: 20}
	for _, stakes := range []partitionStakes{{dear, even, even}, {dear, even, {}}} {
		got, spare := optimalChecks(stakes, 0), 0.0
		for part, s := range stakes {
			spare += (got[part] - 1) * s.Bits
		}
		if got[h264.PartitionA] < 1.3 || math.Abs(spare) > 1e-6 {
			t.Errorf("%v get %v, which is %.0f bits off the overall rate", stakes, got, spare)
		}
	}
}

func TestAGrowsToAShareOfTheSameBits(t *testing.T) {
	v := partitionedVideo{Slices: []slicePackets{{Bytes: [...]int{40, 560, 0}}, {Frame: 1, Bytes: [...]int{60, 40, 300}}}}
	if got, want := v.withShareOfA(0.55).bits(), (perPartition{4400, 2400, 1200}); got != want {
		t.Errorf("the partitions have %v bits, want %v", got, want)
	}
	if shares, intraFrame := v.shares(); math.Abs(shares[h264.PartitionA]-0.1) > 1e-9 || intraFrame != 0.56 {
		t.Errorf("the video itself now has shares of %v, and %v in the I frame's B", shares, intraFrame)
	}
}

func TestOnlyParityThatMovesCanGuardAnIFrame(t *testing.T) {
	s := costedStream{Middle: [layers]float64{1, 0.1, 0.05}}
	for frame := range 10 {
		for layer, cost := range s.Middle {
			p := costedPacket{Frame: frame, Layer: layer, Bits: 3000, Cost: cost}
			if frame == 0 && layer == 0 {
				p.Bits, p.Cost = 24000, 15
			}
			s.Packets = append(s.Packets, p)
		}
	}
	link := rayleighBPSK(11)
	loss := func(c chooser) float64 {
		checks, spare := c.choose(s, link), 0.0
		for i, p := range s.Packets {
			spare += (checks[i] - 1) * float64(p.Bits)
		}
		if math.Abs(spare) > 10 {
			t.Errorf("%+v is %.0f bits off the overall rate", c, spare)
		}
		return s.expectedLoss(checks, link)
	}
	equal, kept, moved := loss(chooser{equal: true}), loss(chooser{ownCosts: true}), loss(chooser{ownCosts: true, wholeGOF: true})
	if kept >= equal || 3*moved > kept {
		t.Errorf("the expected loss is %.2f dB at equal rates, %.2f within frames and %.2f across them", equal, kept, moved)
	}
}

func TestFallsTo(t *testing.T) {
	curve := []finding.Point{{X: 0, Y: 1}, {X: 2, Y: 0.01}, {X: 4, Y: 0}}
	if got := fallsTo(curve, 0.1); math.Abs(got-1) > 1e-9 || !math.IsNaN(fallsTo(curve, 2)) || !math.IsNaN(fallsTo(curve, 0.001)) {
		t.Errorf("the curve falls to 0.1 at %v, want 1; or it has a crossing that it does not show", got)
	}
}

func TestMultiAntenna(t *testing.T) {
	page, err := Experiments[2].RunTiny(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if rows := page.Sections[0].Tables[0].Rows; *rows[1][1].Value <= *rows[0][1].Value {
		t.Errorf("the layer above adds no information: %v", page.Verdict[0])
	}
	partitions := page.Sections[1]
	clean := *partitions.Tables[0].Rows[0][1].Value
	for _, chart := range partitions.Charts[4:] {
		for _, series := range chart.Series {
			if bad, good := series.Points[0].Y, series.Points[1].Y; bad >= clean || good != clean {
				t.Errorf("%s has %.1f dB on a bad channel and %.1f on a good one, of %.1f", series.Name, bad, good, clean)
			}
		}
	}
	if losses := page.Sections[3].Charts[0].Series; losses[len(losses)-1].Points[0].Y >= losses[0].Points[0].Y {
		t.Errorf("the best rates lose no less than equal ones: %v", losses)
	}
}
