package cast

import (
	"errors"
	"io"
	"time"

	"github.com/wz-codec/wz"
)

// playLive takes the next packets of a live stream.
func (p *player) playLive(e entry) error {
	if p.decoder == nil || p.packets != nil {
		if err := p.newDecoder(); err != nil {
			return err
		}
		p.packets, p.damage = nil, 0
		p.setLayers(max(min(e.live.Count-1, p.Layers)-p.governor.shed, 0))
	}
	p.meter.add(e.live)
	lag := p.lag()
	if p.peak = max(p.peak, lag); lag > p.deadline() {
		p.setLayers(0)
	}
	if time.Since(e.at) > 4*p.deadline() { // Not even the base layer keeps up, so this is as good as lost.
		return nil
	}
	for _, b := range e.packets {
		_ = p.decoder.Push(b) // So is one that makes no sense.
	}
	if e.live.silence {
		p.decoder.Flush()
	}
	return p.showLive()
}

func (p *player) setLayers(n int) {
	p.layers = n
	p.decoder.SetLayers(n)
}

// showLive shows the frames of a live stream that are ready.
func (p *player) showLive() error {
	most := min(int(maxGap/max(p.now.live.Period(), 1)), maxGapFrames)
	for gap := 0; ; {
		f, err := p.decoder.Next()
		if f == nil {
			if errors.Is(err, io.EOF) || errors.Is(err, wz.ErrInvalid) { // It has ended, or has never begun.
				return nil
			}
			return err
		}
		isRepeat := f == p.last
		if p.last = f; isRepeat {
			if gap++; gap > most {
				continue
			}
			p.repeats++
		} else {
			p.frames++
		}
		if err := p.show(showing{frame: f, repeat: isRepeat}, 0); err != nil {
			return err
		}
		if p.frames >= p.meter.last.Frames {
			if err := p.endLiveGOF(); err != nil {
				return err
			}
		}
	}
}

// endLiveGOF reports on the frames since the last one, and chooses the layers of the next.
func (p *player) endLiveGOF() error {
	if p.frames == 0 {
		return nil
	}
	done, report := p.meter.take(p.frames, p.Layers), p.decoder.Report()
	damage := report.Damage.ConcealedMacroblocks + report.FailedPlanes
	done.Concealed, done.Damaged, done.Layers = p.repeats, damage > p.damage, min(p.layers, done.Chosen)
	done.Dropped = done.Chosen - done.Layers
	p.setLayers(p.governor.layers(done.Chosen, p.peak, p.deadline()))
	p.frames, p.repeats, p.peak, p.damage = 0, 0, 0, damage
	return p.show(showing{done: &done}, 0)
}
