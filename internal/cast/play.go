package cast

import (
	"cmp"
	"context"
	"errors"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cli/output"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/yuv"
)

const (
	// finishTime is how long Play goes on decoding once its context has ended.
	finishTime = 500 * time.Millisecond
	// liveDeadline is the default deadline of a live frame, unless four frames take longer.
	liveDeadline = 500 * time.Millisecond
)

// Play decodes what it receives, and closes the source. It calls open once it
// knows the video's format, and then writes each frame as soon as it is ready.
// The caller closes the writer. Of a stereo stream it writes the left view.
func Play(ctx context.Context, source Source, o ReceiveOptions, open func(yuv.Header) (output.Writer, error)) (Received, error) {
	return receive(ctx, source, o, func(t *timeline, r *Received) error {
		finish, stop := context.WithCancel(context.WithoutCancel(ctx))
		defer stop()
		defer context.AfterFunc(ctx, func() { time.AfterFunc(finishTime, stop) })()
		// Decoding and writing go side by side, so that a viewer that takes frames at their own pace does not hold up the next GOF.
		group, finish := errgroup.WithContext(finish)
		context.AfterFunc(finish, t.stop)
		p := &player{ReceiveOptions: o, ctx: finish, timeline: t}
		p.openScreen = func(h *container.Header) (*screen, error) {
			out, err := open(h.View())
			if err != nil {
				return nil, err
			}
			s := newScreen(out, h, r, o.Progress)
			group.Go(func() error { return s.run(finish) })
			return s, nil
		}
		group.Go(p.run)
		if err := group.Wait(); !errors.Is(err, context.Canceled) {
			return err
		}
		return nil
	})
}

// A player feeds a wz.PacketDecoder, which gets as many layers as there is time for.
type player struct {
	ReceiveOptions
	ctx        context.Context
	timeline   *timeline
	openScreen func(*container.Header) (*screen, error)
	screen     *screen // nil until the first frame
	governor   governor
	last       *yuv.Frame
	now        entry // the latest that has anything to play

	decoder *wz.PacketDecoder // nil between streams
	packets *container.Writer // to the decoder, for whole GOFs; nil if its stream is live
	number  int               // of their next frame

	// The live GOF in play:
	meter           meter
	frames, repeats int
	layers          int
	peak            time.Duration // of its lag
	damage          int           // that the decoder had reported before it
}

func (p *player) run() error {
	defer func() { p.screen.close() }()
	for p.ctx.Err() == nil {
		e := p.timeline.next()
		if first := p.timeline.first; first != nil && first.ExternalBase {
			return wz.ErrNeedSideInfo
		}
		wasLive := p.decoder != nil && p.packets == nil
		if wasLive && (e.live == nil || e.restart) {
			p.decoder.Close()
			if err := cmp.Or(p.showLive(), p.endLiveGOF()); err != nil {
				return err
			}
			p.decoder = nil
		}
		var err error
		switch {
		case e.live != nil:
			p.now = e
			err = p.playLive(e)
		case e.gof != nil:
			p.now = e
			err = p.playGOF(e)
		default:
			return p.repeat(e.Concealed)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *player) deadline() time.Duration {
	if d := p.now.live; d != nil {
		return cmp.Or(p.Deadline, max(liveDeadline, 4*d.Period()))
	}
	return cmp.Or(p.Deadline, max(3*p.now.lasts, time.Second))
}

// lag returns how far the decoder is behind, or the output if that is further.
func (p *player) lag() time.Duration { return max(time.Since(p.now.at), p.screen.lag()) }

func (p *player) newDecoder() (err error) {
	p.decoder, err = wz.NewPacketDecoder(wz.DecodeOptions{Threads: p.Threads, Wait: p.Wait})
	return err
}

// Write gives the decoder a packet.
func (p *player) Write(b []byte) (int, error) { return len(b), p.decoder.Push(b) }

// show queues a frame that is due so long after the latest arrival.
func (p *player) show(s showing, after time.Duration) (err error) {
	if p.screen == nil {
		if p.screen, err = p.openScreen(p.timeline.first); err != nil {
			return err
		}
	}
	s.arrived, s.due, s.deadline = p.now.at, p.now.at.Add(after), p.deadline()
	return p.screen.put(p.ctx, s)
}

// repeat shows the last frame again, in place of so many that were lost.
func (p *player) repeat(frames int) (err error) {
	for ; frames > 0 && err == nil && p.last != nil; frames-- {
		err = p.show(showing{frame: p.last, repeat: true}, 0)
	}
	return err
}

func (p *player) playGOF(e entry) error {
	layers := p.governor.layers(e.Layers, p.lag(), p.deadline())
	if time.Since(e.at) > 2*p.deadline() && p.last != nil {
		return p.repeat(e.Concealed + e.Frames)
	}
	if err := p.repeat(e.Concealed); err != nil {
		return err
	}
	h := &e.gof.Header
	if h.Opens = p.decoder == nil; h.Opens {
		if err := p.newDecoder(); err != nil {
			return err
		}
		p.packets = container.NewWriter(p)
	}
	h.First, h.Closes, p.number = p.number, false, (p.number+h.Frames)%(1<<30)
	if err := p.packets.Write(e.gof); err != nil {
		return err
	}
	p.decoder.SetLayers(layers)
	p.decoder.Flush()
	for i := range e.Frames {
		f, err := p.decoder.Next()
		if f == nil {
			return err
		}
		p.last = f
		if err := p.show(showing{frame: f}, e.lasts*time.Duration(i)/time.Duration(e.Frames)); err != nil {
			return err
		}
	}
	e.Layers, e.Dropped = layers, e.Layers-layers
	return p.show(showing{done: &e.Progress}, 0)
}
