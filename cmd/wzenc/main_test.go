package main

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/cli/clitest"
)

func TestMessages(t *testing.T) {
	clitest.Folder(t, map[string]string{"empty.y4m": "", "foreign.y4m": "text\n", "movie.mp4": "not a movie", "old.wz": "old"})
	clip := clitest.Read(t, "clip.y4m")
	clitest.Write(t, "short.y4m", clip[:len(clip)-10])
	clitest.Write(t, "cut.yuv", clitest.Read(t, "clip.yuv")[:6*4608-100])
	clitest.Write(t, "shorter.y4m", clip[:100])
	clitest.Write(t, "clip_64x48_25.YUV", clitest.Read(t, "clip.yuv"))
	for _, c := range []clitest.Case{
		{Args: "clip.y4m -o a.wz", Prints: "using the built-in base encoder"},
		{Args: "short.y4m -o a.wz --code none", Prints: "keeping the 5 whole frames"},
		{Args: "clip_64x48_25.YUV -o a.wz --code none", Prints: "as 64x48 4:2:0 8-bit at 25 frames/s"},
		{Args: "clip.yuv -o a.wz --code none --size 64x48 --fps 29.97 --start 1 --frames 2", Prints: "2 frames of 64x48 4:2:0 8-bit at 30000/1001"},
		{Args: "clip.yuv -o a.wz --code none --size 96x32", Prints: "rows do not line up"},
		{Args: "shorter.y4m -o old.wz", Status: 1, Prints: "truncated"},
		{Args: "empty.y4m -o b.wz", Status: 1, Prints: "empty"},
		{Args: "foreign.y4m -o b.wz", Status: 1, Prints: "not Y4M"},
		{Args: "clip.wz -o b.wz", Status: 1, Prints: "decode it with wzdec"},
		{Args: "absent.y4m -o b.wz", Status: 1, Prints: "absent.y4m"},
		{Args: "clip.yuv -o b.wz", Status: 1, Prints: "--size WxH"},
		{Args: "clip.yuv -o b.wz --size 60x48", Status: 1, Prints: "not a whole number of 60x48"},
		{Args: "clip.y4m -o b.wz --size cif", Status: 1, Prints: "it is 64x48"},
		{Args: "movie.mp4 -o b.wz --size 2x2", Status: 1, Prints: "this kind of file needs FFmpeg"},
		{Args: "cut.yuv -o a.wz --size 64x48 --code none", Prints: "keeping the 5 whole frames"},
		{Args: "clip.yuv -o a.wz --size 64x48 --pix-fmt yv12 --base clip.yuv --code fgs", Prints: "PSNR Y   inf  U   inf"},
		{Args: "clip.y4m -o a.wz --code none --frames 010 --start 02 --gof 08", Prints: "4 frames of"},
		{Args: "clip.y4m -o a.wz --code none --base-rate 1", Prints: "warning: --base-rate 1 gave"},
		{Args: "clip.y4m -o a.wz --code fgs --rate 500000", Prints: "rates are in kb/s"},
		{Args: "clip.y4m -o a.wz --code fgs --rate 0.5G", Prints: "--rate 500000 gave"},
		{Args: "clip.y4m -o a.wz --code none --base-rate 1kbit/s", Prints: "--base-rate 1 gave"},
		{Args: "clip.y4m -o b.wz --rate 500kB/s", Status: 2, Prints: "stands for bytes"},
		{Args: "clip.y4m -o a.wz --code fgs --rate 1 --loss 10%", Prints: "its headers and their copies take more"},
		{Args: "clip.y4m -o a.wz --rate 0.9 --constant-rate", Prints: "so low a rate"},
		{Args: "clip.y4m -o b.wz --rate 0k", Status: 2, Prints: "more than 0"},
		{Args: "clip.y4m -o b.wz --gof 2.5", Status: 2, Prints: "whole number"},
		{Args: "-o short.y4m clip.y4m", Status: 2, Prints: "name it .wz"},
		{Args: "clip.y4m b.wz", Status: 2, Prints: "goes after -o"},
		{Args: "clip.y4m -o b.264 --no-base", Status: 2, Prints: "keep it as .wz"},
		{Args: "clip.y4m -o b.avi", Status: 2, Prints: "for ordinary players, .mp4"},
		{Args: "clip.y4m -o b.wz --total-rate 1M --rate 300", Status: 2, Prints: "give it alone"},
		{Args: "-x.mp4 -o b.wz", Status: 2, Prints: "./-x.mp4"},
		{Args: "__complete clip.y4m --preset r", Prints: "realtime"},
		{Args: "completion bash", Prints: "__complete"},
		{Args: "--version", Prints: "wzenc version"},
		{Args: "movie.mp4 -o b.wz", Status: 1, Prints: "FFmpeg is not on PATH"},
		{Args: "clip.y4m -o b.wz --base-encoder x264", Status: 1, Prints: "FFmpeg is not on PATH"},
		{Args: "clip.y4m -o b.wz --start 6", Status: 1, Prints: "only 6 frames"},
		{Args: "clip.y4m -o b.wz --base short.y4m", Status: 1, Prints: "short.y4m: the base video is too short"},
		{Args: "clip.y4m -o absent/b.wz", Status: 1, Prints: "cannot write absent/b.wz"},
		{Args: "clip.y4m -o a.wz --code fgs --loss 0-30% --protect lt", Prints: "of the base layer are its protection"},
		{Args: "clip.y4m -o a.wz --right clip.y4m --code none --loss 5% --base-rate 200", Prints: "the right has PSNR"},
		{Args: "clip.y4m -o b.wz --right short.y4m --code none", Status: 1, Prints: "right view is too short"},
		{Args: "clip.y4m -o b.wz --right clip.y4m --base-encoder x264", Status: 2, Prints: "neither x264"},
		{Args: "clip.y4m -o a.wz --right clip_64x48_25.YUV --code none", Prints: "the right view has 25 frames/s"},
		{Args: "clip.y4m -o a.wz --code none --fps 1073741825/35791394", Prints: "at 1073741825/35791394"},
		{Args: "clip.y4m -o b.wz --threads 5000", Status: 2, Prints: "from 1 to 4096"},
		{Args: "clip.y4m -o b.wz --protect rs", Status: 2, Prints: "--protect needs --loss"},
		{Args: "clip.y4m -o b.wz --loss 5% --protect xor", Status: 2, Prints: "choose from none, rs, lt"},
		{Args: "clip.y4m -o b.wz --loss 60%", Status: 2, Prints: "from 0 to 0.5"},
		{Args: "clip.y4m -o b.wz --code raptor --preset realtime", Status: 2, Prints: "no realtime preset"},
		{Args: "clip.y4m", Status: 2, Prints: "-o FILE"},
		{Args: "clip.y4m -o ./clip.y4m", Status: 2, Prints: "also an input"},
		{Args: "clip.y4m -o b.wz --rate 0", Status: 2, Prints: "more than 0"},
		{Args: "clip.y4m -o b.wz --rate NaN", Status: 2, Prints: "the rate is NaN"},
		{Args: "clip.y4m -o b.wz --rate 9 --step 9", Status: 2, Prints: "not both"},
		{Args: "clip.y4m -o b.wz --code turbo", Status: 2, Prints: "none, fgs, ldpc"},
		{Args: "clip.y4m -o b.wz --gof 999", Status: 2, Prints: "1 to 256"},
		{Args: "clip.yuv -o b.wz --pix-fmt rgb24", Status: 2, Prints: "use yuv420p"},
	} {
		c.Run(t, newCommand())
	}
	if string(clitest.Read(t, "old.wz")) != "old" || !bytes.Equal(clitest.Read(t, "clip.y4m"), clip) {
		t.Error("a failure changed an old file")
	}
}

func TestJSON(t *testing.T) {
	clitest.Folder(t, nil)
	var s cli.Summary
	if err := json.Unmarshal(clitest.Case{Args: "clip.y4m -o a.wz --json"}.Run(t, newCommand()), &s); err != nil {
		t.Fatal(err)
	}
	if s.Total.Bytes != int64(len(clitest.Read(t, "a.wz"))) || len(s.Layers) != 4 || len(s.FramePSNR) != 6 || s.PSNR.Y <= s.BasePSNR.Y || s.Planes == 0 {
		t.Errorf("%+v", s)
	}
}
