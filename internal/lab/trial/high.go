package trial

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/container/protect"
	"github.com/wz-codec/wz/internal/container/reservoir"
	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/yuv"
)

// HasX264 reports whether FFmpeg is there with x264.
func HasX264(ctx context.Context) bool { return baselayer.X264{}.Check(ctx) == nil }

// High returns the outside reference: x264's High profile at about this rate, in
// closed GOFs of so many frames, with no container.
func (b *Bench) High(kbps float64, gof int) Source {
	encode := func(ctx context.Context) (Stream, error) {
		s := Stream{Form: BareHigh}
		for frames := range slices.Chunk(b.Frames, gof) {
			size := max(int(kbps*125*b.Header.Rate.Seconds(len(frames))), 1)
			g, err := baselayer.X264{High: true}.Encode(ctx, frames, baselayer.Settings{Bytes: size, Video: b.Header})
			if err != nil {
				return s, err
			}
			s.Data = append(s.Data, g.AnnexB()...)
		}
		return s, nil
	}
	return func(ctx context.Context) (Stream, error) {
		return jobs.Once(ctx, b.jobs, fmt.Sprint("high ", b.ID, kbps, gof), encode)
	}
}

// ProtectedHigh returns what Encode does for wz.CodeNone, but with x264's High profile in the
// packets. It takes BaseRate, GOF, PacketSize, Protect, Loss and LossUpTo from o, with no defaults.
func (b *Bench) ProtectedHigh(o wz.Options) Source {
	encode := func(ctx context.Context) (Stream, error) {
		protection, err := layout.ParseProtection(string(o.Protect))
		if err != nil {
			return Stream{}, err
		}
		var data bytes.Buffer
		out, rate := container.NewWriter(&data), reservoir.New(o.BaseRate, false)
		channel := protect.Uniform(o.Loss, o.LossUpTo).Hedged()
		for first := 0; first < len(b.Frames); first += o.GOF {
			end := min(first+o.GOF, len(b.Frames))
			h := container.Header{
				Video: b.Header, First: first, Frames: end - first, Opens: first == 0, Closes: end == len(b.Frames),
				PacketSize: o.PacketSize, Protection: protection, Code: slices.Index(enhance.Codes, string(wz.CodeNone)),
			}
			g, err := fitHigh(ctx, h, b.Frames[first:end], channel, max(rate.Budget(&h), 1))
			if err != nil {
				return Stream{}, err
			}
			rate.Settle(&h, g.Size())
			if err := out.Write(g); err != nil {
				return Stream{}, err
			}
		}
		return Stream{Data: data.Bytes(), Form: PacketHigh}, nil
	}
	return func(ctx context.Context) (Stream, error) {
		return jobs.Once(ctx, b.jobs, fmt.Sprintf("protected high %s %+v", b.ID, o), encode)
	}
}

// fitHigh aims x264 until a GOF has its budget with the parity that the channel calls for,
// as wz's encoder does for a single layer. Parity then takes up what is left.
func fitHigh(ctx context.Context, h container.Header, frames []*yuv.Frame, channel protect.Channel, budget int) (*container.GOF, error) {
	const tries, overrunWeight, closeEnough = 5, 4, 0.015
	room := channel.SingleBytes(h, budget) - h.Size() - h.Frames*container.Overhead/2
	s := baselayer.Settings{Bytes: max(room-room/h.PacketSize*container.Overhead, 1), SliceBytes: h.SliceRoom(), Video: h.Video}
	var best *container.GOF
	var least, previous int
	for range tries {
		coded, err := baselayer.X264{High: true}.Encode(ctx, frames, s)
		if err != nil {
			return nil, err
		}
		h.Params = coded.Params
		g := container.GOF{Header: h, Base: coded.Frames}
		channel.Single(&g, 0)
		size := g.Size()
		if miss := max(overrunWeight*(size-budget), budget-size); best == nil || miss < least {
			best, least = &container.GOF{Header: h, Base: coded.Frames}, miss
		}
		if float64(least) <= closeEnough*float64(budget) || size == previous { // x264 has no nearer size
			break
		}
		previous = size
		s.Bytes = max(int(int64(s.Bytes)*int64(budget-budget/200)/int64(size)), 1)
	}
	channel.Single(best, budget)
	return best, nil
}
