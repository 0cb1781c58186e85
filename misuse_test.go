package wz_test

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/yuv"
)

func TestMalformedFramesAreRefused(t *testing.T) {
	good := newClip(tiny, 2)
	coded, _ := encode(t, good, wz.Options{Code: wz.CodeFGS})
	try := func(src yuv.Source, o wz.Options) error {
		e, err := wz.NewEncoder(o)
		if err == nil {
			_, err = e.Encode(t.Context(), io.Discard, src)
		}
		return err
	}
	for name, spoil := range map[string]func(f *yuv.Frame) *yuv.Frame{
		"nil":       func(*yuv.Frame) *yuv.Frame { return nil },
		"no chroma": func(f *yuv.Frame) *yuv.Frame { f.Planes = f.Planes[:1]; return f },
		"short":     func(f *yuv.Frame) *yuv.Frame { f.Planes[2].Pix = f.Planes[2].Pix[1:]; return f },
		"padded":    func(f *yuv.Frame) *yuv.Frame { f.Planes[0].Pix = slices.Repeat(f.Planes[0].Pix, 2); return f },
		"too deep":  func(f *yuv.Frame) *yuv.Frame { f.Planes[1].Pix[7] = 256; return f },
	} {
		bad := newClip(tiny, 2)
		bad.Frames[1] = spoil(bad.Frames[1])
		_, _, sideInfo := tryDecode(t, coded.bytes(), wz.DecodeOptions{SideInfo: source(bad)})
		for role, err := range map[string]error{
			"source":           try(source(bad), wz.Options{BaseEncoder: wz.BaseBuiltin}),
			"base":             try(source(good), wz.Options{Base: source(bad)}),
			"left view":        try(source(bad), wz.Options{Right: source(good)}),
			"right view":       try(source(good), wz.Options{Right: source(bad)}),
			"side information": sideInfo,
			"output":           yuv.NewRawWriter(io.Discard, tiny).Write(bad.Frames[1]),
		} {
			if !errors.Is(err, yuv.ErrInvalid) {
				t.Errorf("a frame that is %s, as the %s: %v", name, role, err)
			}
		}
	}
}

func TestDecoderHasOnePass(t *testing.T) {
	coded, _ := encode(t, newClip(tiny, 2), wz.Options{Code: wz.CodeNone})
	d, err := wz.NewDecoder(bytes.NewReader(coded.bytes()))
	if err != nil {
		t.Fatal(err)
	}
	for pass := range 2 {
		if _, err := d.Decode(t.Context(), wz.DecodeOptions{}, func(*yuv.Frame) error { return nil }); (err == nil) != (pass == 0) {
			t.Errorf("pass %d: %v", pass, err)
		}
	}
}
