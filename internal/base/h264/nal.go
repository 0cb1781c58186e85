package h264

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

// NAL unit types (Table 7-1).
const (
	nalSlice     = 1
	nalIDR       = 5
	nalSEI       = 6
	nalSPS       = 7
	nalPPS       = 8
	nalDelimiter = 9
)

const (
	// maxNALSize admits the largest frame, raw and in one slice.
	maxNALSize      = 600 * maxFrameMBs
	maxLeadingZeros = 4096
)

// nalType returns the type of a NAL unit, or 0 (unspecified) if its header is bad.
func nalType(nal []byte) int {
	if len(nal) == 0 || nal[0]&0x80 != 0 {
		return 0
	}
	return int(nal[0] & 31)
}

// AppendAnnexB appends NAL units to a byte stream, each after a start code (B.1).
func AppendAnnexB(stream []byte, nals ...[]byte) []byte {
	for _, nal := range nals {
		stream = append(append(stream, 0, 0, 0, 1), nal...)
	}
	return stream
}

var (
	startCode = []byte{0, 0, 1}
	escape    = []byte{0, 0, 3}
)

// appendUnescaped appends a payload without its emulation prevention bytes (7.4.1).
func appendUnescaped(dst, payload []byte) []byte {
	for {
		i := bytes.Index(payload, escape)
		if i < 0 {
			return append(dst, payload...)
		}
		dst, payload = append(dst, payload[:i+2]...), payload[i+3:]
	}
}

// A scanner splits an Annex B byte stream into NAL units (B.2).
type scanner struct {
	in       *bufio.Scanner
	started  bool
	searched int // how much of the unit being read is known to hold no start code

	peeked [][]byte // units that Next has yet to return
}

// newScanner returns a scanner that reads from r.
func newScanner(r io.Reader) *scanner {
	s := &scanner{in: bufio.NewScanner(r)}
	s.in.Buffer(make([]byte, 16<<10), maxNALSize)
	s.in.Split(s.split)
	return s
}

// Next returns the next NAL unit, which is valid until the next call, or io.EOF.
func (s *scanner) Next() ([]byte, error) {
	if len(s.peeked) == 0 {
		return s.scan()
	}
	nal := s.peeked[0]
	s.peeked[0], s.peeked = nil, s.peeked[1:]
	return nal, nil
}

// peek returns the unit after the last that Next or peek returned, and keeps it for
// Next. It returns nil where Next will fail.
func (s *scanner) peek() []byte {
	nal, err := s.scan()
	if err != nil {
		return nil
	}
	s.peeked = append(s.peeked, bytes.Clone(nal))
	return nal
}

func (s *scanner) scan() ([]byte, error) {
	for s.in.Scan() {
		if nal := bytes.TrimRight(s.in.Bytes(), "\x00"); len(nal) > 0 {
			return nal, nil
		}
	}
	switch err := s.in.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, corrupt("a NAL unit is larger than any frame")
	case err != nil:
		return nil, err
	}
	return nil, io.EOF
}

func (s *scanner) split(data []byte, atEOF bool) (advance int, token []byte, err error) {
	if !s.started {
		// Containers hold start codes too, but only a bare stream begins with one.
		zeros := len(data) - len(bytes.TrimLeft(data, "\x00"))
		if zeros == len(data) && zeros < maxLeadingZeros {
			return 0, nil, nil
		}
		if zeros < 2 || zeros >= maxLeadingZeros || data[zeros] != 1 {
			return 0, nil, corrupt("it does not begin with a start code")
		}
		s.started = true
		return zeros + 1, data[:0], nil
	}
	if i := bytes.Index(data[s.searched:], startCode); i >= 0 {
		end := s.searched + i
		s.searched = 0
		return end + len(startCode), data[:end], nil
	}
	if atEOF && len(data) > 0 {
		s.searched = 0
		return len(data), data, nil
	}
	s.searched = max(len(data)-2, 0)
	return 0, nil, nil
}
