package trial

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/lab/rbsp"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

// playHigh has FFmpeg decode a stream of x264 High, and conceal what is missing. It emits
// a frame for each of the clip's, or none if there is nothing to show.
func (b *Bench) playHigh(ctx context.Context, s Stream, emit func(*yuv.Frame) error) error {
	data, args, hasIDR := s.Data, "-f h264 -i pipe:0", true
	if s.Form == PacketHigh {
		var err error
		if data, hasIDR, err = timedFrames(s.Data); err != nil {
			return unlessDamage(err)
		}
		// Concealment is repeatable on one thread only. The filter fills each gap in time with the frame before.
		args = "-max_error_rate 1 -copyts -threads 1 -flags2 showall -f ivf -i pipe:0 -vf fps=30:start_time=0:eof_action=pass"
	}
	p, err := ffmpeg.Start(ctx, bytes.NewReader(data), slices.Concat(strings.Fields(args), ffmpeg.Passthrough(ctx), []string{"-f", "yuv4mpegpipe", "pipe:1"})...)
	if err != nil {
		return err
	}
	defer p.Close()
	var frames []*yuv.Frame
	video, err := yuv.NewY4MReader(p)
	if err == nil {
		frames, err = yuv.ReadFrames(video, len(b.Frames))
	}
	switch {
	case len(frames) == 0 && !hasIDR: // FFmpeg may find no picture to start from
		return ctx.Err()
	case err == nil && (len(frames) == 0 || s.Form == BareHigh && len(frames) < len(b.Frames)):
		err = io.ErrUnexpectedEOF
	}
	for i := 0; err == nil && i < len(b.Frames); i++ {
		err = emit(baselayer.Convert(frames[min(i, len(frames)-1)], b.Header.Format))
	}
	if err != nil {
		return fmt.Errorf("playing x264's stream: %w", err)
	}
	return nil
}

const nalIDR = 5

// timedFrames repairs packets of x264 High, and returns the frames that have any slice as an IVF file.
// Unlike bare H.264, that has the time at which each is shown, so a lost frame does not shift the others.
func timedFrames(packets []byte) (ivf []byte, hasIDR bool, err error) {
	le := binary.LittleEndian
	ivf = []byte("DKIF\x00\x00\x20\x00H264" + "\x00\x00\x00\x00" + // version, header size and codec; no frame size
		"\x1e\x00\x00\x00\x01\x00\x00\x00" + "\x00\x00\x00\x00\x00\x00\x00\x00") // 30 ticks a second; no length
	err = container.NewReader(bytes.NewReader(packets)).EachGOF(func(g *container.GOF) error {
		params := g.Header.Params
		for i, nals := range g.Base {
			if len(nals) == 0 {
				continue
			}
			frame := h264.AppendAnnexB(nil, slices.Concat(params, nals)...)
			time := g.Header.First + shownAt(g.Header.Params[0], nals[0], i)
			ivf = le.AppendUint32(ivf, uint32(len(frame)))
			ivf = le.AppendUint64(ivf, uint64(time))
			ivf = append(ivf, frame...)
			params, hasIDR = nil, hasIDR || nals[0][0]&31 == nalIDR
		}
		return nil
	})
	return ivf, hasIDR, err
}

// shownAt returns the place in its GOF at which a slice of x264's is shown, given the place at which it
// is coded. That is half its picture order count, whose low bits it has (H.264, 7.3.2.1.1 and 7.3.3).
func shownAt(sps, slice []byte, coded int) int {
	r := rbsp.NewReader(sps)
	r.Bits(24)  // profile, constraints and level
	r.SkipUE(4) // seq_parameter_set_id, chroma_format_idc and two bit depths
	r.Bits(2)   // no transform bypass, and no scaling matrix
	frameNumBits := r.UE() + 4
	r.SkipUE(1) // pic_order_cnt_type, which is 0 with B frames
	orderBits := r.UE() + 4

	r = rbsp.NewReader(slice)
	r.SkipUE(3) // first_mb_in_slice, slice_type and pic_parameter_set_id
	r.Bits(frameNumBits)
	if slice[0]&31 == nalIDR {
		r.SkipUE(1) // idr_pic_id
	}
	shown, period := r.Bits(orderBits)/2, 1<<orderBits/2
	return shown + period*int(math.Round(float64(coded-shown)/float64(period)))
}
