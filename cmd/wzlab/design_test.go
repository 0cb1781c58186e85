package main

import (
	"os"
	"testing"

	"github.com/wz-codec/wz/internal/cli/clitest"
)

func TestDesign(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, data := range map[string]string{"odd": "abc", "alike": "\x80\x00\x80\x00"} {
		if err := os.WriteFile(name, []byte(data), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []clitest.Case{
		{Args: "design -o out --family bsc --method gaussian --effort 0", Prints: "bsc 22/22: 2000"},
		{Args: "design", Status: 2, Prints: "-o"},
		{Args: "design -o out --family paper", Status: 2, Prints: "need video, bsc or all"},
		{Args: "design -o out --effort -1", Status: 2, Prints: "--effort"},
		{Args: "design odd -o out", Status: 1, Prints: "odd: design: reading 16-bit LLRs"},
		{Args: "design alike -o out", Status: 1, Prints: "too much alike"},
	} {
		c.Run(t, newCommand())
	}
	if len(clitest.Read(t, "out/bsc.txt")) == 0 {
		t.Error("the table is empty")
	}
}

func TestPlanesFeedDesign(t *testing.T) {
	clitest.Folder(t, nil)
	for _, c := range []clitest.Case{
		{Args: "planes clip.y4m", Status: 2, Prints: "-o"},
		{Args: "planes clip.y4m -o out --frames 300", Status: 2, Prints: "at most 256"},
		{Args: "planes -o out --frames -1", Status: 2, Prints: "more than 0"},
		{Args: "planes clip.y4m -o out", Prints: "clip.y4m has"},
		{Args: "design out/clip.y4m.000.llr -o out --family bsc --method gaussian --effort 0 --save-llrs llrs.txt", Prints: "22/22"},
	} {
		c.Run(t, newCommand())
	}
	var right, wrong int
	for plane := clitest.Read(t, "out/clip.y4m.000.llr"); len(plane) > 0; plane = plane[2:] {
		if int8(plane[1]) < 0 {
			wrong++
		} else {
			right++
		}
	}
	if wrong == 0 || wrong > right/2 {
		t.Errorf("%d LLRs favour the true bit, and %d the other", right, wrong)
	}
}

func TestReleasedFilesAreNotOverwritten(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, dir := range []string{"codes/profiles", "internal/enhance/model1/network"} {
		if err := os.MkdirAll(dir, 0o777); err != nil {
			t.Fatal(err)
		}
	}
	clitest.Write(t, "go.mod", nil)
	for _, args := range []string{
		"design -o codes/profiles",
		"design -o codes/../codes/profiles/ --family bsc",
		"design -o out --save-llrs codes/profiles/paper_ira.txt",
		"train clip.y4m -o internal/enhance/model1/network/clean.json",
	} {
		clitest.Case{Args: args, Status: 2, Prints: "released streams need"}.Run(t, newCommand())
	}
	if err := checkNotReleased("codes/profiles/new.txt"); err != nil {
		t.Error(err)
	}
}
