package main

import (
	"bytes"
	"testing"

	"github.com/wz-codec/wz/internal/cli/clitest"
)

func TestRadio(t *testing.T) {
	clitest.Folder(t, nil)
	for _, c := range []clitest.Case{
		{Args: "channel clip.wz -o same.wz --ebn0 9 --fec turbo --modulation QPSK --layer-rates equal --code-rate 2/3", Prints: "layer 0: code rate 0.67, bit error rate 0,"},
		{Args: "channel clip.wz -o lossy.wz --ebn0 4 --fading rayleigh --inter-layer=false --layer-costs 9,1", Prints: "layer 0: code rate 0.3"},
		{Args: "channel clip.wz -o a.wz --ebn0 3 --code-rate 1/4", Status: 2, Prints: "from 1/3 to 1"},
		{Args: "channel clip.wz -o a.wz --ebn0 3 --code-rate half", Status: 2, Prints: "such as 1/2"},
		{Args: "channel clip.wz -o a.wz --ebn0 3 --code-rate 1/", Status: 2, Prints: "such as 1/2"},
		{Args: "channel clip.wz -o a.wz --ebn0 3 --layer-rates equal --layer-costs 9,1", Status: 2, Prints: "needs --layer-rates best"},
		{Args: "channel clip.wz -o a.wz --ebn0 nan", Status: 2, Prints: "from -50 to 50"},
		{Args: "channel clip.wz -o a.wz --ebn0 3 --fec ldpc", Status: 2, Prints: "rsc or turbo"},
		{Args: "channel clip.wz -o a.wz --loss 3% --fading rayleigh", Status: 2, Prints: "needs --ebn0"},
	} {
		c.Run(t, newCommand())
	}
	if !bytes.Equal(clitest.Read(t, "same.wz"), clitest.Read(t, "clip.wz")) {
		t.Error("a good channel changed the stream")
	}
}
