package yuv

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

const (
	y4mMagic    = "YUV4MPEG2"
	frameMarker = "FRAME"
)

// y4mChroma holds the stem of the C field for each Chroma.
var y4mChroma = [...]string{C420: "420", C422: "422", C444: "444", C411: "411", Grey: "mono"}

// readY4MHeader parses the first line of a Y4M file.
func readY4MHeader(r *bufio.Reader) (Header, error) {
	line, err := r.ReadSlice('\n')
	switch {
	case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull):
		return Header{}, err
	case len(line) == 0:
		return Header{}, fmt.Errorf("%w: the input is empty", ErrInvalid)
	case !bytes.HasPrefix(line, []byte(y4mMagic)):
		return Header{}, fmt.Errorf("%w: not Y4M, which starts with %q", ErrInvalid, y4mMagic)
	case errors.Is(err, io.EOF):
		return Header{}, fmt.Errorf("%w: the input ends inside its Y4M header", ErrTruncated)
	case err != nil:
		return Header{}, fmt.Errorf("%w: the Y4M header is over the limit of %d bytes; remove some tags", ErrUnsupported, maxLine)
	}
	h := Header{Format: Format{Chroma: C420, Depth: 8}, Rate: unknownRate}
	for _, field := range strings.Fields(string(line[len(y4mMagic):])) {
		if err := h.setField(field); err != nil {
			return Header{}, err
		}
	}
	if err := h.adoptOlderColourSpace(); err != nil {
		return Header{}, err
	}
	return h, h.Validate()
}

// adoptOlderColourSpace reads mjpegtools' XYSCSS field, such as XYSCSS=422, if there is no C field.
func (h *Header) adoptOlderColourSpace() error {
	if h.hasColourSpace() {
		return nil
	}
	for _, tag := range h.Tags {
		if name, ok := olderColourSpace(tag); ok {
			return h.setField("C" + name)
		}
	}
	return nil
}

// olderColourSpace returns what an XYSCSS field names, unless that is the default of 8-bit 4:2:0.
func olderColourSpace(tag string) (string, bool) {
	name, ok := strings.CutPrefix(tag, "XYSCSS=")
	name = strings.ToLower(name)
	chroma, depth, err := parseColourSpace(name)
	return name, ok && (err != nil || chroma != C420 || depth != 8)
}

func (h Header) hasColourSpace() bool {
	return slices.ContainsFunc(h.Tags, func(tag string) bool { return tag[0] == 'C' })
}

// unknownRate stands in for a missing F field or F0:0, as it does in FFmpeg.
var unknownRate = Rate{25, 1}

func (h *Header) setField(field string) error {
	var err error
	switch value := field[1:]; field[0] {
	case 'W':
		h.Format.Width, err = strconv.Atoi(value)
	case 'H':
		h.Format.Height, err = strconv.Atoi(value)
	case 'F':
		num, den, _ := strings.Cut(value, ":")
		if h.Rate.Num, err = strconv.Atoi(num); err == nil {
			h.Rate.Den, err = strconv.Atoi(den)
		}
		if h.Rate == (Rate{}) {
			h.Rate = unknownRate
		}
	case 'C':
		h.Tags = append(h.Tags, field)
		h.Format.Chroma, h.Format.Depth, err = parseColourSpace(value)
		return err
	default:
		if field == "Im" { // "see each frame's parameters", which are not kept
			field = "I?"
		}
		h.Tags = append(h.Tags, field)
	}
	if err != nil {
		return fmt.Errorf("%w: Y4M header field %q is not a number", ErrInvalid, field)
	}
	return nil
}

func parseColourSpace(name string) (Chroma, int, error) {
	for chroma, stem := range y4mChroma {
		rest, ok := strings.CutPrefix(name, stem)
		if !ok {
			continue
		}
		if slices.Contains([]string{"", "jpeg", "mpeg2", "paldv"}, rest) {
			return Chroma(chroma), 8, nil
		}
		if depth, err := strconv.Atoi(strings.TrimPrefix(rest, "p")); err == nil {
			return Chroma(chroma), depth, nil
		}
	}
	return 0, 0, fmt.Errorf("%w: Y4M colour space %q; convert it to 420, 422, 444, 411 or mono", ErrUnsupported, name)
}

func (h Header) y4mLine() string {
	f := h.Format
	fields := append([]string{fmt.Sprintf("%s W%d H%d F%d:%d", y4mMagic, f.Width, f.Height, h.Rate.Num, h.Rate.Den)}, h.Tags...)
	misleads := slices.ContainsFunc(h.Tags, func(tag string) bool { // and C overrules it
		_, ok := olderColourSpace(tag)
		return ok
	})
	if !h.hasColourSpace() && (f.Chroma != C420 || f.Depth != 8 || misleads) {
		tag := "C" + y4mChroma[f.Chroma]
		if f.Depth > 8 {
			if f.Chroma != Grey {
				tag += "p"
			}
			tag += strconv.Itoa(f.Depth)
		}
		fields = append(fields, tag)
	}
	return strings.Join(fields, " ") + "\n"
}

// skipFrameLine consumes the line before frame n, with any parameters on it.
func skipFrameLine(r *bufio.Reader, n int) error {
	line, err := r.ReadSlice('\n')
	marker := []byte(frameMarker)
	switch {
	case errors.Is(err, io.EOF) && len(line) == 0:
		return io.EOF
	case errors.Is(err, io.EOF) && (bytes.HasPrefix(marker, line) || bytes.HasPrefix(line, marker)):
		return fmt.Errorf("%w: the input ends at the start of frame %d", ErrTruncated, n)
	case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull):
		return err
	case err != nil || !bytes.HasPrefix(line, marker):
		return fmt.Errorf("%w: no FRAME line before frame %d; the file is damaged, or its header gives the wrong size or format", ErrInvalid, n)
	}
	return nil
}
