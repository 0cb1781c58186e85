package input

import (
	"fmt"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz/internal/base/colour"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

const (
	bars  = "-f lavfi -i testsrc2=size=64x48:rate=10 "
	green = "-f lavfi -i color=0x20bf40:size=64x48:rate=10,format=rgb24 -frames:v 2 "
)

// forMovies makes each file, which is named by its key, and tests it.
func forMovies[T any](t *testing.T, cases map[string]T, args func(T) string, test func(t *testing.T, path string, c T)) {
	for name, c := range cases {
		t.Run(strings.ReplaceAll(name, "%", ""), func(t *testing.T) { // The name goes into the folder's.
			t.Parallel()
			test(t, makeMovie(t, name, args(c)), c)
		})
	}
}

func itself(args string) string { return args }

func TestOddSizesAtAnyDepth(t *testing.T) {
	type movie struct {
		pixels string
		want   yuv.Format
	}
	forMovies(t, map[string]movie{
		"420.mkv":  {"yuv420p10le", yuv.Format{Width: 171, Height: 99, Depth: 10}},
		"422.nut":  {"yuv422p12le", yuv.Format{Width: 33, Height: 18, Chroma: yuv.C422, Depth: 12}},
		"grey.avi": {"gray10le", yuv.Format{Width: 33, Height: 17, Chroma: yuv.Grey, Depth: 10}},
	}, func(c movie) string {
		return fmt.Sprintf("%s -frames:v 4 -vf scale=%d:%d -pix_fmt %s -c:v ffv1", bars, c.want.Width, c.want.Height, c.pixels)
	}, func(t *testing.T, path string, c movie) {
		raw, err := ffmpeg.Run(t.Context(), nil, "-i", path, "-f", "rawvideo", "pipe:1")
		check(t, err)
		want := readFile(t, piped(raw), Options{Raw: RawOf(yuv.Header{Format: c.want, Rate: fps(10, 1)}, yuv.Planar)})
		r := read(t, path, Options{})
		if r.err != nil || len(r.frames) != 4 || !reflect.DeepEqual(r.frames, want.frames) || r.notes != "" {
			t.Errorf("got %d frames of %v, error %v, notes %q", len(r.frames), r.Format, r.err, r.notes)
		}
	})
}

func TestColourIsTaggedAsItIs(t *testing.T) {
	type movie struct {
		args, cicp string
		full       bool
		pixel      [3]int
	}
	bt601, bt709 := [3]int{127, 96, 67}, [3]int{143, 88, 63}
	tags := func(matrix, primaries, transfer string) string {
		return fmt.Sprintf(",setparams=colorspace=%s:color_primaries=%s:color_trc=%s -colorspace %[1]s -color_primaries %[2]s -color_trc %[3]s ", matrix, primaries, transfer)
	}
	forMovies(t, map[string]movie{
		"bt709.mp4": {"-vf scale=out_color_matrix=bt709,format=yuv420p" + tags("bt709", "bt709", "bt709") + "-c:v libx264 -qp 5", "XCICP=1,1,1", false, bt709},
		"pq.mkv":    {"-vf scale=out_color_matrix=bt2020,format=yuv420p10le" + tags("bt2020nc", "bt2020", "smpte2084") + "-c:v ffv1", "XCICP=9,16,9", false, [3]int{138, 91, 64}},
		"hlg.ts":    {"-vf scale=out_color_matrix=bt2020,format=yuv420p" + tags("bt2020nc", "bt2020", "arib-std-b67") + "-c:v libx264 -qp 5", "XCICP=9,18,9", false, [3]int{138, 91, 64}},
		"full.avi":  {"-pix_fmt yuvj422p -c:v mjpeg -q:v 1", "XCICP=2,2,5", true, [3]int{129, 91, 59}},
		"rgb.mkv":   {"-vf null" + tags("bt709", "bt709", "bt709") + "-pix_fmt bgr0 -c:v ffv1", "XCICP=1,1,6", false, bt601},
		"deep.nut":  {"-pix_fmt gbrp10le -c:v ffv1", "XCICP=2,2,6", false, bt601},
		"none.nut":  {"-pix_fmt uyvy422 -c:v rawvideo", "", false, bt601},
	}, func(c movie) string { return green + c.args }, func(t *testing.T, path string, c movie) {
		r := read(t, path, Options{})
		check(t, r.err)
		if colour.Of(r.Header).Tag() != c.cicp || colour.FullRange(r.Header) != c.full || !alike(r.pixel(8), c.pixel) || r.notes != "" {
			t.Errorf("got %v with %v and notes %q, want %v with %q", r.pixel(8), r.Tags, r.notes, c.pixel, c.cicp)
		}
	})
}

func TestRotationAspectAndFieldOrder(t *testing.T) {
	path := makeMovie(t, "a.mp4", bars+"-frames:v 2 -vf setsar=4/3,setfield=tff -flags +ildct -c:v libx264")
	if r := read(t, path, Options{}); !r.has("A4:3") || !r.has("It") || !r.has("C420mpeg2") {
		t.Errorf("tags %v, error %v", r.Tags, r.err)
	}
	// FFmpeg's options for this differ by release, so write a quarter turn into the track header's matrix.
	data, err := os.ReadFile(path)
	check(t, err)
	const matrixAt = 44
	copy(data[strings.Index(string(data), "tkhd")+matrixAt:], "\x00\x00\x00\x00\x00\x01\x00\x00\x00\x00\x00\x00\xff\xff\x00\x00\x00\x00\x00\x00")
	if r := read(t, write(t, t.TempDir(), "turned.mp4", data), Options{}); r.Format.Width != 48 || len(r.frames) != 2 || !r.has("A3:4") {
		t.Errorf("turned: %v with tags %v, error %v", r.Format, r.Tags, r.err)
	}
}

// runs returns how many times each picture is shown.
func runs(frames []*yuv.Frame) (lengths []int) {
	for i, f := range frames {
		if i == 0 || !reflect.DeepEqual(f, frames[i-1]) {
			lengths = append(lengths, 0)
		}
		lengths[len(lengths)-1]++
	}
	return lengths
}

func TestPicturesAreShownWhenTheyWere(t *testing.T) {
	type movie struct {
		args string
		want []int
	}
	const pause = `-frames:v 5 -vf setpts=PTS+gte(N\,3)*20 `
	forMovies(t, map[string]movie{
		"held.gif":  {"-frames:v 5 -final_delay 170", []int{1, 1, 1, 1, 17}},
		"held.apng": {"-frames:v 3 -final_delay 0.5", []int{1, 1, 5}},
		"pause.mkv": {pause + "-c:v libx264", []int{1, 1, 21, 1, 1}},
		"pause.ts":  {pause + "-c:v mpeg2video", []int{1, 1, 21, 1, 1}},
	}, func(c movie) string { return bars + c.args }, func(t *testing.T, path string, c movie) {
		bothWays(t, path, func(t *testing.T, r result) {
			if got := runs(r.frames); !slices.Equal(got, c.want) || r.Rate != fps(10, 1) || strings.Count(r.notes, "repeated") != 1 {
				t.Errorf("got %v at %v, want %v; notes %q", got, r.Rate, c.want, r.notes)
			}
		})
		if r := read(t, path, Options{Raw: Raw{Rate: fps(7, 1)}}); len(r.frames) != len(c.want) || r.Rate != fps(7, 1) || r.notes != "" {
			t.Errorf("relabelled: %d frames at %v, error %v, notes %q", len(r.frames), r.Rate, r.err, r.notes)
		}
	})
}

func TestEachFrameOnceAtItsRate(t *testing.T) {
	type movie struct {
		rate, args string
		want       yuv.Rate
	}
	const jitter = `-vf settb=1/1000,setpts=N*%d+mod(N*7\,11) -enc_time_base 1/1000 `
	forMovies(t, map[string]movie{
		"jitter.webm": {"1000", fmt.Sprintf(jitter, 33) + "-c:v libvpx -live 1", fps(30, 1)},
		"jitter.flv":  {"1000", fmt.Sprintf(jitter, 50) + "-c:v libx264", fps(20, 1)},
		"ntsc.mkv":    {"24000/1001", "-c:v libx264", fps(24000, 1001)},
		"slow.nut":    {"1/3", "-c:v ffv1", fps(1, 3)},
		"ntsc.264":    {"30000/1001", "-c:v libx264", fps(30000, 1001)},
		"pal.264":     {"25", "-c:v libx264", fps(25, 1)},
		"fast.264":    {"50", "-c:v libx264", fps(50, 1)},
		"fields.ts":   {"25", "-flags +ildct -c:v libx264", fps(25, 1)},
		"aud.265":     {"50", "-c:v libx265 -x265-params log-level=0 -bsf:v hevc_metadata=aud=insert", fps(50, 1)},
	}, func(c movie) string {
		return "-f lavfi -i testsrc2=size=64x48:rate=" + c.rate + " -frames:v 30 " + c.args
	}, func(t *testing.T, path string, c movie) {
		bothWays(t, path, func(t *testing.T, r result) {
			if len(r.frames) != 30 || r.Rate != c.want || r.notes != "" || r.has(retimedTag) {
				t.Errorf("got %d frames at %v, want %v; notes %q", len(r.frames), r.Rate, c.want, r.notes)
			}
		})
	})
}

func TestAClockIsNotAFrameRate(t *testing.T) {
	forMovies(t, map[string]string{
		"high.264": "-c:v libx264 -bsf:v h264_metadata=tick_rate=90000:fixed_frame_rate_flag=0",
		"ms.265":   "-c:v libx265 -x265-params log-level=0 -bsf:v hevc_metadata=tick_rate=1000",
	}, func(args string) string { return bars + "-frames:v 4 " + args }, func(t *testing.T, path, _ string) {
		bothWays(t, path, func(t *testing.T, r result) {
			if len(r.frames) != 4 || r.Rate != fps(25, 1) || !strings.Contains(r.notes, "clock") {
				t.Errorf("got %d frames at %v; notes %q", len(r.frames), r.Rate, r.notes)
			}
		})
	})
}

func TestTransparentMoviesAreLaidOnGrey(t *testing.T) {
	// Black, white, and then nothing, whose hidden colour is black.
	const drawing = `-f lavfi -i color=size=96x32:rate=10,format=rgba,geq=r=255*between(X\,32\,63):g=255*between(X\,32\,63):b=255*between(X\,32\,63):a=255*lt(X\,64) -frames:v 2 `
	forMovies(t, map[string]string{
		"qtrle.mov":   "-c:v qtrle",
		"prores.mov":  "-c:v prores_ks -profile:v 4444 -pix_fmt yuva444p10le",
		"vp9.webm":    "-c:v libvpx-vp9 -pix_fmt yuva420p -lossless 1",
		"a.apng":      "",
		"deep.mov":    "-c:v png -pix_fmt rgba64be",
		"palette.gif": "-vf split[a][b];[a]trim=end_frame=1,palettegen[p];[b][p]paletteuse",
		"%d.tga":      "",
	}, func(args string) string { return drawing + args }, func(t *testing.T, path, _ string) {
		r := read(t, path, Options{})
		check(t, r.err)
		checkDrawing(t, r)
	})
}

func checkDrawing(t *testing.T, r result) {
	t.Helper()
	for x, luma := range map[int]int{16: 16, 48: 235, 80: 126} {
		if got := r.pixel(x); !alike(got, [3]int{luma, 128, 128}) {
			t.Errorf("column %d is %v, want a luma of %d", x, got, luma)
		}
	}
	if len(r.frames) != 2 || strings.Count(r.notes, "mid-grey") != 1 {
		t.Errorf("%d frames, and notes %q", len(r.frames), r.notes)
	}
}

func TestTheMainVideoIsChosen(t *testing.T) {
	inputs := func(size string) string {
		return "-f lavfi -i color=red:size=" + size + ":rate=10:d=0.1 -t 0.6 " + bars + "-map 0 -map 1 -c:v:0 mjpeg -c:v:1 mpeg4 "
	}
	forMovies(t, map[string]string{
		"thumbnail.mkv": inputs("32x32") + "-disposition:v:0 0 -disposition:v:1 default",
		"poster.nut":    inputs("128x128") + "-disposition:v:0 default -disposition:v:1 0",
		"cover.mp4":     inputs("128x128") + "-disposition:v:0 attached_pic -movflags +faststart",
	}, itself, func(t *testing.T, path, _ string) {
		bothWays(t, path, func(t *testing.T, r result) {
			if r.Format.Width != 64 || len(r.frames) != 6 {
				t.Errorf("got %d frames of %v", len(r.frames), r.Format)
			}
		})
	})
}

func TestNoVideo(t *testing.T) {
	const sound = "-f lavfi -i sine=d=0.2 "
	forMovies(t, map[string]string{
		"sound.m4a":  sound,
		"sound.wav":  sound,
		"cover.flac": sound + "-f lavfi -i color=size=32x32:d=0.04 -map 0 -map 1 -c:v png -disposition:v attached_pic",
	}, itself, func(t *testing.T, path, _ string) {
		for _, r := range []result{read(t, path, Options{}), readPiped(t, path)} {
			if r.err == nil || !strings.Contains(r.err.Error(), ": it has no video") {
				t.Errorf("got %v", r.err)
			}
		}
	})
}

func TestPipedIndexAtTheEnd(t *testing.T) {
	const large = "-f lavfi -i testsrc2=size=320x240,noise=alls=90:allf=t -frames:v 12 "
	forMovies(t, map[string]string{"a.mp4": large + "-c:v mpeg4 -q:v 1", "b.mov": large + "-c:v rawvideo -pix_fmt uyvy422"}, itself, func(t *testing.T, path, _ string) {
		if r := readPiped(t, path); r.err == nil || !strings.Contains(r.err.Error(), "faststart") {
			t.Errorf("got %d frames, error %v", len(r.frames), r.err)
		}
	})
}

// An FFmpeg that decodes animated WebP is used, and one that does not is explained.
func TestAnimatedWebP(t *testing.T) {
	// Two frames of one pixel, 100 ms each.
	frame := "ANMF\x26\x00\x00\x00" + strings.Repeat("\x00", 12) + "\x64\x00\x00\x02" + "VP8L\x0d\x00\x00\x00\x2f\x00\x00\x00\x10\x07\x10\x11\x11\x88\x88\xfe\x07\x00"
	body := "WEBPVP8X\x0a\x00\x00\x00\x12" + strings.Repeat("\x00", 9) + "ANIM\x06\x00\x00\x00\xff\xff\xff\xff\x00\x00" + frame + frame
	path := write(t, t.TempDir(), "a.webp", append([]byte{'R', 'I', 'F', 'F', byte(len(body)), 0, 0, 0}, body...))
	if _, err := ffmpeg.Run(t.Context(), nil, "-version"); err != nil {
		t.Skip(err)
	}
	for _, r := range []result{read(t, path, Options{}), readPiped(t, path)} {
		if ffmpeg.HasDecoder(t.Context(), "webp_anim") {
			if len(r.frames) != 2 {
				t.Errorf("got %d frames, error %v", len(r.frames), r.err)
			}
		} else if r.err == nil || !strings.Contains(r.err.Error(), "animated WebP") {
			t.Errorf("got %v", r.err)
		}
	}
}

func FuzzObstacle(f *testing.F) {
	f.Add([]byte("\x00\x00\x00\x08ftyp\x00\x00\x00\x01mdat"))
	f.Add([]byte("RIFF....WEBPVP8X....\x02"))
	f.Fuzz(func(t *testing.T, start []byte) {
		if mediaPrecedesIndex(start) && !strings.Contains(string(start), "mdat") || isAnimatedWebP(start) && !strings.Contains(string(start), "WEBP") {
			t.Errorf("%q is taken for what it is not", start)
		}
	})
}

func FuzzTraits(f *testing.F) {
	f.Add("yuva420p16le", "pc, bt709/unknown/smpte2084, top first")
	f.Add("rgba64be", "")
	f.Fuzz(func(t *testing.T, pixels, traits string) {
		stream := ffmpeg.Stream{PixelFormat: pixels, Traits: strings.Split(traits, ", ")}
		s, _ := storageOf(stream).inFFmpeg()
		check(t, yuv.Header{Format: s.format(2, 2), Rate: fps(1, 1), Tags: tagsOf(stream, s, "Ip", ffmpeg.Ratio{})}.Validate())
	})
}

// endless is a stream of units that are no slices.
type endless struct{ read int }

func (e *endless) Read(p []byte) (int, error) {
	if e.read > 2*maxRecorded {
		return 0, io.EOF
	}
	for i := range p {
		p[i] = 0xff
		if at := (e.read + i) % 4096; at < 4 {
			p[i] = "\x00\x00\x01\x0c"[at]
		}
	}
	e.read += len(p)
	return len(p), nil
}

func TestWhatIsNotH264IsNotHeldWhole(t *testing.T) {
	if piped([]byte("\x00\x00\x00\x01\x46\x01\x10\x00\x00\x00\x01\x40")).IsH264() {
		t.Error("HEVC that starts with a delimiter is taken for H.264")
	}
	t.Setenv("PATH", t.TempDir())
	source, f := &endless{}, piped(nil)
	f.Reset(io.MultiReader(strings.NewReader("\x00\x00\x01\x09\xf0"), source))
	_, err := f.Video(t.Context(), Options{})
	if err == nil || source.read > maxRecorded+f.Size() {
		t.Errorf("read %d bytes, with error %v", source.read, err)
	}
}
