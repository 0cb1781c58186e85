package ffmpeg

import (
	"bytes"
	"context"
	"io"
	"slices"
	"strconv"
	"strings"
)

// fieldCodecs may give their field order only in their frames, where a probe does not look.
var fieldCodecs = []string{"h264", "dvvideo", "mpeg4", "vc1", "prores", "dnxhd", "ffv1"}

// fieldOrders has Y4M's tag for the first word of each of FFmpeg's field orders.
var fieldOrders = map[string]string{"progressive": "Ip", "top": "It", "bottom": "Ib"}

// FieldOrder returns Y4M's tag for the interlacing of a probed stream. It decodes a frame if it must.
func (in Input) FieldOrder(ctx context.Context, s Stream) string {
	for _, trait := range s.Traits {
		word, _, _ := strings.Cut(trait, " ")
		if tag := fieldOrders[word]; tag != "" {
			return tag
		}
	}
	if !slices.Contains(fieldCodecs, s.Codec) {
		return "Ip"
	}
	var stdin io.Reader
	if in.pipe != nil {
		stdin = in.pipe.start()
	}
	output := []string{"-map", "0:" + strconv.Itoa(s.Index), "-frames:v", "1", "-vf", "scale=2:2,format=gray", "-f", "yuv4mpegpipe", "pipe:1"}
	y4m, _ := Run(ctx, stdin, slices.Concat(in.args, output)...) // Decoding reports any error.
	header, _, _ := bytes.Cut(y4m, []byte("\n"))
	for _, tag := range fieldOrders {
		if slices.Contains(strings.Fields(string(header)), tag) {
			return tag
		}
	}
	return "Ip"
}
