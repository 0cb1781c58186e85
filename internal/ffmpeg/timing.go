package ffmpeg

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"
	"strconv"
)

// A Span is the time from the first frame of a video to the last, and the steps between them.
type Span struct {
	Steps   int
	Seconds float64
}

// Measure returns the span of a file's first video stream, or the zero Span if its timestamps
// do not tell. It looks at no more than so many frames, unless that is 0, and decodes none.
func Measure(ctx context.Context, name string, frames int) Span {
	args := append(fileInput(name), "-map", "0:v:0", "-c", "copy", "-f", "framecrc")
	if frames > 0 {
		args = append(args, "-frames:v", strconv.Itoa(frames))
	}
	p, err := Start(ctx, nil, append(args, "pipe:1")...)
	if err != nil {
		return Span{}
	}
	defer p.Close()
	return readSpan(p)
}

// readSpan reads the framecrc format: a time base, and a line for each packet.
// It goes by the order of decoding, as a cut in that order leaves gaps in the other.
func readSpan(r io.Reader) Span {
	var num, den, packets int
	first, last := math.Inf(1), math.Inf(-1)
	for lines := bufio.NewScanner(r); lines.Scan(); {
		var time int64
		if _, err := fmt.Sscanf(lines.Text(), "0, %d,", &time); err != nil {
			_, _ = fmt.Sscanf(lines.Text(), "#tb 0: %d/%d", &num, &den) // Most such lines are about something else.
		} else if time != math.MinInt64 { // which stands for none
			first, last, packets = min(first, float64(time)), max(last, float64(time)), packets+1
		}
	}
	if last <= first || num < 1 || den < 1 {
		return Span{}
	}
	return Span{packets - 1, (last - first) * float64(num) / float64(den)}
}
