package cast_test

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cast"
	"github.com/wz-codec/wz/internal/cast/casttest"
	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

const (
	all       = gof.MaxLayers
	gofLength = 500 * time.Millisecond
)

// small returns so many GOFs of ten frames, cheap to decode, and their frames.
func small(t testing.TB, gofs int, seed uint32) ([]byte, []*yuv.Frame) {
	stream := casttest.Encode(t, casttest.Video(casttest.Header, 10*gofs, seed), wz.Options{Code: wz.CodeFGS, BaseQP: 20, Rate: 40, Layers: 2, GOF: 10, PacketSize: 100})
	frames, _ := casttest.Decode(t, stream, all)
	return stream, frames
}

func TestEveryKindOfStream(t *testing.T) {
	for name, o := range map[string]wz.Options{
		"ldpc": {}, "fgs": {Code: wz.CodeFGS}, "none": {Code: wz.CodeNone}, "realtime": {Preset: wz.PresetRealtime},
		"protected": {Code: wz.CodeFGS, Loss: 0.1, Rate: 200}, "raptor": {Code: wz.CodeRaptor, Loss: 0.1, Step: 24, PacketSize: 100},
		"layer-aware": {Code: wz.CodeFGS, Loss: 0.1, Rate: 200, Protect: wz.ProtectRERS},
	} {
		t.Run(name, func(t *testing.T) {
			o.GOF = 3
			stream := casttest.Encode(t, casttest.Video(casttest.Header, 5, 1), o)
			want, _ := casttest.Decode(t, stream, all)
			base, _ := casttest.Decode(t, stream, 0)
			synctest.Test(t, func(t *testing.T) {
				var n network
				player, recorder, first := n.host(link{loss: 0.1}), n.host(link{loss: 0.1}), n.host(link{})
				player.options.Wait, first.options.Layers = 2, 0
				player.play(t.Context())
				recorder.record(t.Context(), recorder)
				first.play(t.Context())
				n.send(t.Context(), t, stream, 1, nil)
				casttest.Equal(t, player.frames(t), want)
				casttest.Equal(t, first.frames(t), base)
				got, warnings := casttest.Decode(t, recorder.wait(t), all)
				repacked := o.Loss > 0 || o.Preset == wz.PresetRealtime // A live stream's packets are cut to fit the datagrams.
				if casttest.Equal(t, got, want); len(warnings) > 0 || !repacked && !bytes.Equal(recorder.wait(t), stream) {
					t.Errorf("the recording is not the stream that was sent: %q", warnings)
				}
			})
		})
	}
}

func TestStereoPlaysItsLeftView(t *testing.T) {
	stream := casttest.Encode(t, casttest.Video(casttest.Header, 30, 1), wz.Options{Code: wz.CodeFGS, GOF: 10, Right: casttest.Video(casttest.Header, 30, 2)})
	want, _ := casttest.Decode(t, stream, all)
	synctest.Test(t, func(t *testing.T) {
		var n network
		player, recorder := n.host(link{drop: func(p *wire.Packet) bool { return p.Number == 1 }}).play(t.Context()), n.host(link{})
		recorder.record(t.Context(), recorder)
		n.send(t.Context(), t, stream, 1, nil)
		casttest.Equal(t, player.frames(t), slices.Concat(want[:10], slices.Repeat(want[9:10], 10), want[20:]))
		if !bytes.Equal(recorder.wait(t), stream) || len(player.gofs) != 2 || player.times[1].Sub(player.times[0]) > 3*gofLength {
			t.Errorf("the recording is not the stream that was sent, or the player gave %+v", player.gofs)
		}
	})
}

func TestEnhancementAloneIsRecordedButNotPlayed(t *testing.T) {
	stream := casttest.Encode(t, casttest.Video(casttest.Header, 2, 1), wz.Options{Code: wz.CodeFGS, Base: casttest.Video(casttest.Header, 2, 2), Rate: 50})
	synctest.Test(t, func(t *testing.T) {
		var n network
		player, recorder := n.host(link{}).play(t.Context()), n.host(link{})
		recorder.record(t.Context(), recorder)
		n.send(t.Context(), t, stream, 1, nil)
		if <-player.done; !errors.Is(player.err, wz.ErrNeedSideInfo) || !bytes.Equal(recorder.wait(t), stream) {
			t.Errorf("playing gave %v, or the recording differs", player.err)
		}
	})
}

