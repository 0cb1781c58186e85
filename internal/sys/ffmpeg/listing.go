package ffmpeg

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
)

// A Ratio is a fraction. Zero terms mean that it is not known.
type Ratio struct{ Num, Den int }

// A listing reads FFmpeg's framecrc format: comments that describe the streams, then a line for each packet.
//
//	#tb 0: 1/1000
//	#dimensions 0: 160x96
//	#sar 0: 1/1
//	0,    -40,      0,     40,   23040, 0x05ba2376
//	stream, dts,  pts, duration, bytes, checksum
type listing struct {
	r             *bufio.Reader
	timeBases     map[int]Ratio // by stream
	width, height int
	aspect        Ratio
}

// A packet is a line of a listing. Its times are in ticks of its stream's time base.
type packet struct {
	stream             int
	dts, pts, duration int64
	bytes              int64
}

// noTime stands for a timestamp that a packet lacks.
const noTime = math.MinInt64

func newListing(r io.Reader) *listing {
	return &listing{r: bufio.NewReader(r), timeBases: map[int]Ratio{}}
}

// next returns the next packet, and reads no further than the end of its line.
func (l *listing) next() (packet, error) {
	for {
		line, err := l.r.ReadString('\n')
		if errors.Is(err, io.EOF) && line != "" {
			return packet{}, errors.New("FFmpeg's list of frames ends inside a line")
		}
		if err != nil {
			return packet{}, err
		}
		if line[0] != '#' {
			return l.parsePacket(line)
		}
		l.parseComment(line)
	}
}

func (l *listing) parseComment(line string) {
	var stream int
	var r Ratio
	matches := func(format string) bool {
		_, err := fmt.Sscanf(line, format, &stream, &r.Num, &r.Den)
		return err == nil && r.Num > 0 && r.Den > 0
	}
	switch {
	case matches("#tb %d: %d/%d"):
		l.timeBases[stream] = r
	case matches("#dimensions %d: %dx%d"):
		l.width, l.height = r.Num, r.Den
	case matches("#sar %d: %d/%d"):
		l.aspect = r
	}
}

func (l *listing) parsePacket(line string) (packet, error) {
	var p packet
	_, err := fmt.Sscanf(line, "%d,%d,%d,%d,%d,", &p.stream, &p.dts, &p.pts, &p.duration, &p.bytes)
	if err != nil || l.timeBases[p.stream] == (Ratio{}) {
		return packet{}, fmt.Errorf("FFmpeg's list of frames has the unexpected line %.80q; try another release of FFmpeg", line)
	}
	return p, nil
}

// seconds converts ticks of a packet's time base.
func (l *listing) seconds(p packet, ticks int64) float64 {
	base := l.timeBases[p.stream]
	return float64(ticks) * float64(base.Num) / float64(base.Den)
}
