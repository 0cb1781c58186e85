package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// planar returns each frame of a scene as raw video.
func planar(f folder, format yuv.Format, frames int) (raw [][]byte) {
	for _, frame := range scene.Frames(format, frames, 3) {
		var b bytes.Buffer
		f.check(yuv.NewRawWriter(&b, format).Write(frame))
		raw = append(raw, b.Bytes())
	}
	return raw
}

func y4m(header, marker string, frames [][]byte) []byte {
	data := []byte("YUV4MPEG2 " + header + "\n")
	for _, f := range frames {
		data = append(append(data, marker+"\n"...), f...)
	}
	return data
}

// roundTrip checks that a Y4M file comes back with its header, its frames and a good picture.
func roundTrip(f folder, original []byte, code string) {
	f.write("in.Y4M", original)
	f.run("", "wzenc", "in.Y4M", "-o", "c.wz", "--step", "8", "--code", code)
	var s cli.Summary
	f.check(json.Unmarshal([]byte(f.run("", "wzdec", "c.wz", "-o", "out.y4m", "--reference", "in.Y4M", "--json")), &s))
	fields := func(video []byte) []string {
		line, _, _ := bytes.Cut(video, []byte("\n"))
		return slices.Sorted(slices.Values(strings.Fields(string(line))))
	}
	if want, got := fields(original), fields(f.read("out.y4m")); !slices.Equal(got, want) || s.PSNR.Y < 35 || s.FailedPlanes > 0 || s.Warnings != nil {
		f.Errorf("the header %v came back as %v, at %.1f dB, with %d failed planes and warnings %q", want, got, s.PSNR.Y, s.FailedPlanes, s.Warnings)
	}
}

func TestY4MAsPeopleHaveIt(t *testing.T) {
	small := yuv.Format{Width: 32, Height: 16, Depth: 8}
	for name, c := range map[string]struct {
		header, marker string
		format         yuv.Format
		frames         int
	}{
		"no C tag":         {"W32 H16 F25:1", "FRAME", small, 3},
		"long header":      {"W32 H16 F25:1 Ip C420mpeg2 X" + strings.Repeat("note=", 150) + " XMORE=é", "FRAME", small, 3},
		"frame parameters": {"W32 H16 F25:1 Ip", "FRAME Ip XTIME=1", small, 3},
		"odd rate":         {"F1000000:41667 H16 W32 A10:11", "FRAME", small, 3},
		"slow rate":        {"W32 H16 F2:120", "FRAME", small, 3},
		"odd and deep":     {"W33 H17 F25:1 C420p10", "FRAME", yuv.Format{Width: 33, Height: 17, Depth: 10}, 3},
		"one frame":        {"W32 H16 F25:1", "FRAME", small, 1},
		"2x2":              {"W2 H2 F25:1", "FRAME", yuv.Format{Width: 2, Height: 2, Depth: 8}, 21},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFolder(t)
			roundTrip(f, y4m(c.header, c.marker, planar(f, c.format, c.frames)), "ldpc")
		})
	}
}

func TestY4MOfOtherTools(t *testing.T) {
	if os.Getenv("WZ_TESTDATA") == "" {
		t.Skip("WZ_TESTDATA is not set")
	}
	names, _ := filepath.Glob(filepath.Join(os.Getenv("WZ_TESTDATA"), "y4m", "*.y4m"))
	if len(names) == 0 {
		t.Fatal("WZ_TESTDATA has no y4m folder")
	}
	for _, name := range names {
		t.Run(filepath.Base(name), func(t *testing.T) {
			f := newFolder(t)
			data, err := os.ReadFile(name)
			f.check(err)
			roundTrip(f, data, "ldpc")
		})
	}
}

