package wz

import (
	"io"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/extract"
)

// Cut copies a stream from r to w, with at most kbps of enhancement, and with no decoding. That is the
// rate of Options.Rate: it counts overhead and protection, and 0 leaves the base layer alone. Cut
// works a GOF at a time, with one Write for each packet.
func Cut(w io.Writer, r io.Reader, kbps float64) error {
	if err := within("rate", kbps, 0, maxRate); err != nil {
		return err
	}
	return extract.Rate(w, container.NewReader(r), kbps)
}
