package wz_test

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/channel"
	"github.com/wz-codec/wz/internal/demo"
	"github.com/wz-codec/wz/internal/stream"
	"github.com/wz-codec/wz/yuv"
)

var update = flag.Bool("update", false, "write the golden streams that are missing")

const goldenDir = "testdata/golden"

// A golden is how a stream in goldenDir was made. The stream is never made again:
// it stands for those that users have, whatever the encoder does now.
type golden struct {
	format  yuv.Format // default 64x48 4:2:0 8-bit
	options wz.Options
	stereo  bool
	channel channel.Channel
}

func goldens() map[string]golden {
	all := map[string]golden{
		"none":          {options: wz.Options{Code: wz.CodeNone}},
		"qcif":          {format: yuv.Format{Width: 176, Height: 144, Depth: 8}, options: wz.Options{Step: 8, GOF: 5}},
		"fgs":           {options: wz.Options{Code: wz.CodeFGS}},
		"fgs-realtime":  {options: wz.Options{Code: wz.CodeFGS, Preset: wz.PresetRealtime}},
		"ldpc":          {},
		"ldpc-realtime": {options: wz.Options{Preset: wz.PresetRealtime}},
		"ldpc-paper":    {options: wz.Options{Preset: wz.PresetPaper, Step: 12}},
		"ldpc-8-layers": {options: wz.Options{Layers: 8, Step: 2, Frames: 2}},
		"raptor":        {options: wz.Options{Code: wz.CodeRaptor, Loss: 0.2, Step: 8, PacketSize: 100}, channel: channel.Loss(0.1, 1)},
		"raptor-paper":  {options: wz.Options{Code: wz.CodeRaptor, Preset: wz.PresetPaper, Step: 12}},
		"repair":        {options: wz.Options{BaseLoss: 0.2, Step: 8, PacketSize: 80}, channel: channel.Only(stream.RoleBase, channel.Loss(0.15, 1))},
		"side-info":     {options: wz.Options{Base: source(goldenSide()), Step: 6}},
		"stereo":        {stereo: true},
		"stereo-loss":   {stereo: true, options: wz.Options{Code: wz.CodeNone, Loss: 0.2, PacketSize: 80}, channel: channel.Loss(0.1, 1)},
		"422-10-bit":    {format: yuv.Format{Width: 33, Height: 19, Chroma: yuv.C422, Depth: 10}, options: wz.Options{Step: 6}},
		"444-12-bit":    {format: yuv.Format{Width: 32, Height: 16, Chroma: yuv.C444, Depth: 12}, options: wz.Options{Step: 6}},
		"411":           {format: yuv.Format{Width: 38, Height: 16, Chroma: yuv.C411, Depth: 8}, options: wz.Options{Step: 6}},
		"grey":          {format: yuv.Format{Width: 32, Height: 32, Chroma: yuv.Grey, Depth: 8}, options: wz.Options{Step: 6}},
	}
	// These have lost packets, so that their hashes depend on the parity.
	for _, name := range stream.SchemeNames {
		o := wz.Options{Code: wz.CodeFGS, Loss: 0.25, Protect: wz.Protection(name), PacketSize: 100, Step: 12, GOF: 5}
		all["protect-"+name] = golden{options: o, channel: channel.Loss(0.1, 2)}
	}
	return all
}

var goldenFormat = yuv.Format{Width: 64, Height: 48, Depth: 8}

const goldenFrames = 5

// goldenSide is the side information of the stream that has no base layer: the source, coarsely rounded.
func goldenSide() demo.Clip {
	c := newClip(goldenFormat, goldenFrames)
	for _, f := range c.Frames {
		for i, v := range f.Planes[0].Pix {
			f.Planes[0].Pix[i] = v&^15 | 8
		}
	}
	return c
}

func (g golden) encode(t *testing.T) []byte {
	clip := newClip(cmp.Or(g.format, goldenFormat), goldenFrames)
	if g.options.GOF = cmp.Or(g.options.GOF, 4); g.stereo {
		var right demo.Clip
		clip, right = clip.Views(8)
		g.options.Right = source(right)
	}
	p, _ := encode(t, clip, g.options)
	if g.channel != nil {
		p = g.channel.Apply(p)
	}
	return p.bytes()
}

// digest returns the SHA-256 of the Y4M that a stream decodes to, with two views in turn.
func digest(t *testing.T, name string, data []byte) string {
	d, err := wz.NewDecoder(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	hash := sha256.New()
	out, err := yuv.NewY4MWriter(hash, d.Header())
	if err != nil {
		t.Fatal(err)
	}
	var o wz.DecodeOptions
	if d.Stereo() {
		o.Right = out.Write
	} else if name == "side-info" {
		o.SideInfo = source(goldenSide())
	}
	if report, err := d.Decode(t.Context(), o, out.Write); err != nil || report.FailedPlanes > 0 {
		t.Fatalf("the stream does not decode whole: %+v, %v", report, err)
	}
	return fmt.Sprintf("%x\n", hash.Sum(nil))
}

func TestGolden(t *testing.T) {
	streams, _ := filepath.Glob(filepath.Join(goldenDir, "*.wz")) // The pattern is sound.
	for name, g := range goldens() {
		path := filepath.Join(goldenDir, name)
		if slices.Contains(streams, path+".wz") {
			continue
		} else if !*update {
			t.Errorf("%s has no golden stream; add it with -update", name)
			continue
		}
		data := g.encode(t)
		if err := cmp.Or(os.WriteFile(path+".sha256", []byte(digest(t, name, data)), 0o666), os.WriteFile(path+".wz", data, 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	for _, path := range streams {
		path = strings.TrimSuffix(path, ".wz")
		t.Run(filepath.Base(path), func(t *testing.T) {
			data, errData := os.ReadFile(path + ".wz")
			want, errWant := os.ReadFile(path + ".sha256")
			if err := cmp.Or(errData, errWant); err != nil {
				t.Fatal(err)
			}
			if got := digest(t, filepath.Base(path), data); strings.TrimSpace(got) != strings.TrimSpace(string(want)) {
				t.Error("the decode has changed, which would break the streams that users have")
			}
		})
	}
}
