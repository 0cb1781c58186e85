package wz

import (
	"errors"
	"fmt"
	"io"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/yuv"
)

// A pair is a left and a right view as one video of twice the frame rate, which is
// how everything past this file sees stereo.
type pair struct {
	left  yuv.Source
	right baselayer.Aligned
	next  *yuv.Frame // of the right view
	err   error      // from skipping in the right view
}

func newPair(left, right yuv.Source) (*pair, error) {
	if l, r := left.Header().Format, right.Header().Format; l != r {
		return nil, fmt.Errorf("the right view is %v, but the left is %v; give two of the same size and format", r, l)
	}
	return &pair{left: left, right: baselayer.Aligned{Role: "right view", Source: right}}, nil
}

func (p *pair) Header() yuv.Header {
	h := p.left.Header()
	h.Rate.Num *= 2
	return h
}

// SkipAhead passes over whole pairs, as far as the left view can seek.
func (p *pair) SkipAhead(n int) int {
	pairs := baselayer.SkipAhead(p.left, n/2)
	p.err = p.right.Skip(pairs)
	return 2 * pairs
}

func (p *pair) Read() (*yuv.Frame, error) {
	if p.err != nil {
		return nil, p.err
	}
	if f := p.next; f != nil {
		p.next = nil
		return f, nil
	}
	left, err := p.left.Read()
	if errors.Is(err, io.EOF) {
		if end := p.right.End(); end != nil {
			return nil, end
		}
	}
	if err != nil {
		return nil, err
	}
	right, err := p.right.Next(1, p.left.Header().Format)
	if err != nil {
		return nil, err
	}
	p.next = right[0]
	return left, nil
}

// everyView returns what a list in the order of a stream's frames has for one view.
func everyView[T yuv.PSNR | float64](all []T, h *container.Header, view int) (one []T) {
	for i := view; i < len(all) && view < h.Views(); i += h.Views() {
		one = append(one, all[i])
	}
	return one
}
