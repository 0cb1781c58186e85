package ffmpeg

import (
	"context"
	"regexp"
	"slices"
	"strconv"
)

// H264 starts copying the first video stream that is no cover picture, as Annex B. It fails if that is of another codec.
func (in Input) H264(ctx context.Context) (*Process, error) {
	return Start(ctx, in.stdin(), slices.Concat(in.args, []string{"-map", "0:V:0", "-c", "copy", "-f", "h264", "pipe:1"})...)
}

var codecLine = regexp.MustCompile(`(?m)^#codec_id \d+: (\S+)`)

// Sound is a part of the sound of a file.
type Sound struct {
	Name          string
	Start, Length float64 // in seconds; a Length of 0 is all
}

// Codecs returns that of each track. It is empty if there is no sound, or FFmpeg cannot read the file.
func (s Sound) Codecs(ctx context.Context) (codecs []string) {
	listing, _ := Run(ctx, nil, slices.Concat(File(s.Name).args, []string{"-map", "0:a", "-c", "copy", "-t", "0", "-f", "framehash", "pipe:1"})...)
	for _, match := range codecLine.FindAllSubmatch(listing, -1) {
		codecs = append(codecs, string(match[1]))
	}
	return codecs
}

// Args returns the arguments that make it an input.
func (s Sound) Args() (args []string) {
	for _, limit := range []struct {
		option  string
		seconds float64
	}{{"-ss", s.Start}, {"-t", s.Length}} {
		if limit.seconds > 0 {
			args = append(args, limit.option, strconv.FormatFloat(limit.seconds, 'f', 6, 64))
		}
	}
	return append(args, File(s.Name).args...)
}
