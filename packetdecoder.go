package wz

import (
	"cmp"
	"context"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/yuv"
)

// A PacketDecoder takes the packets of one stream, in any order, and gives its frames. It has no clock
// and no goroutine of its own, and is not safe for concurrent use.
//
// A frame that was encoded frame by frame is ready as soon as it is whole, or its parity has made it so. If not, it
// is concealed once DecodeOptions.Wait has passed. What comes for it later still repairs the frames that follow.
// Any other stream gives a GOF at a time, once 64 packets of later GOFs have come, or one of the next but one.
type PacketDecoder struct {
	options      DecodeOptions
	layers       int
	buffer       container.Buffer
	run          *decoding     // nil until the first GOF
	previousBase *yuv.Frame    // the last of the GOF before, for concealment
	live         *liveDecoding // of a GOF that is in play
	ready        []*yuv.Frame
	err          error
}

// NewPacketDecoder returns a PacketDecoder, or an error if the options are invalid.
func NewPacketDecoder(o DecodeOptions) (*PacketDecoder, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	layers := o.layersOf(&container.Header{Layers: gof.MaxLayers})
	return &PacketDecoder{options: o, layers: layers, buffer: container.Buffer{Wait: o.Wait}}, nil
}

// Push takes a packet, and keeps a copy. It passes over one that is corrupt, repeated or too late, and
// fails only on one that it cannot make sense of, after which it can go on. Call Next before 128 MB are waiting.
func (d *PacketDecoder) Push(packet []byte) error { return d.buffer.Push(packet) }

// Flush gives up waiting for the frames of which anything has come. It is for when packets have stopped for a while.
func (d *PacketDecoder) Flush() { d.buffer.Flush() }

// Close says that no more packets will come. Next then gives all that is left.
func (d *PacketDecoder) Close() { d.buffer.Close() }

// SetLayers limits the enhancement layers of the frames to come, for a caller that must keep
// up. 0 is the base layer alone. A higher limit holds from the next GOF on.
func (d *PacketDecoder) SetLayers(layers int) { d.layers = max(0, min(layers, gof.MaxLayers)) }

// Next decodes the next frame, which the caller must not change. It returns nil if none is ready, and io.EOF
// after the last. A frame of which nothing has come is a repeat of the one before. Any error is final.
func (d *PacketDecoder) Next() (*yuv.Frame, error) {
	for len(d.ready) == 0 && d.err == nil {
		layers := d.layers
		if d.live != nil {
			layers = min(layers, d.live.layers)
		}
		turn, err := d.buffer.Next(layers)
		if turn == nil && err == nil {
			return nil, nil
		} else if d.err = err; err == nil {
			d.err = d.play(turn)
		}
	}
	if len(d.ready) == 0 {
		return nil, d.err
	}
	f := d.ready[0]
	d.ready[0], d.ready = nil, d.ready[1:]
	return f, nil
}

// Report sums up the frames that have been decoded, and the GOFs that are done. Its Video describes
// them. It is nil until Next has given a frame.
func (d *PacketDecoder) Report() *Report {
	if d.run == nil {
		return nil
	}
	return d.run.summary(d.buffer.Damage())
}

func (d *PacketDecoder) play(t *container.Turn) (err error) {
	ctx, h := context.Background(), &t.GOF.Header
	if t.From == 0 {
		if err := d.admit(h, t.Lost); err != nil {
			return err
		}
	}
	if h.Live {
		d.run.pool.Do(func() { err = d.playLive(ctx, t) })
		return err
	}
	before := &inbox{lastBase: make(chan *yuv.Frame, 1)}
	before.lastBase <- d.previousBase
	in := d.run.newInbox(ctx, t.GOF, t.Lost, before)
	if err := in.finish(t.GOF); err != nil {
		return err
	}
	var stepErr error
	d.run.pool.Do(func() {
		err = d.run.decodeGOF(ctx, in, func(step par.Step) { stepErr = cmp.Or(stepErr, step()) })
	})
	if err == nil {
		d.previousBase = <-in.lastBase
	}
	return cmp.Or(err, stepErr)
}

// admit starts on a GOF.
func (d *PacketDecoder) admit(h *container.Header, lost int) error {
	if d.run == nil {
		if err := d.options.suit(h); err != nil {
			return err
		}
		d.run = newDecoding(d.options, h, func(f *yuv.Frame) error {
			d.ready = append(d.ready, f)
			return nil
		})
	}
	if h.Opens {
		d.previousBase = nil
	}
	d.run.options.Layers, d.run.options.BaseOnly = d.layers, d.layers == 0
	return d.run.admit(h, lost)
}

func (d *PacketDecoder) playLive(ctx context.Context, t *container.Turn) (err error) {
	if t.From == 0 {
		if err := d.run.repeatLast(t.Lost, 1); err != nil {
			return err
		}
		if d.live, err = d.run.newLiveDecoding(t.GOF, d.previousBase); err != nil {
			return err
		}
	}
	if !t.Done {
		d.live.layers = min(d.live.layers, d.layers)
		return d.live.decode(ctx, t)
	}
	d.run.report.addGOF(t.GOF, d.live.layers, d.live.stats)
	d.previousBase, d.live = d.live.lastBase(), nil
	return nil
}
