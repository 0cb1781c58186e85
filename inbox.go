package wz

import (
	"context"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// An inbox passes one GOF from the goroutine that reads packets to the one that
// decodes it. Its getters wait for what they return, and return nil once ctx ends.
type inbox struct {
	ctx     context.Context
	gof     *container.GOF
	arrived map[container.Slot]chan struct{} // each is closed when its unit is in gof
	full    chan struct{}                    // closed when all are

	side       []gof.SideInfo // frames given in place of the base layer
	lostBefore int            // frames lost between the GOF before and this one

	concealed int // macroblocks of the side information

	// The last base frames of the GOF before and of this one, for concealment.
	baseBefore, lastBase chan *yuv.Frame
}

func newInbox(ctx context.Context, h *container.Header, lostBefore int, before *inbox) *inbox {
	in := &inbox{
		ctx: ctx, gof: container.NewGOF(h), arrived: map[container.Slot]chan struct{}{}, full: make(chan struct{}),
		lostBefore: lostBefore, lastBase: make(chan *yuv.Frame, 1),
	}
	for _, s := range h.Slots() {
		in.arrived[s] = make(chan struct{})
	}
	if before != nil && !h.Opens {
		in.baseBefore = before.lastBase
	}
	return in
}

func (in *inbox) fill(r *container.Reader) error {
	for range in.arrived {
		u, err := r.NextUnit()
		if err != nil {
			return err
		}
		in.gof.Put(u)
		close(in.arrived[u.Slot])
	}
	close(in.full)
	return nil
}

func (in *inbox) wait(event chan struct{}) bool {
	select {
	case <-event:
		return true
	case <-in.ctx.Done():
		return false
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
	for _, d := range f.Damage {
		if d == gof.Lost {
			in.concealed++
		}
	}
	return f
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
