package wz

import (
	"context"
	"errors"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// An inbox passes one GOF from the goroutine that reads packets to the one that
// decodes it. Its getters wait for what they return, and return nil once ctx ends.
type inbox struct {
	ctx      context.Context
	gof      *container.GOF
	arrived  map[container.Slot]chan struct{} // each is closed when its unit is in gof
	begun    []chan struct{}                  // each is closed when its frame's side information is in
	full     chan struct{}                    // closed when all is
	final    *container.GOF                   // as it turned out, once that is so
	framesIn int                              // those that have begun

	side       []gof.SideInfo // frames given in place of the base layer
	nextSide   func(*container.Header) (gof.SideInfo, error)
	lostBefore int // frames lost between the GOF before and this one

	concealed int // macroblocks of the side information

	// The last base frames of the GOF before and of this one, for concealment.
	baseBefore, lastBase chan *yuv.Frame
}

func (d *decoding) newInbox(ctx context.Context, g *container.GOF, lostBefore int, before *inbox) *inbox {
	in := &inbox{
		ctx: ctx, gof: g, arrived: map[container.Slot]chan struct{}{}, full: make(chan struct{}),
		nextSide: d.nextSide, lostBefore: lostBefore, lastBase: make(chan *yuv.Frame, 1),
	}
	for _, s := range g.Header.Slots() {
		in.arrived[s] = make(chan struct{})
	}
	for range g.Header.Frames {
		in.begun = append(in.begun, make(chan struct{}))
	}
	if d.options.SideInfo != nil {
		in.side = make([]gof.SideInfo, g.Header.Frames)
	}
	if before != nil && !g.Header.Opens {
		in.baseBefore = before.lastBase
	}
	return in
}

func (in *inbox) fill(r *container.Reader) error {
	final, err := r.ReadUnits(in.gof, func(s container.Slot) error {
		close(in.arrived[s])
		return in.begin(s.Index + 1)
	})
	if err != nil {
		return err
	}
	return in.finish(final)
}

// begin lets the decoder have the frames before one. It reads their side information only now, as a live GOF may end early.
func (in *inbox) begin(frames int) (err error) {
	for ; in.framesIn < frames; in.framesIn++ {
		if in.side != nil {
			if in.side[in.framesIn], err = in.nextSide(&in.gof.Header); err != nil {
				return err
			}
		}
		close(in.begun[in.framesIn])
	}
	return nil
}

// finish says that no more will come.
func (in *inbox) finish(final *container.GOF) error {
	if err := in.begin(final.Header.Frames); err != nil {
		return err
	}
	in.final = final
	close(in.full)
	return nil
}

// wait reports whether an event has come, or else all that will.
func (in *inbox) wait(event chan struct{}) bool {
	select {
	case <-event:
	case <-in.full:
	case <-in.ctx.Done():
		return false
	}
	return true
}

// errEnded stops the decoder of a live GOF that has fewer frames than its header.
var errEnded = errors.New("the GOF has ended")

// await waits for a frame to begin.
func (in *inbox) await(frame int) error {
	if !in.wait(in.begun[frame]) {
		return in.ctx.Err()
	}
	select {
	case <-in.begun[frame]:
		return nil
	default:
		return errEnded
	}
}

func (in *inbox) slices(frame int) [][]byte {
	if !in.wait(in.arrived[container.Slot{Index: frame}]) {
		return nil
	}
	return in.gof.Base[frame]
}

// unit counts layers from 0, as enhancement coders do.
func (in *inbox) unit(layer, i int) []byte {
	slot := container.Slot{Layer: layer + 1, Index: i}
	if in.gof.Header.Rateless {
		slot.Index = 0
	}
	if !in.wait(in.arrived[slot]) || i >= len(in.gof.Layers[layer]) {
		return nil
	}
	return in.gof.Layers[layer][i]
}

func (in *inbox) control() []byte {
	if !in.wait(in.arrived[container.Slot{Layer: 1}]) {
		return nil
	}
	return in.gof.Control
}

// count notes the concealed macroblocks of a frame, and returns it.
func (in *inbox) count(f gof.SideInfo) gof.SideInfo {
	in.concealed += concealedIn(f)
	return f
}

func concealedIn(f gof.SideInfo) (macroblocks int) {
	for _, d := range f.Damage {
		if d == gof.Lost {
			macroblocks++
		}
	}
	return macroblocks
}

func (in *inbox) previousBase() *yuv.Frame {
	if in.baseBefore == nil {
		return nil
	}
	select {
	case f := <-in.baseBefore:
		return f
	case <-in.ctx.Done():
		return nil
	}
}
