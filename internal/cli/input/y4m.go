package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/wz-codec/wz/internal/base/colour"
	"github.com/wz-codec/wz/yuv"
)

const (
	y4mMagic    = "YUV4MPEG2"
	frameMarker = "FRAME"
)

func (v *Video) openY4M() error {
	f := v.file
	plain, s := plainHeader(f.firstLine())
	if s == (storage{}) {
		r, err := yuv.NewY4MReader(f.Reader)
		if err != nil {
			return err
		}
		v.source = r
		v.seekable(r.Header().Format.RawSize(), true)
		return nil
	}
	r, err := yuv.NewY4MReader(strings.NewReader(plain))
	if err != nil {
		return err
	}
	h := r.Header()
	s.chroma, s.fullRange = h.Format.Chroma, colour.FullRange(h)
	v.source = &richY4M{r: f.Reader, header: h, storage: s, converter: converter{warn: v.warn}}
	v.seekable(s.size(h.Format), true)
	_, err = f.ReadSlice('\n')
	return err
}

// richField matches the colour spaces that are beyond package yuv, in a C field or its older spelling.
var richField = regexp.MustCompile(`^(?:C|XYSCSS=)(?i:444alpha|(4\d\dp|mono)(1[3-6]))$`)

// plainHeader returns the header line of a Y4M file as it is after conversion, and the depth and
// alpha that it had. They are zero if it has no more than 12 bits and no alpha, and needs none.
func plainHeader(line string) (string, storage) {
	fields := strings.Fields(line)
	isC := func(field string) bool { return field[0] == 'C' }
	isOlder := func(field string) bool { return strings.HasPrefix(field, "XYSCSS=") }
	i := slices.IndexFunc(fields, isC)
	if i < 0 {
		i = slices.IndexFunc(fields, isOlder)
	}
	if i < 1 || !richField.MatchString(fields[i]) {
		return line, storage{}
	}
	s, plain := storage{depth: 8, alpha: true}, "C444"
	if m := richField.FindStringSubmatch(fields[i]); m[1] != "" {
		depth, _ := strconv.Atoi(m[2])
		s, plain = storage{depth: depth}, "C"+strings.ToLower(m[1])+strconv.Itoa(maxDepth)
	}
	fields = slices.DeleteFunc(fields, func(field string) bool { return isC(field) || isOlder(field) })
	return strings.Join(append(fields, plain), " ") + "\n", s
}

// A richY4M is a yuv.Source that converts Y4M of more than 12 bits, or with alpha.
type richY4M struct {
	r         *bufio.Reader
	header    yuv.Header
	storage   storage
	converter converter
	raw       []byte
	frames    int
}

func (y *richY4M) Header() yuv.Header { return y.header }

func (y *richY4M) Read() (*yuv.Frame, error) {
	line, err := y.r.ReadSlice('\n')
	switch {
	case errors.Is(err, io.EOF) && len(line) == 0:
		return nil, io.EOF
	case errors.Is(err, bufio.ErrBufferFull) || err == nil && !bytes.HasPrefix(line, []byte(frameMarker)):
		return nil, fmt.Errorf("%w: frame %d does not start with a FRAME line; the file is damaged, or its header is wrong", yuv.ErrInvalid, y.frames)
	case err == nil:
		if y.raw == nil {
			y.raw = make([]byte, y.storage.size(y.header.Format))
		}
		_, err = io.ReadFull(y.r, y.raw)
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, fmt.Errorf("%w: the input ends inside frame %d", yuv.ErrTruncated, y.frames)
	}
	if err != nil {
		return nil, err
	}
	y.frames++
	return y.converter.frame(y.raw, y.storage, y.header.Format)
}
