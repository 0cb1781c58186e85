package cast

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/container"
)

// ErrNoVideo means that a receiver stopped before it had a GOF to play.
var ErrNoVideo = errors.New("no video was received; check that the sender is running, with the same address and key")

// ReceiveOptions configure Play and Record.
type ReceiveOptions struct {
	Key       *wire.Key
	Layers    int           // the most enhancement layers to take
	Bandwidth float64       // the most kb/s to join; 0 for no limit
	From      int           // the GOF of a carousel to start from
	Stay      bool          // wait for another session when one ends
	Timeout   time.Duration // stop after so long with no packet; 0 for never

	// Deadline is the time from a GOF's arrival by which Play should have decoded
	// it. The default is the duration of three GOFs, and at least a second. For a live frame it is liveDeadline.
	Deadline time.Duration
	Wait     int // as in wz.DecodeOptions
	Threads  int

	// Note is called with warnings, and Progress after each GOF. They must be set,
	// and be safe for concurrent use.
	Note     func(string)
	Progress func(Progress)
}

// Progress describes one GOF of the output.
type Progress struct {
	GOF       uint32 `json:"gof"` // its number in its session
	Frames    int    `json:"frames"`
	Concealed int    `json:"concealed_frames"` // repeats of the frame before it

	// Enhancement layers: those that the sender has, those that the bandwidth
	// allows, and those in the output.
	Offered int `json:"offered"`
	Chosen  int `json:"chosen"`
	Layers  int `json:"layers"`

	Damaged    bool    `json:"damaged"` // a chosen layer, or the base layer, is not whole
	Dropped    int     `json:"dropped"` // layers that arrived, but were left out to keep the deadline
	Experiment bool    `json:"experiment"`
	Loss       float64 `json:"loss"`
	Bandwidth  float64 `json:"bandwidth,omitempty"` // kb/s, if a limit is known
	Kbps       float64 `json:"kbps"`                // that arrived for the GOF before
	Lag        float64 `json:"lag"`                 // seconds from its arrival to its last frame
}

// Received sums up a receiver's run.
type Received struct {
	Frames    int `json:"frames"`           // written, with those concealed
	Concealed int `json:"concealed_frames"` // repeats, for GOFs that were lost or too late
	Skipped   int `json:"skipped_frames"`   // left out because the output was too slow
	Damaged   int `json:"damaged_gofs"`
	Dropped   int `json:"dropped_layers"`
	Packets   int `json:"packets"`
	Ignored   int `json:"ignored_packets"` // foreign, malformed, forged, repeated or late
}

// add counts a GOF, but for its frames.
func (r *Received) add(p Progress) {
	r.Dropped += p.Dropped
	if p.Damaged {
		r.Damaged++
	}
}

// receive gives consume the video from a source, which it closes. The end of ctx
// is not an error: it ends the video.
func receive(ctx context.Context, source Source, o ReceiveOptions, consume func(*timeline, *Received) error) (Received, error) {
	ctx, stop := context.WithCancel(ctx)
	q, listened := newQueue(), make(chan error)
	l := newListener(source, o, q)
	go func() { listened <- l.run(ctx) }()
	var r Received
	err := consume(&timeline{in: q, note: o.Note, stop: stop}, &r)
	stop()
	err = cmp.Or(<-listened, err)
	err = cmp.Or(err, source.Close())
	r.Packets, r.Ignored = l.packets, l.ignored
	if err == nil && r.Frames == 0 {
		err = ErrNoVideo
	}
	return r, err
}

// Record writes what it receives as one .wz stream, and closes the source. It
// holds back a GOF, so as to mark the last.
func Record(ctx context.Context, source Source, o ReceiveOptions, w io.Writer) (Received, error) {
	return receive(ctx, source, o, func(t *timeline, r *Received) error {
		out := container.NewWriter(w)
		in := &assembler{timeline: t, layers: o.Layers}
		for held := in.next(); held.gof != nil; {
			r.Frames, r.Concealed = r.Frames+held.Concealed+held.Frames, r.Concealed+held.Concealed
			r.add(held.Progress)
			o.Progress(held.Progress)
			next := in.next()
			h, last := &held.gof.Header, next.gof == nil
			h.Closes, h.Excerpt = last, last && (h.Excerpt || !h.Closes)
			if last && next.Concealed > 0 {
				t.note(fmt.Sprintf("warning: the last %d frames were lost, so the recording ends before them", next.Concealed))
			}
			if err := out.Write(held.gof); err != nil {
				return err
			}
			held = next
		}
		return nil
	})
}
