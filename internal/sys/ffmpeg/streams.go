package ffmpeg

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A Stream is a video stream as FFmpeg describes it, in FFmpeg's names. What it does not know is zero.
type Stream struct {
	Index         int // among all the streams of its input
	Codec         string
	PixelFormat   string
	Width, Height int // before any rotation
	// Traits are what follows the pixel format in brackets: the range, the colour
	// description, the field order and the chroma siting, such as "tv", "bt709", "top first" and "left".
	Traits []string
	// MeanRate and BaseRate are FFmpeg's "fps" and "tbr", to two decimal places. Both may be guesses.
	MeanRate, BaseRate float64
	Default            bool // a player would choose it
	Cover              bool // an attached picture
	SideAlpha          bool // it has alpha beside its packets, as VP8 and VP9 do in WebM
	Timing             Timing
}

var (
	streamLine = regexp.MustCompile(`^\[info\] +Stream #0:(\d+)[^ ]*: (\w+): (\w*)(.*)`)
	alphaLine  = regexp.MustCompile(`(?i)^\[info\] +alpha_mode *: 1`)
	// As in ", yuv420p(tv, bt709), 160x96".
	pictureFields = regexp.MustCompile(`, (\w+)(?:\(((?:[^()]|\([^()]*\))*)\))?, (\d+)x(\d+)`)
	rateField     = regexp.MustCompile(`, (\d+(?:\.\d+)?)(k?) (fps|tbr)`)
	errorLine     = regexp.MustCompile(`\[(?:error|fatal|panic)\] (.*)`)
)

// parseStreams finds the video streams in the description of its input that FFmpeg
// logs, with each line's level. opened is false if there is no description.
func parseStreams(log string) (streams []Stream, opened bool) {
	inVideo := false
	for line := range strings.Lines(log) {
		if !opened {
			opened = strings.HasPrefix(line, "[info] Input #0")
			continue
		}
		if strings.HasPrefix(line, "[info] Output #0") || strings.HasPrefix(line, "[info] Stream mapping") {
			break
		}
		m := streamLine.FindStringSubmatch(line)
		switch {
		case m != nil:
			inVideo = m[2] == "Video"
			if inVideo {
				streams = append(streams, parseStream(m[1], m[3], m[4]))
			}
		case inVideo && alphaLine.MatchString(line):
			streams[len(streams)-1].SideAlpha = true
		}
	}
	// A transport stream lists them under each programme that has them.
	slices.SortStableFunc(streams, func(a, b Stream) int { return cmp.Compare(a.Index, b.Index) })
	return slices.CompactFunc(streams, func(a, b Stream) bool { return a.Index == b.Index }), opened
}

func parseStream(index, codec, fields string) Stream {
	s := Stream{Codec: codec, Default: strings.Contains(fields, "(default)"), Cover: strings.Contains(fields, "(attached pic)")}
	s.Index, _ = strconv.Atoi(index)
	if m := pictureFields.FindStringSubmatch(fields); m != nil {
		s.PixelFormat, s.Traits = m[1], strings.Split(m[2], ", ")
		s.Width, _ = strconv.Atoi(m[3])
		s.Height, _ = strconv.Atoi(m[4])
	}
	for _, m := range rateField.FindAllStringSubmatch(fields, -1) {
		rate, _ := strconv.ParseFloat(m[1], 64)
		if m[2] == "k" {
			rate *= 1000
		}
		if m[3] == "fps" {
			s.MeanRate = rate
		} else {
			s.BaseRate = rate
		}
	}
	return s
}

// errorsIn returns the start of the errors in a log that has each line's level.
func errorsIn(log string) string {
	var lines []string
	for _, m := range errorLine.FindAllStringSubmatch(log, -1) {
		lines = append(lines, strings.TrimSpace(m[1]))
	}
	text := strings.Join(lines, "; ")
	return text[:min(len(text), complaintBytes)]
}
