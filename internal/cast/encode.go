package cast

import (
	"context"
	"io"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/yuv"
)

// SendVideo encodes a video and sends it, as one lap. It returns the encoder's
// warnings. The encoder waits for the network, so a file goes out in real time too.
func (s *Sender) SendVideo(ctx context.Context, encoder *wz.Encoder, video yuv.Source) ([]string, error) {
	ctx, stop := context.WithCancel(ctx)
	r, w := io.Pipe()
	warnings := make(chan []string)
	go func() {
		report, err := encoder.Encode(ctx, w, video)
		if w.CloseWithError(err); err != nil {
			report = &wz.Report{}
		}
		warnings <- report.Warnings
	}()
	_, err := s.Send(ctx, r)
	stop()
	r.CloseWithError(err)
	return <-warnings, err
}
