package wz_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/yuv"
)

func isHeader(packet []byte) bool { return packet[1]&0x0f == 0 }

// With a fifth of the packets lost, the yardstick is a perfect still of the first frame.
func TestLossIsConcealed(t *testing.T) {
	const (
		seeds          = 8
		meanLead       = 3.5 // dB over the still
		worstShortfall = 1   // dB under it, where much of an intra frame is lost
		mostHarm       = 0.1 // dB that the enhancement may take from the concealed base layer
	)
	c := newClip(tiny, 12)
	frozen := psnr(t, c, slices.Repeat(c.Frames[:1], len(c.Frames)))
	forModes(t, func(t *testing.T, o wz.Options) {
		o.GOF, o.PacketSize = 4, 120
		coded, _ := encode(t, c, o)
		mean := 0.0
		for seed := range uint64(seeds) {
			rng, headers := rand.New(rand.NewPCG(seed, 0)), 0
			lossy := slices.DeleteFunc(slices.Clone(coded), func(p []byte) bool {
				if isHeader(p) {
					headers++
					return headers == 2 && seed%2 == 1
				}
				return rng.IntN(5) == 0
			})
			frames, report := decode(t, lossy.bytes(), wz.DecodeOptions{})
			base, _ := decode(t, lossy.bytes(), wz.DecodeOptions{BaseOnly: true})
			quality, baseQuality := psnr(t, c, frames), psnr(t, c, base)
			if quality < frozen-worstShortfall || quality < baseQuality-mostHarm || len(report.Warnings) == 0 {
				t.Errorf("seed %d: %.2f dB, from a base of %.2f; a still has %.2f; warnings %q", seed, quality, baseQuality, frozen, report.Warnings)
			}
			mean += quality / seeds
		}
		if mean < frozen+meanLead {
			t.Errorf("%.2f dB on average; a still has %.2f", mean, frozen)
		}
	})
}

func TestTruncationIsNamed(t *testing.T) {
	coded, _ := encode(t, newClip(tiny, 4), wz.Options{Code: wz.CodeFGS, GOF: 2})
	data, boundary := coded.bytes(), 0
	for _, p := range coded {
		for _, n := range []int{boundary + 1, boundary + len(p)/2, min(boundary+len(p), len(data)-1)} {
			var message string
			if _, report, err := tryDecode(t, data[:n], wz.DecodeOptions{}); err != nil {
				message = err.Error()
			} else {
				message = strings.Join(report.Warnings, "; ")
			}
			if !strings.Contains(message, "truncated") {
				t.Errorf("%d of %d bytes: %q", n, len(data), message)
			}
		}
		boundary += len(p)
	}
}

func TestNewerModelIsRefusedByName(t *testing.T) {
	coded, _ := encode(t, newClip(tiny, 1), wz.Options{Code: wz.CodeFGS})
	newer := rewrite(t, coded.bytes(), func(g *container.GOF) { g.Header.Model = 99 })
	if _, _, err := tryDecode(t, newer, wz.DecodeOptions{}); err == nil || !strings.Contains(err.Error(), "version 99 of the fgs model") {
		t.Errorf("got %v", err)
	}
}

func TestHugeHeaderAloneIsRefused(t *testing.T) {
	coded, _ := encode(t, newClip(tiny, 2), wz.Options{})
	huge := rewrite(t, coded.bytes(), func(g *container.GOF) { g.Header.Video.Format.Width, g.Header.Video.Format.Height = 7680, 4320 })
	if _, _, err := tryDecode(t, huge, wz.DecodeOptions{}); err == nil || !strings.Contains(err.Error(), "claims 2 frames of 7680x4320") {
		t.Errorf("got %v", err)
	}
}

