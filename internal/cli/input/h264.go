package input

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/yuv"
)

// IsH264 reports whether the file starts as bare H.264 does.
func (f *File) IsH264() bool {
	// HEVC's access unit delimiter would pass for an SEI unit with a nal_ref_idc, which H.264 forbids (7.4.1).
	const hevcDelimiter = "\x01\x46\x01"
	start := f.start()
	return baselayer.IsAnnexB(start) && !bytes.HasPrefix(bytes.TrimLeft(start, "\x00"), []byte(hevcDelimiter))
}

// openH264 leaves to FFmpeg what the built-in decoder cannot read.
func (v *Video) openH264(ctx context.Context, o Options) error {
	seen := &recorder{r: v.file, stopped: v.file.path != ""} // FFmpeg opens a file again
	r, err := baselayer.NewReader(seen)
	if err == nil {
		seen.stopped, seen.kept = true, nil
		v.source, v.complaints = r, r.Complaints
		if warning := r.RateWarning(); warning != "" && v.rate == (yuv.Rate{}) {
			v.warn(warning)
		}
		return nil
	}
	if ffmpegErr := v.openMovie(ctx, io.MultiReader(bytes.NewReader(seen.kept), v.file), o); ffmpegErr != nil {
		return fmt.Errorf("%w; that needs FFmpeg, but %w", err, ffmpegErr)
	}
	return nil
}

// maxRecorded is how far into a pipe the built-in decoder may look for its first slice.
// It is more than a frame of 4K takes with no compression.
const maxRecorded = 32 << 20

// A recorder keeps what is read through it, until it is stopped.
type recorder struct {
	r       io.Reader
	kept    []byte
	stopped bool
}

func (r *recorder) Read(p []byte) (int, error) {
	if r.stopped {
		return r.r.Read(p)
	}
	if len(r.kept) >= maxRecorded {
		return 0, errors.New("its first 32 MiB have no slice of Constrained Baseline H.264")
	}
	n, err := r.r.Read(p[:min(len(p), maxRecorded-len(r.kept))])
	r.kept = append(r.kept, p[:n]...)
	return n, err
}
