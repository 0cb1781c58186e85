package cast

import (
	"context"
	"fmt"
	"io"

	"github.com/wz-codec/wz/internal/container"
)

// Record writes what it receives as one .wz stream, and closes the source. It
// holds back a GOF, so as to mark the last.
func Record(ctx context.Context, source Source, o ReceiveOptions, w io.Writer) (Received, error) {
	return receive(ctx, source, o, func(t *timeline, r *Received) error {
		out := container.NewWriter(w)
		for held := t.next(); held.gof != nil; {
			r.add(held.Progress)
			o.Progress(held.Progress)
			next := t.next()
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