func TestLargeVideoPlaysFromTheMiddleOfAGOF(t *testing.T) {
	hd := newClip(yuv.Format{Width: 1920, Height: 1080, Depth: 8}, 1)
	coded, _ := encode(t, hd, wz.Options{Code: wz.CodeNone, BaseQP: 51})
	var late packets // a GOF whose first frame never came, and then a whole one
	rewrite(t, coded.bytes(), func(g *container.GOF) {
		w, h := container.NewWriter(&late), g.Header
		h.Frames, h.Closes = 25, false
		g.Header.First, g.Header.Opens = h.Frames, false
		if err := errors.Join(w.Write(container.NewGOF(&h)), w.Write(g)); err != nil {
			t.Fatal(err)
		}
	})
	whole, _ := decode(t, coded.bytes(), wz.DecodeOptions{})
	if frames, _ := decode(t, late.bytes(), wz.DecodeOptions{}); len(frames) != 26 || !reflect.DeepEqual(frames[25], whole[0]) {
		t.Errorf("%d frames, or the last is not the encoded one", len(frames))
	}
}

func TestFewBytesCannotDemandMuch(t *testing.T) {
	// Each stream is headers with no slices, for a picture of 1280x720.
	coded, _ := encode(t, newClip(yuv.Format{Width: 1280, Height: 720, Depth: 8}, 1), wz.Options{Code: wz.CodeNone, BaseQP: 51})
	hollow := func(gofs, frames, layers int) (p packets) {
		rewrite(t, coded.bytes(), func(g *container.GOF) {
			w, h := container.NewWriter(&p), g.Header
			h.Frames, h.Layers, h.Closes, h.Code = frames, layers, false, slices.Index(enhance.Codes, "fgs")
			enhance.Describe(&h)
			for range gofs {
				if err := w.Write(container.NewGOF(&h)); err != nil {
					t.Fatal(err)
				}
				h.First, h.Opens = h.First+frames, false
			}
		})
		return p
	}
	gap := hollow(60, 10, 0)
	if _, _, err := tryDecode(t, slices.Concat(gap[0], gap[59]), wz.DecodeOptions{}); err == nil || !strings.Contains(err.Error(), "claims far more frames") {
		t.Errorf("two headers around 580 lost frames give %v", err)
	}
	if _, _, err := tryDecode(t, hollow(1, 13, 4).bytes(), wz.DecodeOptions{}); err == nil || !strings.Contains(err.Error(), "too short to hold") {
		t.Errorf("a header alone gives %v", err)
	}
	if frames, report := decode(t, slices.Concat(coded.bytes(), hollow(1, 13, 4).bytes()), wz.DecodeOptions{}); len(frames) != 14 || len(report.Bytes) != 1 {
		t.Errorf("%d frames, and %d layers decoded on top of nothing", len(frames), len(report.Bytes)-1)
	}
}

func rewrite(t *testing.T, data []byte, change func(*container.GOF)) []byte {
	t.Helper()
	var out bytes.Buffer
	w := container.NewWriter(&out)
	err := container.NewReader(bytes.NewReader(data)).EachGOF(func(g *container.GOF) error {
		change(g)
		return w.Write(g)
	})
	if err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// FuzzUnits changes bytes inside units, where checksums would otherwise hide them.
func FuzzUnits(f *testing.F) {
	var streams [][]byte
	for _, o := range []wz.Options{{}, {Preset: wz.PresetRealtime}, {Preset: wz.PresetPaper}, {Code: wz.CodeFGS}} {
		coded, _ := encode(f, newClip(tiny, 3), o)
		f.Add(uint8(len(streams)), uint8(5), uint16(1), []byte("noise"))
		streams = append(streams, coded.bytes())
	}
	f.Fuzz(func(t *testing.T, mode, unit uint8, offset uint16, noise []byte) {
		damaged := rewrite(t, streams[int(mode)%len(streams)], func(g *container.GOF) {
			units := slices.Concat(slices.Concat(g.Base...), slices.Concat(g.Layers...))
			u := units[int(unit)%len(units)]
			copy(u[int(offset)%(len(u)+1):], noise)
		})
		if frames, _ := decode(t, damaged, wz.DecodeOptions{}); len(frames) != 3 {
			t.Errorf("%d frames, want 3", len(frames))
		}
	})
}
