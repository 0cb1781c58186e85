package wz_test

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/slepianwolf"
	"github.com/wz-codec/wz/yuv"
)

// The golden streams stand for those that users have. A release wrote each, and it is
// never made again, whatever the encoder does now. Beside NAME.wz, each line of
// NAME.sha256 has the hash of the frames that the release decoded, and then how the
// stream was played, unless it was played whole. Those named "recording" have no recipe:
// the first release's wzcast recv wrote them, over a link that lost a GOF and more.
const goldenDir = "testdata/golden"

var update = flag.Bool("update", false, "write the golden streams that are missing")

func readGolden(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(goldenDir, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// digest returns the SHA-256 of the Y4M that a stream decodes to, with two views in turn.
func digest(t *testing.T, name, how string) string {
	data, o := playback(t, readGolden(t, name+".wz"), how)
	d, err := wz.NewDecoder(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	hash := sha256.New()
	out, err := yuv.NewY4MWriter(hash, d.Header())
	if err != nil {
		t.Fatal(err)
	}
	if d.Stereo() {
		o.Right = out.Write
	} else if strings.HasSuffix(name, "side-info") {
		o.SideInfo = source(goldenSide())
	}
	report, err := d.Decode(t.Context(), o, out.Write)
	if err != nil || how == "" && report.FailedPlanes > 0 {
		t.Fatalf("the stream does not decode whole: %+v, %v", report, err)
	}
	t.Logf("%d of %d codewords failed", report.FailedPlanes, report.Planes)
	return fmt.Sprintf("%x", hash.Sum(nil))
}

func TestGolden(t *testing.T) {
	if *update {
		addGoldens(t)
	}
	for name := range recipes() {
		if _, err := os.Stat(filepath.Join(goldenDir, name+".wz")); err != nil {
			t.Errorf("%v; add it with -update", err)
		}
	}
	streams, _ := filepath.Glob(filepath.Join(goldenDir, "*.wz")) // The pattern is sound.
	for _, path := range streams {
		name := strings.TrimSuffix(filepath.Base(path), ".wz")
		for line := range strings.Lines(string(readGolden(t, name+".sha256"))) {
			want, how, _ := strings.Cut(strings.TrimSpace(line), " ")
			t.Run(name+"/"+cmp.Or(how, "whole"), func(t *testing.T) {
				t.Parallel()
				if digest(t, name, how) != want {
					t.Error("the decode has changed, which would break the streams that users have")
				}
			})
		}
	}
}

// addGoldens writes the streams that are missing, and then their hashes, since one may serve as another's side information.
func addGoldens(t *testing.T) {
	write := func(name string, data []byte) {
		if err := os.WriteFile(filepath.Join(goldenDir, name), data, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	added := map[string]recipe{}
	for name, r := range recipes() {
		if _, err := os.Stat(filepath.Join(goldenDir, name+".wz")); err != nil {
			write(name+".wz", r.encode(t))
			added[name] = r
		}
	}
	for name, r := range added {
		lines := digest(t, name, "") + "\n"
		for _, how := range r.playbacks {
			lines += digest(t, name, how) + " " + how + "\n"
		}
		write(name+".sha256", []byte(lines))
	}
}

func weightsHash(t *testing.T, folder string, names ...string) string {
	hash := sha256.New()
	for _, name := range names {
		data, err := os.ReadFile(filepath.Join(folder, name))
		if err != nil {
			t.Fatal(err)
		}
		hash.Write(bytes.Join(bytes.Fields(data), nil))
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}

// A few streams cannot show every small change to a table: a weight may matter only to
// rare pictures, and a profile only to rare lengths. So the tables are pinned whole too.
func TestGoldenTables(t *testing.T) {
	if got := weightsHash(t, "internal/enhance/model1/network", "clean.json", "repair.json"); got != "9046c2963ec2c72b7ee80ac83b3a56f65f9e62178e85f21639dcefa8b0368ab0" {
		t.Errorf("model 1's weights have changed, and now hash to %s", got)
	}

	hash := sha256.New()
	var coder slepianwolf.Coder
	for _, family := range []profiles.Family{profiles.Video, profiles.Paper, profiles.PaperIRA} {
		for _, n := range []int{300, 4000, 50_000, 400_000} {
			bits, last := make([]uint8, n), ""
			for i := range bits {
				bits[i] = uint8(scramble(uint64(i)) & 1)
			}
			for m := 1; m < n; m += 1 + m/100 {
				profile, err := family.Nearest(n, m)
				if err != nil {
					t.Fatal(err)
				}
				if profile.String() == last {
					continue
				}
				last = profile.String()
				syndrome, err := coder.Syndrome(nil, slepianwolf.Code{N: n, M: m, Family: family, Seed: uint8(m)}, bits)
				fmt.Fprintf(hash, "%v %v %v %v\n", m, last, syndrome, err)
			}
		}
	}
	if got := fmt.Sprintf("%x", hash.Sum(nil)); got != "aa912648f2c2c7d95e3856a82ef0bc3ef3266e0437c91c39f03d67a17779635e" {
		t.Errorf("model 1's profiles or their graphs have changed, and now hash to %s", got)
	}
}
