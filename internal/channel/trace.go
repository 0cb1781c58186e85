package channel

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf16"
)

const maxTraceBytes = 64 << 20

// Trace drops the packets that are true in lost, which must not be empty. It
// starts over at the end.
func Trace(lost []bool) Channel {
	return func(sent Packets, arrive func([]byte)) {
		i := 0
		for p := range sent {
			if !lost[i] {
				arrive(p)
			}
			i = (i + 1) % len(lost)
		}
	}
}

// ReadTrace reads a loss trace: 1 for each packet lost and 0 for each that
// arrives. Spaces, commas, semicolons and quotes are skipped, and # starts a
// comment. The text is UTF-8 or UTF-16.
func ReadTrace(r io.Reader) ([]bool, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxTraceBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxTraceBytes {
		return nil, fmt.Errorf("the trace is over %d MiB; shorten it", maxTraceBytes>>20)
	}
	var lost []bool
	line, comment := 1, false
	for _, c := range strings.ReplaceAll(decodeText(data), "\r\n", "\n") {
		switch {
		case c == '\n' || c == '\r':
			line, comment = line+1, false
		case comment || c == '#':
			comment = true
		case c == '0' || c == '1':
			lost = append(lost, c == '1')
		case !unicode.IsSpace(c) && !strings.ContainsRune(",;\"\ufeff\x1a", c):
			return nil, fmt.Errorf("line %d has %q: write 1 for a lost packet and 0 for one that arrives, and put # before any other text", line, c)
		}
	}
	if len(lost) == 0 {
		return nil, errors.New("the trace is empty: write 1 for each lost packet and 0 for each that arrives")
	}
	return lost, nil
}

// decodeText knows UTF-16 by its byte-order mark, or by a zero in its first character.
func decodeText(data []byte) string {
	var order binary.ByteOrder
	switch {
	case len(data) < 2 || len(data)%2 != 0:
		return string(data)
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}) || data[1] == 0:
		order = binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}) || data[0] == 0:
		order = binary.BigEndian
	default:
		return string(data)
	}
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	return string(utf16.Decode(units))
}
