package ffmpeg

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
)

// Timing is when a stream's packets are shown, in seconds.
type Timing struct {
	Packets int
	// Times are in order of display. A bare stream has none.
	Times []float64
	// Durations are those of the last two packets, or 0. The last is of the one that is shown last.
	Durations [2]float64
	Tick      float64 // the resolution of the times
	Whole     bool    // they reach the end of the stream
}

// bareTimeBase is what FFmpeg gives a stream that has no container, whose timestamps it makes up.
var bareTimeBase = Ratio{1, 1200000}

// probeLogBytes holds the description of any input, after any number of tags and chapters that is likely.
const probeLogBytes = 4 << 20

// Probe returns the video streams of an input, and their timing, without decoding them. It
// stops when a stream has so many packets, unless that is 0, and sees only the start of a pipe.
func (in Input) Probe(ctx context.Context, packets int) ([]Stream, error) {
	var stdin io.Reader
	var hasPacket atomic.Bool
	if in.pipe != nil {
		stdin = in.pipe.sample(&hasPacket)
	}
	// 0:V is every video stream but attached pictures. No packet waits for another stream's, or in a buffer.
	output := []string{"-map", "0:V?", "-c", "copy", "-max_interleave_delta", "1", "-flush_packets", "1", "-f", "framecrc", "pipe:1"}
	p, err := start(ctx, stdin, "level+verbose", probeLogBytes, slices.Concat([]string{"-hide_banner", "-nostats"}, in.args, output))
	if err != nil {
		return nil, err
	}
	list, seen := newListing(p), map[int][]packet{}
	for enough := false; !enough; {
		var next packet
		next, err = list.next()
		if err != nil {
			break
		}
		hasPacket.Store(true)
		seen[next.stream] = append(seen[next.stream], next)
		enough = len(seen[next.stream]) == packets
	}
	p.Close()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	log := string(p.stderr.text)
	streams, opened := parseStreams(log)
	if !opened && errorsIn(log) == "" && !errors.Is(err, io.EOF) && err != nil {
		return nil, fmt.Errorf("%.*s", complaintBytes, err.Error())
	}
	if !opened {
		return nil, fmt.Errorf("FFmpeg failed: %s", cmp.Or(errorsIn(log), "it did not describe its input; check that `ffmpeg -version` runs"))
	}
	whole := errors.Is(err, io.EOF) && (in.pipe == nil || in.pipe.err != nil)
	listed := 0
	for i := range streams {
		if !streams[i].Cover {
			streams[i].Timing = list.timing(seen[listed], whole)
			listed++
		}
	}
	return streams, nil
}

// timing sums up the packets of one stream, which come in order of decoding.
func (l *listing) timing(packets []packet, whole bool) Timing {
	t := Timing{Packets: len(packets), Whole: whole}
	if len(packets) == 0 {
		return t
	}
	last := packets[len(packets)-1]
	t.Tick = l.seconds(last, 1)
	shown := func(p packet) int64 { return p.pts }
	if slices.ContainsFunc(packets, func(p packet) bool { return p.pts == noTime }) {
		shown = func(p packet) int64 { return p.dts }
	}
	if l.timeBases[last.stream] != bareTimeBase {
		byTime := func(a, b packet) int { return cmp.Compare(shown(a), shown(b)) }
		reordered := !slices.IsSortedFunc(packets, byTime)
		slices.SortStableFunc(packets, byTime)
		settled := 0
		for _, p := range packets {
			if shown(p) == noTime {
				continue
			}
			t.Times = append(t.Times, l.seconds(p, shown(p)))
			if shown(p) <= last.dts {
				settled++
			}
		}
		if !whole || reordered && mayBeCut(t.Times, settled) {
			t.Times = t.Times[:settled]
		}
	}
	for i := range t.Durations {
		p := packets[max(len(packets)-len(t.Durations)+i, 0)]
		t.Durations[i] = l.seconds(p, max(p.duration, 0))
	}
	return t
}

// mayBeCut reports whether the times after the settled ones are so close to them that any gaps could
// be B frames that were cut off. Those are decoded after the frame that is shown next, and are no pause.
func mayBeCut(times []float64, settled int) bool {
	const mostFrames = 10 // that a run of B frames and the decoder's delay usually span
	if settled < 2 {
		return false
	}
	return times[len(times)-1]-times[settled-1] <= mostFrames*(times[settled-1]-times[settled-2])
}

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
