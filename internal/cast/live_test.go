package cast_test

import (
	"cmp"
	"reflect"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cast"
	"github.com/wz-codec/wz/internal/cast/casttest"
	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/yuv"
)

const framePeriod = gofLength / 10

// A camera gives each frame at its time, and notes that.
type camera struct {
	yuv.Source
	taken []time.Time
}

func (c *camera) Read() (*yuv.Frame, error) {
	if len(c.taken) > 0 {
		time.Sleep(time.Until(c.taken[0].Add(time.Duration(len(c.taken)) * framePeriod)))
	}
	c.taken = append(c.taken, time.Now())
	return c.Source.Read()
}

// film sends so many frames of a camera live, and returns when each was taken.
func (n *network) film(t *testing.T, frames int, preset wz.Preset, key *wire.Key) []time.Time {
	c := &camera{Source: casttest.Video(casttest.Header, frames, 1)}
	s, err := cast.NewSender(n, cast.SendOptions{Key: key, Loss: 0.15, Layers: all, PacketSize: 300, Piped: true})
	casttest.Check(t, err)
	casttest.Check(t, s.SendVideo(t.Context(), wz.Options{Preset: preset, GOF: 10}, c))
	casttest.Check(t, s.End(t.Context()))
	return c.taken
}

// On the virtual clock, coding takes no time. So all delay is a wait for something.
func TestLiveDelayInFrames(t *testing.T) {
	const frames = 95
	for _, preset := range []wz.Preset{wz.PresetRealtime, wz.PresetLight} {
		synctest.Test(t, func(t *testing.T) {
			var n network
			clean, lossy, patient, recorder := n.host(link{}), n.host(link{loss: 0.1}), n.host(link{loss: 0.1}), n.host(link{loss: 0.1})
			patient.options.Wait = 4
			recorder.record(t.Context(), recorder)
			for _, h := range n.hosts[:3] {
				h.play(t.Context())
			}
			taken := n.film(t, frames, preset, nil)
			// A frame's packets take up to half of its time, so its delay is counted in whole frames.
			for i, most := range []int{0, 1, 5} {
				h := n.hosts[i]
				var delays []int
				for f := range h.frames(t) {
					delays = append(delays, int(h.shown[f].Sub(taken[f])/framePeriod))
				}
				if slices.Sort(delays); len(delays) != frames || delays[frames/2] > 0 || delays[frames-1] > most {
					t.Errorf("%s, receiver %d: delays of %v frames", preset, i, delays)
				}
			}
			damaged := func(got []*yuv.Frame) (n int) {
				for f, want := range clean.frames(t) {
					if !reflect.DeepEqual(got[f], want) {
						n++
					}
				}
				return n
			}
			// The last frame of a GOF has no later parity to wait for.
			recorded, _ := casttest.Decode(t, recorder.wait(t), all)
			if a, b, c := damaged(lossy.frames(t)), damaged(patient.frames(t)), damaged(recorded); a == 0 || a > frames/6 || max(b, c) > 3 {
				t.Errorf("%s: %d frames are damaged with no wait, %d with one, and %d in a recording", preset, a, b, c)
			}
			loss := 0.0
			for _, g := range lossy.gofs {
				loss += g.Loss / float64(len(lossy.gofs))
			}
			if len(lossy.gofs) != 10 || loss < 0.06 || loss > 0.14 || lossy.received.Dropped > 0 {
				t.Errorf("%s: the lossy receiver reports %+v", preset, lossy.gofs)
			}
		})
	}
}

func TestPictureIsWholeWithinAGOFOfAnOutage(t *testing.T) {
	const frames, outage = 80, int(2 * time.Second / framePeriod)
	synctest.Test(t, func(t *testing.T) {
		var n network
		began := time.Now()
		clean, recorder := n.host(link{}).play(t.Context()), n.host(link{})
		starts := []int{11, 15, 19, 20}
		for _, start := range starts {
			n.host(link{drop: func(*wire.Packet) bool {
				frame := int(time.Since(began) / framePeriod)
				return frame >= start && frame < start+outage
			}}).play(t.Context())
		}
		recorder.link = n.hosts[2].link
		recorder.record(t.Context(), recorder)
		n.film(t, frames, wz.PresetRealtime, nil)
		want := clean.frames(t)
		for i, start := range starts {
			got, whole := n.hosts[2+i].frames(t), (start+outage+9)/10*10
			casttest.Equal(t, got[:start], want[:start])
			casttest.Equal(t, got[whole:], want[whole:])
		}
		recorded, _ := casttest.Decode(t, recorder.wait(t), all)
		casttest.Equal(t, recorded[60:], want[60:])
	})
}

func TestSlowViewerSkipsEvenly(t *testing.T) {
	const frames = 120
	for _, preset := range []wz.Preset{wz.PresetRealtime, wz.PresetPaper} {
		stream := casttest.Encode(t, casttest.Video(casttest.Header, frames, 1), wz.Options{Preset: preset, Code: wz.CodeFGS, GOF: 10})
		source, err := yuv.ReadFrames(casttest.Video(casttest.Header, frames, 1), frames)
		casttest.Check(t, err)
		synctest.Test(t, func(t *testing.T) {
			var n network
			h := n.host(link{write: 2 * framePeriod}).play(t.Context())
			n.send(t.Context(), t, stream, 1, nil)
			var shown []int // the frame of the source that each is nearest to
			for _, f := range h.frames(t) {
				shown = append(shown, slices.Index(source, slices.MaxFunc(source, func(a, b *yuv.Frame) int {
					return cmp.Compare(yuv.Compare(a, f).Plane(0), yuv.Compare(b, f).Plane(0))
				})))
			}
			for i := 1; i < len(shown); i++ {
				if step := shown[i] - shown[i-1]; step < 1 || step > 3 {
					t.Fatalf("%s: a viewer at half speed shows %v", preset, shown)
				}
			}
			if r := h.received; r.Frames+r.Skipped != frames || r.Skipped < frames/4 || r.Dropped == 0 {
				t.Errorf("%s: %+v", preset, r)
			}
		})
	}
}

func TestLiveLapsAndReplays(t *testing.T) {
	live := casttest.Encode(t, casttest.Video(casttest.Header, 13, 1), wz.Options{Preset: wz.PresetRealtime, Code: wz.CodeFGS, GOF: 5})
	other, _ := small(t, 1, 2)
	stream, key := slices.Concat(live, other, live), testKey(t)
	want, _ := casttest.Decode(t, slices.Concat(stream, stream), all)
	for _, multicast := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			n := network{multicast: multicast}
			player, recorder := n.host(link{}), n.host(link{})
			for _, h := range n.hosts {
				h.options.Key, h.options.Bandwidth = key, 1e6
			}
			player.play(t.Context())
			recorder.record(t.Context(), recorder)
			time.AfterFunc(2*time.Second, func() {
				n.mu.Lock()
				defer n.mu.Unlock()
				for _, b := range n.heard {
					player.in <- carried{data: b}
				}
			})
			n.send(t.Context(), t, stream, 2, key)
			got, warnings := casttest.Decode(t, recorder.wait(t), all)
			// A multicast receiver starts with the base layer.
			casttest.Equal(t, got[13:], want[13:])
			if casttest.Equal(t, player.frames(t), got); len(warnings) > 0 || player.received.Ignored == 0 {
				t.Errorf("%q, and %+v", warnings, player.received)
			}
		})
	}
}
