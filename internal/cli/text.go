package cli

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"unicode/utf16"
)

// plainText ends lines with \n, and drops byte-order marks and DOS's end-of-file mark.
var plainText = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\x1a", "")

// ReadText returns UTF-8 or UTF-16 text of at most so many MiB as UTF-8, with every
// line end a \n.
func ReadText(r io.Reader, mebibytes int) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(mebibytes)<<20+1))
	if err != nil {
		return "", err
	}
	if len(data) > mebibytes<<20 {
		return "", fmt.Errorf("the text is over %d MiB; check that it is the right file, or shorten it", mebibytes)
	}
	return plainText.Replace(decodeText(data)), nil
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
