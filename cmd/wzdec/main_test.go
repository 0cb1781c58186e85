package main

import (
	"bytes"
	"testing"

	"github.com/wz-codec/wz/internal/clitest"
	"github.com/wz-codec/wz/internal/extract"
	"github.com/wz-codec/wz/internal/stream"
)

func TestMessages(t *testing.T) {
	clitest.Folder(t, map[string]string{"empty.wz": "", "other.y4m": "YUV4MPEG2 W2 H2\nFRAME\n123456"})
	coded, raw := clitest.Read(t, "clip.wz"), clitest.Read(t, "clip.yuv")
	clitest.Write(t, "short.wz", coded[:len(coded)*3/4])
	clitest.Write(t, "shorter.wz", coded[:30])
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
		{Args: "clip.wz -o c.y4m --reference other.y4m", Status: 1, Prints: "the reference is 2x2"},
		{Args: "clip.wz -o c.y4m --reference half.yuv", Status: 1, Prints: "the reference is too short"},
		{Args: "clip.wz -o c.y4m --reference twice.yuv", Status: 1, Prints: "the reference is too long"},
		{Args: "clip.wz -o c.y4m --side-info other.y4m", Status: 1, Prints: "the side information is 2x2"},
		{Args: "clip.wz -o clip.y4m --reference clip.y4m", Status: 2, Prints: "also an input"},
		{Args: "- -o c.y4m --reference -", Status: 2, Prints: "only one input"},
		{Args: "clip.wz -o c.y4m --layers -1", Status: 2, Prints: "negative"},
	} {
		c.Run(t, newCommand())
	}
	if y4m := clitest.Read(t, "a.y4m"); !bytes.HasPrefix(y4m, []byte("YUV4MPEG2 W64 H48 F30:1 It Xnote\n")) || len(clitest.Read(t, "a.yuv")) != len(raw) {
		t.Errorf("the output starts %.40q, or the raw output has the wrong size", y4m)
	}
}

func TestBareH264(t *testing.T) {
	clitest.Folder(t, nil)
	var bare bytes.Buffer
	if err := extract.Base(&bare, stream.NewReader(bytes.NewReader(clitest.Read(t, "clip.wz")))); err != nil {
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
