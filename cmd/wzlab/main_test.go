package main

import (
	"bytes"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cli/clitest"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

func TestMessages(t *testing.T) {
	clitest.Folder(t, map[string]string{"trace.txt": "0\r\n0\r\n1\r\n", "words.txt": "lost", "base.y4m": "mine"})
	for _, c := range []clitest.Case{
		{Args: "demo clip.y4m -o .", Status: 1, Prints: "base.y4m is not from an earlier report"},
		{Args: "demo clip.y4m -o out", Prints: "layer 4"},
		{Args: "demo clip.y4m -o out", Prints: "Beside it are"},
		{Args: "inspect out/stream.wz", Prints: "code ldpc, preset default"},
		{Args: "inspect clip.wz --json", Prints: `{"first":3,"frames":3,`},
		{Args: "extract clip.wz -o base.264 --base", Prints: ""},
		{Args: "extract clip.wz -o two.wz --layers 2", Prints: ""},
		{Args: "inspect two.wz", Prints: "layer 2"},
		{Args: "extract clip.wz -o all.wz --rate 1e6", Prints: ""},
		{Args: "inspect clip.y4m", Status: 1, Prints: "clip.y4m: invalid stream: not a .wz stream"},
		{Args: "extract clip.wz -o all.264", Prints: ""},
		{Args: "extract all.264 -o back.wz", Prints: ""},
		{Args: "inspect all.264", Prints: "64x48"},
		{Args: "extract base.264 -o b.wz", Status: 1, Prints: "no wz enhancement"},
		{Args: "extract clip.wz -o a.mp4", Status: 1, Prints: "needs FFmpeg"},
		{Args: "extract clip.wz -o a.wz", Status: 2, Prints: "exactly one of"},
		{Args: "extract clip.wz -o a.wz --base --layers 1", Status: 2, Prints: "exactly one of"},
		{Args: "extract clip.wz -o a.wz --base=false", Status: 2, Prints: "exactly one of"},
		{Args: "extract clip.wz -o clip.wz --layers 1", Status: 2, Prints: "also an input"},
		{Args: "channel clip.wz -o same.wz --loss 0", Prints: "packets sent"},
		{Args: "channel clip.wz -o lossy.wz --loss 10% --burst 3 --only base --reorder 5% --bit-errors 1e-5", Prints: "arrived"},
		{Args: "channel clip.wz -o lossy.wz --trace trace.txt --macroblock-loss 5% --pdu-loss 6%", Prints: "arrived"},
		{Args: "channel clip.wz -o a.wz --trace words.txt", Status: 1, Prints: `words.txt: line 1 has "lost"`},
		{Args: "channel clip.y4m -o a.wz --loss 5%", Status: 1, Prints: "not a .wz stream"},
		{Args: "channel clip.wz -o a.wz --loss 80% --burst 2", Status: 2, Prints: "must be from 4"},
		{Args: "channel clip.wz -o a.wz --loss 5% --only top", Status: 2, Prints: "base or enhancement"},
		{Args: "channel clip.wz -o a.wz --loss 5% --pdu-size 40", Status: 2, Prints: "needs --pdu-loss"},
		{Args: "polish", Status: 2, Prints: "unknown command"},
	} {
		c.Run(t, newCommand())
	}
	for _, name := range []string{"all.wz", "same.wz"} {
		if !bytes.Equal(clitest.Read(t, name), clitest.Read(t, "clip.wz")) {
			t.Errorf("%s should have kept everything, but changed the stream", name)
		}
	}
}

func TestTagsStayText(t *testing.T) {
	clip := scene.NewClip(yuv.Format{Width: 16, Height: 16, Depth: 8}, 1)
	clip.Header.Tags = []string{"X\x1b[2J"}
	clitest.Folder(t, nil)
	coded, _, err := trial.Encode(t.Context(), clip, wz.Options{Code: wz.CodeNone})
	if err != nil {
		t.Fatal(err)
	}
	clitest.Write(t, "tagged.wz", coded)
	clitest.Case{Args: "inspect tagged.wz", Prints: "X\ufffd[2J"}.Run(t, newCommand())
}
