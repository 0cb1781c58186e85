package container

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/wz-codec/wz/internal/container/packet"
)

// maxLeadingGarbage is how far to look for the first packet.
const maxLeadingGarbage = 16 << 20

// A scanner finds the packets in a byte stream, and skips whatever else is there.
type scanner struct {
	r       *bufio.Reader
	packets int
	bytes   int64 // in those packets
	garbage int64
	cut     bool // the input ended inside a packet
}

// lookahead is the most bytes that can be peeked at. CheckStart needs most of it for the largest frame.
const lookahead = 8 * MaxPacketSize

func newScanner(r io.Reader) scanner { return scanner{r: bufio.NewReaderSize(r, lookahead)} }

// next returns the next packet, or io.EOF. It waits for no byte after it.
func (s *scanner) next() (packet.Packet, error) {
	for s.packets > 0 || s.garbage < maxLeadingGarbage {
		b, err := s.candidate()
		if err != nil {
			return packet.Packet{}, err
		}
		if packet.Intact(b) {
			if v := packet.VersionOf(b); v > Version {
				return packet.Packet{}, errVersion(v)
			}
			if p, ok := packet.Parse(bytes.Clone(b)); ok && packet.VersionOf(b) == Version {
				s.packets, s.bytes = s.packets+1, s.bytes+int64(len(b))
				s.cut = false
				_, err := s.r.Discard(len(b))
				return p, err
			}
		}
		s.garbage++
		if _, err := s.r.Discard(1); err != nil {
			return packet.Packet{}, err
		}
	}
	return packet.Packet{}, io.EOF
}

func errVersion(v int) error {
	return fmt.Errorf("%w: it has format version %d, and this program reads version %d; upgrade wz", ErrUnsupported, v, Version)
}

// candidate returns the bytes that would be a packet if one starts here, or nil.
func (s *scanner) candidate() ([]byte, error) {
	b, err := s.r.Peek(1)
	if err != nil || b[0] != packet.SyncByte {
		return nil, err
	}
	if b, err = s.r.Peek(packet.FramingSize); err == nil {
		b, err = s.r.Peek(packet.ClaimedSize(b))
	}
	if errors.Is(err, io.EOF) {
		s.cut = s.cut || s.packets > 0 || s.garbage == 0
		return nil, nil
	}
	return b, err
}

// whyNoGOF explains an input that ended before any GOF header.
func (s *scanner) whyNoGOF() error {
	switch {
	case s.cut:
		return fmt.Errorf("%w: it is truncated before the end of its first GOF header; copy or encode it again", ErrInvalid)
	case s.packets > 0:
		return fmt.Errorf("%w: it has %d packets but no whole GOF header, so it is truncated or too damaged to play", ErrInvalid, s.packets)
	case s.garbage > 0:
		return fmt.Errorf("%w: not a .wz stream (no packet in %d bytes); wzenc makes one from a video", ErrInvalid, s.garbage)
	}
	return fmt.Errorf("%w: the input is empty", ErrInvalid)
}