func TestRawLayoutsGiveTheSameStream(t *testing.T) {
	const w, h = 48, 32
	f := newFolder(t)
	weave := func(parts ...[]byte) (out []byte) { // a sample of each in turn
		for i := range parts[0] {
			for _, p := range parts {
				out = append(out, p[i])
			}
		}
		return out
	}
	for _, c := range []struct {
		name, tag, layout string
		format            yuv.Format
		arrange           func(y, u, v []byte) [][]byte
	}{
		{"a_48x32_24.YUV", "420jpeg", "", yuv.Format{Depth: 8}, func(y, u, v []byte) [][]byte { return [][]byte{y, u, v} }},
		{"b_48x32_24_10bit.yuv", "420p10", "", yuv.Format{Depth: 10}, func(y, u, v []byte) [][]byte { return [][]byte{y, u, v} }},
		{"c_48x32_24fps.yv12", "420jpeg", " YV12", yuv.Format{Depth: 8}, func(y, u, v []byte) [][]byte { return [][]byte{y, v, u} }},
		{"d 48x32 24 nv12.yuv", "420jpeg", " NV12", yuv.Format{Depth: 8}, func(y, u, v []byte) [][]byte { return [][]byte{y, weave(u, v)} }},
		{"e_48x32_24.YUYV", "422", " YUYV", yuv.Format{Chroma: yuv.C422, Depth: 8}, func(y, u, v []byte) [][]byte { return [][]byte{weave(y, weave(u, v))} }},
		{"f_48x32_24.uyvy", "422", " UYVY", yuv.Format{Chroma: yuv.C422, Depth: 8}, func(y, u, v []byte) [][]byte { return [][]byte{weave(weave(u, v), y)} }},
	} {
		c.format.Width, c.format.Height = w, h
		frames, luma := planar(f, c.format, 2), w*h*((c.format.Depth+7)/8)
		var raw []byte
		for _, frame := range frames {
			half := (len(frame) + luma) / 2
			raw = append(raw, slices.Concat(c.arrange(frame[:luma], frame[luma:half], frame[half:])...)...)
		}
		f.write(c.name, raw)
		f.write("same.y4m", y4m("W48 H32 F24:1 C"+c.tag, "FRAME", frames))
		f.run(fmt.Sprintf("as %v%s at 24 frames/s", c.format, c.layout), "wzenc", c.name, "-o", "raw.wz", "--code", "fgs", "--step", "8")
		f.run("", "wzenc", "same.y4m", "-o", "y4m.wz", "--code", "fgs", "--step", "8")
		f.run("", "wzdec", "raw.wz", "-o", "raw.YUV")
		f.run("", "wzdec", "y4m.wz", "-o", "y4m.yuv")
		if !bytes.Equal(f.read("raw.YUV"), f.read("y4m.yuv")) {
			t.Errorf("%s decodes differently from the same video as Y4M", c.name)
		}
	}
}

func TestImagesInNaturalOrder(t *testing.T) {
	f := newFolder(t)
	f.check(os.Mkdir(filepath.Join(f.dir, "shots"), 0o700))
	for i, name := range []string{"f1.png", "f2.PNG", "f10.png"} {
		var b bytes.Buffer
		f.check(png.Encode(&b, &image.Gray{Pix: bytes.Repeat([]byte{byte(60 * (i + 1))}, 256), Stride: 16, Rect: image.Rect(0, 0, 16, 16)}))
		f.write("shots/"+name, b.Bytes())
	}
	f.write("shots/.DS_Store", []byte("not a picture"))
	f.write("shots/f3.webp", nil)
	f.expect(f.command("wzenc", "shots", "-o", "shots/f1.png"), 2, "is also an input")
	f.expect(f.command("wzenc", "shots", "-o", "c.wz", "--size", "cif"), 1, "only describe raw video")
	f.write("1.pic", []byte("an image"))
	f.expect(f.command("wzenc", "%d.pic", "-o", "1.pic"), 2, "is also an input")
	f.run("1 frames", "wzenc", "shots/f%d.png", "-o", "c.wz")
	f.run("such as f3.webp", "wzenc", "shots", "-o", "c.wz")
	f.run("", "wzdec", "c.wz", "-o", "out.yuv")
	if out := f.read("out.yuv"); out[0]+30 > out[384] || out[384]+30 > out[768] {
		t.Errorf("the frames have brightness %d, %d and %d", out[0], out[384], out[768])
	}
}

func TestMoviesKeepTheirDuration(t *testing.T) {
	f, convert := withFFmpeg(t)
	f.write("in.y4m", y4m("W32 H16 F30:1", "FRAME", planar(f, yuv.Format{Width: 32, Height: 16, Depth: 8}, 31)))
	for name, c := range map[string]struct{ keep, prints string }{
		"even.mkv":   {"1", "31 frames of 32x16 4:2:0 8-bit at 30 frames/s"},
		"uneven.mkv": {"lt(n,10)+eq(n,30)", "31 frames of 32x16 4:2:0 8-bit at 30 frames/s"},
		"%02d.png":   {"eq(n,0)", "1 frames of 32x16"},
	} {
		made := "made" + filepath.Ext(name)
		convert("-i in.y4m -vf select='" + c.keep + "' -bf 0 " + made)
		f.check(os.Rename(filepath.Join(f.dir, made), filepath.Join(f.dir, name)))
		f.run(c.prints, "wzenc", name, "-o", "c.wz", "--code", "none", "--base-encoder", "builtin")
	}
	// A reference is given repeats only if the encoder's input was.
	for prints, flags := range map[string][]string{"31 frames": nil, "11 frames": {"--fps", "30"}, "7 frames": {"--start", "8", "--frames", "7"}} {
		f.run(prints, "wzenc", append([]string{"uneven.mkv", "-o", "c.wz", "--code", "none", "--base-encoder", "builtin"}, flags...)...)
		f.run("PSNR", "wzdec", "c.wz", "-o", "out.y4m", "--reference", "uneven.mkv")
	}
	f.expect(f.command("wzenc", "even.mkv", "-o", "c.wz", "--size", "16x8"), 1, "only describe raw video")
}
