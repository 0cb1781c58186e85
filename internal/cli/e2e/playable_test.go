package e2e

import (
	"bytes"
	"math"
	"testing"
)

func TestMP4PlaysAsTheBaseLayerAndKeepsItsLayersThroughARemux(t *testing.T) {
	t.Parallel()
	f, convert := withFFmpeg(t)
	convert("-f lavfi -i testsrc2=s=64x48:r=30000/1001:d=0.4 -f lavfi -i sine=d=0.4:r=8000 -pix_fmt yuv420p -c:v ffv1 -c:a pcm_s16le in.mkv")
	encode := func(prints, name string, flags ...string) {
		f.run(prints, "wzenc", append(flags, "in.mkv", "-o", name, "--base-encoder", "builtin")...)
	}
	decoded := func(name string, flags ...string) []byte {
		f.run("12 frames", "wzdec", append(flags, name, "-o", "out.yuv")...)
		return f.read("out.yuv")
	}
	encode("", "c.wz", "--gof", "5")
	all, base := decoded("c.wz"), decoded("c.wz", "--layers", "0")
	for _, name := range []string{"c.mp4", "c.mkv", "c.ts", "c.264"} {
		encode("file", name, "--gof", "5")
		convert("-xerror -i " + name + " -an played.yuv")
		if !bytes.Equal(f.read("played.yuv"), base) || !bytes.Equal(decoded(name), all) {
			t.Errorf("%s plays as another picture than the .wz stream does", name)
		}
	}
	convert("-i c.mp4 -c copy remuxed.ts")
	convert("-i remuxed.ts -c copy remuxed.mkv")
	if !bytes.Equal(decoded("remuxed.ts"), all) || !bytes.Equal(decoded("remuxed.mkv"), all) {
		t.Error("a remux has changed the picture")
	}

	soundSeconds := func(name string) float64 {
		convert("-i " + name + " -vn -f s16le sound.raw")
		return float64(len(f.read("sound.raw"))) / 2 / 8000
	}
	encode("", "part.mkv", "--frames", "6")
	if whole, part := soundSeconds("c.mp4"), soundSeconds("part.mkv"); math.Abs(whole-0.45) > 0.1 || math.Abs(part-0.2) > 0.1 {
		t.Errorf("%.2f s of sound, and %.2f for half the frames", whole, part)
	}
	encode("the sound is left out", "quick.mp4", "--fps", "60")

	convert("-i c.mp4 -c:v mpeg4 other.mp4")
	f.expect(f.command("wzdec", "other.mp4", "-o", "none.yuv"), 1, "other.mp4: invalid stream")
}