func TestLateJoinHasAPictureWithinTwoGOFs(t *testing.T) {
	stream, _ := small(t, 4, 1)
	base, _ := casttest.Decode(t, stream, 0)
	for _, key := range []*wire.Key{nil, testKey(t)} {
		synctest.Test(t, func(t *testing.T) {
			n := network{multicast: true}
			var joined []time.Time
			go n.send(t.Context(), t, stream, 1, key)
			for range 8 {
				time.Sleep(gofLength / 8)
				h := n.host(link{})
				h.options.Layers, h.options.Key, joined = 0, key, append(joined, time.Now())
				h.play(t.Context())
			}
			for i, h := range n.hosts {
				got := h.frames(t)
				if casttest.Equal(t, got, base[len(base)-len(got):]); h.times[0].Sub(joined[i]) > 2*gofLength {
					t.Errorf("receiver %d waited %v", i, h.times[0].Sub(joined[i]))
				}
			}
			time.Sleep(gofLength)
		})
	}
}

func TestSenderRestarts(t *testing.T) {
	first, before := small(t, 3, 1)
	second, after := small(t, 2, 2)
	for _, key := range []*wire.Key{nil, testKey(t)} {
		synctest.Test(t, func(t *testing.T) {
			var n network
			player, recorder := n.host(link{}), n.host(link{})
			player.options.Key, recorder.options.Key, recorder.options.Stay = key, key, true
			player.play(t.Context())
			recorder.record(t.Context(), recorder)
			killed, stop := context.WithTimeout(t.Context(), gofLength*29/10)
			defer stop()
			n.send(killed, t, first, 1, key)
			time.Sleep(gofLength)
			n.send(t.Context(), t, second, 1, key)
			casttest.Equal(t, player.frames(t), slices.Concat(before, after))
			n.send(t.Context(), t, second, 1, key)
			got, warnings := casttest.Decode(t, recorder.wait(t), all)
			if casttest.Equal(t, got, slices.Concat(before, after, after)); len(warnings) > 0 {
				t.Error(warnings)
			}
		})
	}
}

func TestAnotherFormatIsSkippedWithAWarning(t *testing.T) {
	stream, want := small(t, 1, 1)
	other := casttest.Header
	other.Format.Width = 32
	narrow := casttest.Encode(t, casttest.Video(other, 4, 1), wz.Options{Code: wz.CodeNone, GOF: 2})
	synctest.Test(t, func(t *testing.T) {
		var n network
		h := n.host(link{})
		h.options.Stay = true
		h.play(t.Context())
		n.send(t.Context(), t, stream, 1, nil)
		n.send(t.Context(), t, narrow, 1, nil)
		casttest.Equal(t, h.frames(t), append(want, slices.Repeat(want[9:], 4)...))
		if len(h.notes) != 1 || !strings.Contains(h.notes[0], "32x48") {
			t.Errorf("notes: %q", h.notes)
		}
	})
}

func TestConcealment(t *testing.T) {
	stream, want := small(t, 5, 1)
	base, _ := casttest.Decode(t, stream, 0)
	synctest.Test(t, func(t *testing.T) {
		var n network
		h := n.host(link{drop: func(p *wire.Packet) bool {
			if p.Count == 0 {
				return false
			}
			source := p.Shape(p.Layer).Source
			return p.Number == 1 || p.Number == 4 || // lost whole
				p.Number == 2 && p.Layer == 1 && p.Index > source/2 || // a prefix of a layer
				p.Number == 3 && p.Layer == 0 && (p.Index >= source || p.Index == source-3) // a gap near the end of the base
		}}).play(t.Context())
		n.send(t.Context(), t, stream, 1, nil)
		got := h.frames(t)
		casttest.Equal(t, got[:20], append(want[:10:10], slices.Repeat(want[9:10], 10)...))
		casttest.Equal(t, got[30:34], want[30:34])
		casttest.Equal(t, got[40:], slices.Repeat(got[39:40], 10))
		source := casttest.Video(casttest.Header, 30, 1)
		original, err := yuv.ReadFrames(source, 30)
		casttest.Check(t, err)
		psnr := func(frames []*yuv.Frame) float64 {
			var sum yuv.PSNR
			for i := 20; i < 30; i++ {
				sum.Add(original[i], frames[i])
			}
			return sum.Plane(0)
		}
		if psnr(got) <= psnr(base) || psnr(got) >= psnr(want) {
			t.Errorf("half a layer gives %.2f dB, between %.2f and %.2f", psnr(got), psnr(base), psnr(want))
		}
		if r := h.received; r.Concealed != 20 || r.Damaged != 2 {
			t.Errorf("%+v", r)
		}
	})
}

