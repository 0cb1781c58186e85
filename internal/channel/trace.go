package channel

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/wz-codec/wz/internal/textfile"
)

const maxTraceMiB = 64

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
	text, err := textfile.Read(r, maxTraceMiB)
	if err != nil {
		return nil, err
	}
	var lost []bool
	line, comment := 1, false
	for _, c := range text {
		switch {
		case c == '\n':
			line, comment = line+1, false
		case comment || c == '#':
			comment = true
		case c == '0' || c == '1':
			lost = append(lost, c == '1')
		case !unicode.IsSpace(c) && !strings.ContainsRune(`,;"`, c):
			return nil, fmt.Errorf("line %d has %q: write 1 for a lost packet and 0 for one that arrives, and put # before any other text", line, c)
		}
	}
	if len(lost) == 0 {
		return nil, errors.New("the trace is empty: write 1 for each lost packet and 0 for each that arrives")
	}
	return lost, nil
}
