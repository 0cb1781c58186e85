package main

import (
	"bytes"
	"testing"

	"github.com/wz-codec/wz/internal/clitest"
)

func TestMessages(t *testing.T) {
	clitest.Folder(t, nil)
	for _, c := range []clitest.Case{
		{Args: "demo clip.y4m -o out", Prints: "layer 4"},
		{Args: "inspect out/stream.wz", Prints: "code ldpc, preset default"},
		{Args: "inspect clip.wz --json", Prints: `{"first":3,"frames":3,`},
		{Args: "extract clip.wz -o base.264 --base", Prints: ""},
		{Args: "extract clip.wz -o two.wz --layers 2", Prints: ""},
		{Args: "inspect two.wz", Prints: "layer 2"},
		{Args: "extract clip.wz -o all.wz --rate 1e6", Prints: ""},
		{Args: "inspect clip.y4m", Status: 1, Prints: "clip.y4m: invalid stream: not a .wz stream"},
		{Args: "extract clip.wz -o a.wz", Status: 2, Prints: "base layers rate"},
		{Args: "extract clip.wz -o a.wz --base --layers 1", Status: 2, Prints: "none of the others"},
		{Args: "extract clip.wz -o clip.wz --layers 1", Status: 2, Prints: "also an input"},
		{Args: "polish", Status: 2, Prints: "unknown command"},
	} {
		c.Run(t, newCommand())
	}
	if !bytes.Equal(clitest.Read(t, "all.wz"), clitest.Read(t, "clip.wz")) {
		t.Error("a cut that keeps everything changed the stream")
	}
}