func TestInterruptionKeepsWhatArrived(t *testing.T) {
	stream, want := small(t, 3, 1)
	synctest.Test(t, func(t *testing.T) {
		var n network
		ctx, stop := context.WithTimeout(t.Context(), gofLength*19/10)
		defer stop()
		player, recorder := n.host(link{}).play(ctx), n.host(link{})
		recorder.record(ctx, recorder)
		n.send(t.Context(), t, stream, 1, nil)
		casttest.Equal(t, player.frames(t), want[:20])
		got, warnings := casttest.Decode(t, recorder.wait(t), all)
		if casttest.Equal(t, got, want[:20]); len(warnings) > 0 {
			t.Error(warnings)
		}
	})
}

// Which GOFs a slow viewer skips depends on the threads, and on the order of events
// that fall at one instant. Its lag is bounded, and it is kept busy, whatever they are.
func TestSlowViewer(t *testing.T) {
	const laps = 40
	stream, _ := small(t, 1, 1)
	for _, threads := range []int{1, 8} {
		synctest.Test(t, func(t *testing.T) {
			var n network
			paced, slow := n.host(link{write: gofLength / 10}), n.host(link{write: gofLength / 5})
			paced.options.Threads, slow.options.Threads = threads, threads
			paced.play(t.Context())
			slow.play(t.Context())
			n.send(t.Context(), t, stream, laps, nil)
			if paced.wait(t); paced.received.Frames != 10*laps || paced.received.Dropped+paced.received.Concealed > 0 {
				t.Errorf("with %d threads, a viewer that keeps up got %+v", threads, paced.received)
			}
			slow.wait(t)
			r, lag := slow.received, 0.0
			for _, g := range slow.gofs {
				lag = max(lag, g.Lag)
			}
			if r.Frames+r.Skipped != 10*laps || r.Frames < 4*laps || r.Dropped == 0 || r.Concealed > 0 || lag > 8 {
				t.Errorf("with %d threads, a viewer at half speed got %+v, and lagged by %.1f s", threads, r, lag)
			}
		})
	}
}

func TestSenderIsPaced(t *testing.T) {
	stream := layeredGOF(t)
	synctest.Test(t, func(t *testing.T) {
		var n network
		n.send(t.Context(), t, stream, 4, nil)
		var tenths [20]int
		repair := map[string]bool{}
		for _, b := range n.heard {
			p, err := (*wire.Key)(nil).Parse(b)
			if casttest.Check(t, err); p.Count == 0 {
				continue
			}
			if tenths[p.Time*10/wire.Ticks]++; len(b) > layeredSize || repair[string(p.Symbols)] {
				t.Fatalf("%+v is too long, or a repeat", p)
			}
			repair[string(p.Symbols)] = p.Group().Tier > 0
		}
		if low, high := slices.Min(tenths[:]), slices.Max(tenths[:]); high > low*5/4 {
			t.Errorf("packets in each tenth of a second: %v", tenths)
		}
	})
}

func TestLiveVideo(t *testing.T) {
	o := wz.Options{Code: wz.CodeFGS, GOF: 4, BaseEncoder: wz.BaseBuiltin}
	want, _ := casttest.Decode(t, casttest.Encode(t, casttest.Video(casttest.Header, 10, 1), o), all)
	synctest.Test(t, func(t *testing.T) {
		var n network
		h := n.host(link{}).play(t.Context())
		s, err := cast.NewSender(&n, cast.SendOptions{Layers: all, PacketSize: 1200})
		casttest.Check(t, err)
		err = s.SendVideo(t.Context(), o, casttest.Video(casttest.Header, 10, 1))
		casttest.Check(t, errors.Join(err, s.End(t.Context())))
		casttest.Equal(t, h.frames(t), want)
	})
}
