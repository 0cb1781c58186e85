package cast

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/yuv"
)

const (
	// A gap in a session is concealed for at most so long, and so many frames.
	maxGap       = 10 * time.Second
	maxGapFrames = 1024
	// maxSamples bounds the memory that a header can demand. Twenty frames of 4K are under it.
	maxSamples = 1 << 28
)

// errLost marks a GOF that the network spoiled, of which there is nothing to say.
var errLost = errors.New("too little arrived")

// A timeline joins the GOFs that arrive, of one session or several, into one video.
type timeline struct {
	in   *queue
	note func(string)
	stop func() // ends the input

	first    *container.Header // of the first GOF played
	session  wire.Session
	position uint32   // the session's next frame
	gap      int      // frames lost since the last GOF played
	number   int      // of the next frame in the video
	rate     yuv.Rate // of the last GOF played
	placed   bool     // some GOF has been
	stream   liveStream
	excuse   string // why the last GOF was refused
}

// An entry is a GOF that can be played, or some of a live stream, or else a gap at the end of the video.
type entry struct {
	gof   *container.GOF
	live  *delivery
	at    time.Time // when it arrived
	lasts time.Duration
	Progress

	packets [][]byte // of a live delivery: those that may be decoded now
	restart bool     // they are of another stream than the last
}

// next returns the next entry, whose Concealed frames come before it.
func (t *timeline) next() entry {
	for {
		d := t.in.get()
		if d == nil {
			return entry{Progress: Progress{Concealed: t.takeGap(0)}}
		}
		if d.live != nil || d.silence {
			if e, ok := t.passLive(d); ok {
				return e
			}
			continue
		}
		if d.Session == t.session {
			t.widenGap(d.Position-t.position, d)
		}
		if t.session, t.position = d.Session, d.Position; d.Count == 0 {
			continue
		}
		e, err := t.open(d)
		if t.position += uint32(d.Frames); err == nil {
			t.stream = liveStream{}
			t.accept(&e.gof.Header)
			e.Concealed = t.place(&e.gof.Header)
			return e
		}
		t.widenGap(uint32(d.Frames), d)
		t.refuse(err)
	}
}

// accept notes a header that has passed its checks.
func (t *timeline) accept(h *container.Header) {
	rate := h.View().Rate
	if t.first == nil {
		t.first, t.number = new(*h), h.First/h.Views()
	} else if rate != t.rate {
		t.note(fmt.Sprintf("warning: the sender has changed to %v frames/s, but the output keeps %v", rate, t.first.View().Rate))
	}
	t.excuse, t.rate = "", rate
}

func (t *timeline) refuse(err error) {
	if !errors.Is(err, errLost) && err.Error() != t.excuse {
		t.excuse = err.Error()
		t.note("warning: skipping video: " + t.excuse)
	}
}

// place makes a GOF the next of the video, and returns the gap before it.
func (t *timeline) place(h *container.Header) (gap int) {
	frames := h.Frames / h.Views()
	gap = t.takeGap(frames)
	h.First, h.Opens, t.placed = ((t.number-frames)*h.Views())&math.MaxInt32, !t.placed, true
	return gap
}

func (t *timeline) widenGap(frames uint32, d *delivery) {
	if most := min(int64(maxGap)*int64(d.Frames)/int64(d.Duration), maxGapFrames); t.first != nil {
		t.gap = int(min(int64(t.gap)+int64(frames), max(most, int64(d.Frames))))
	}
}

// takeGap counts the gap and so many frames after it, and returns the gap.
func (t *timeline) takeGap(frames int) (gap int) {
	gap, t.gap, t.number = t.gap, 0, t.number+t.gap+frames
	return gap
}

// open decodes a GOF's blocks. It keeps those that are whole, and the prefix of the next.
func (t *timeline) open(d *delivery) (entry, error) {
	e := entry{at: d.at, lasts: d.Duration, Progress: Progress{
		GOF: d.Number, Frames: d.Frames, Offered: d.Count - 1, Chosen: len(d.blocks) - 1,
		Loss: d.plan.Loss, Bandwidth: d.plan.Bandwidth / 125, Experiment: d.plan.Experiment, Kbps: d.kbps,
	}}
	var blocks [][]byte
	for l, block := range d.blocks {
		known, prefix := block.Result()
		if l > 0 {
			known = known[:prefix]
		}
		if len(known) > 0 || l == 0 {
			blocks = append(blocks, known)
		}
		if prefix < d.Sizes[l] {
			if e.Damaged = true; l > 0 {
				break
			}
		}
	}
	g, err := Join(blocks)
	switch {
	case errors.Is(err, container.ErrUnsupported):
		return e, err
	case err != nil || g.Header.Frames != d.Frames*g.Header.Views():
		return e, errLost
	case t.first == nil && !g.Header.ExternalBase && len(g.Base[0]) == 0:
		return e, errLost // Without its first frame it would start the video with grey.
	}
	e.gof, e.Layers = g, g.Header.Layers
	return e, t.check(g)
}

// check refuses whatever would make a decoder fail.
func (t *timeline) check(g *container.GOF) error {
	if err := t.checkHeader(&g.Header); err != nil {
		return err
	}
	if t.first == nil && !g.Header.ExternalBase && g.Header.Hollow(g.Base[0]) { // a few bytes must not start a costly video
		return errLost
	}
	b, err := marshal(g)
	if err == nil {
		_, err = unmarshal(b)
	}
	return err
}

func (t *timeline) checkHeader(h *container.Header) error {
	f := h.Video.Format
	switch {
	case t.first != nil && (f != t.first.Video.Format || h.ExternalBase != t.first.ExternalBase || h.Stereo != t.first.Stereo):
		return fmt.Errorf("the sender has changed from %v to %v, or to another kind of base layer or number of views; restart this receiver to follow it", t.first.Video.Format, f)
	case int64(h.Frames)*int64(f.Samples()) > maxSamples:
		return fmt.Errorf("a GOF of %d frames of %v has over %d samples; send shorter GOFs", h.Frames, f, maxSamples)
	}
	_, err := enhance.DecoderFor(h)
	if err == nil && !h.ExternalBase {
		_, err = baselayer.NewDecoder(&baselayer.GOF{Params: h.Params, Stereo: h.Stereo}, f, func() *yuv.Frame { return nil })
	}
	return err
}
