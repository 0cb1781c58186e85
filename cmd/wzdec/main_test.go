package main

import (
	"bytes"
	"cmp"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cli/clitest"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/extract"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

func TestMessages(t *testing.T) {
	clitest.Folder(t, map[string]string{"empty.wz": "", "other.y4m": "YUV4MPEG2 W2 H2\nFRAME\n123456"})
	coded, raw := clitest.Read(t, "clip.wz"), clitest.Read(t, "clip.yuv")
	clitest.Write(t, "short.wz", coded[:len(coded)*3/4])
	clitest.Write(t, "shorter.wz", coded[:30])
	clitest.Write(t, "misnamed_cif.yuv", raw)
	clitest.Write(t, "half.yuv", raw[:len(raw)/2])
	clitest.Write(t, "twice.yuv", bytes.Repeat(raw, 2))
	for _, c := range []clitest.Case{
		{Args: "clip.wz -o a.y4m --reference clip.y4m", Prints: "SSIM"},
		{Args: "clip.wz -o a.yuv --reference clip.yuv --side-info clip.y4m --json", Prints: `"frame_psnr"`},
		{Args: "short.wz -o b.y4m --reference clip.y4m", Prints: "warning: the stream is truncated"},
		{Args: "short.wz -o b.y4m --json", Prints: `"damage":{"lost_packets":`},
		{Args: "shorter.wz -o c.y4m", Status: 1, Prints: "truncated"},
		{Args: "empty.wz -o c.y4m", Status: 1, Prints: "empty"},
		{Args: "clip.y4m -o c.y4m", Status: 1, Prints: "not a .wz stream"},
		{Args: "clip.wz -o c.y4m --reference other.y4m", Status: 1, Prints: "other.y4m: the reference is 2x2"},
		{Args: "clip.wz -o c.y4m --reference half.yuv", Status: 1, Prints: "the reference is too short"},
		{Args: "clip.wz -o c.y4m --reference twice.yuv", Status: 1, Prints: "the reference is too long"},
		{Args: "clip.wz -o c.y4m --side-info other.y4m", Status: 1, Prints: "the side information is too short"},
		{Args: "clip.wz -o clip.y4m --reference clip.y4m", Status: 2, Prints: "also an input"},
		{Args: "clip.wz -o c.avi", Status: 2, Prints: "name it .y4m, .yuv, .mkv"},
		{Args: "missing.wz -o c.MP4", Status: 1, Prints: "writing .mp4 needs FFmpeg"},
		{Args: "clip.wz -o c.y4m --reference misnamed_cif.yuv", Status: 1, Prints: "check --size"},
		{Args: "clip.wz -o b.y4m --reference misnamed_cif.yuv --size 64x48 --pix-fmt nv12 --side-info clip.y4m", Prints: "8-bit NV12"},
		{Args: "clip.wz -o c.y4m --size cif", Status: 2, Prints: "describe a raw --reference"},
		{Args: "- -o c.y4m --reference -", Status: 2, Prints: "only one input"},
		{Args: "clip.wz -o c.y4m --layers -1", Status: 2, Prints: "negative"},
	} {
		c.Run(t, newCommand())
	}
	if y4m := clitest.Read(t, "a.y4m"); !bytes.HasPrefix(y4m, []byte("YUV4MPEG2 W64 H48 F30:1 It Xnote\n")) || len(clitest.Read(t, "a.yuv")) != len(raw) {
		t.Errorf("the output starts %.40q, or the raw output has the wrong size", y4m)
	}
}

func TestStereo(t *testing.T) {
	clitest.Folder(t, nil)
	left, right := scene.NewClip(yuv.Format{Width: 56, Height: 32, Depth: 8}, 3).Views(8)
	pair, _, err := trial.Encode(t.Context(), left, wz.Options{Code: wz.CodeFGS, Right: yuv.NewSource(right.Header, right.Frames)})
	var reference bytes.Buffer
	if err := cmp.Or(err, right.WriteY4M(&reference)); err != nil {
		t.Fatal(err)
	}
	clitest.Write(t, "pair.wz", pair)
	clitest.Write(t, "right.y4m", reference.Bytes())
	for _, c := range []clitest.Case{
		{Args: "pair.wz -o l.y4m --right r.y4m --right-reference right.y4m", Prints: "the right has PSNR Y 3"},
		{Args: "pair.wz -o alone.y4m", Prints: "only the left view"},
		{Args: "pair.wz -o a.y4m --right ./a.y4m", Status: 2, Prints: "the same file"},
		{Args: "pair.wz -o a.y4m --right-reference right.y4m", Status: 2, Prints: "needs --right"},
		{Args: "clip.wz -o a.y4m --right b.y4m", Status: 1, Prints: "only one view"},
	} {
		c.Run(t, newCommand())
	}
	if l, r := clitest.Read(t, "l.y4m"), clitest.Read(t, "r.y4m"); !bytes.Equal(l, clitest.Read(t, "alone.y4m")) || len(r) != reference.Len() || bytes.Equal(l, r) {
		t.Error("the views are not each in their own file")
	}
}

func TestBareH264(t *testing.T) {
	clitest.Folder(t, nil)
	var bare bytes.Buffer
	if err := extract.Base(&bare, container.NewReader(bytes.NewReader(clitest.Read(t, "clip.wz")))); err != nil {
		t.Fatal(err)
	}
	clitest.Write(t, "base.264", bare.Bytes())
	clitest.Write(t, "short.264", bare.Bytes()[:bare.Len()/4])
	for _, c := range []clitest.Case{
		{Args: "base.264 -o a.yuv --reference clip.y4m", Prints: "PSNR"},
		{Args: "short.264 -o d.yuv", Prints: "damaged or truncated"},
		{Args: "clip.wz -o b.yuv --layers 0", Prints: "6 frames"},
		{Args: "clip.wz -o c.yuv --side-info base.264", Prints: " 0 failed"},
	} {
		c.Run(t, newCommand())
	}
	if !bytes.Equal(clitest.Read(t, "a.yuv"), clitest.Read(t, "b.yuv")) {
		t.Error("the bare base layer decodes differently")
	}
}
