package h264

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

// checkDamage fails if a sample differs from the clean decode in a Clean
// macroblock. It returns how many macroblocks differ.
func checkDamage(t *testing.T, got, clean []*Picture) (differ int) {
	t.Helper()
	if len(got) != len(clean) {
		t.Fatalf("%d pictures, want %d", len(got), len(clean))
	}
	for n, p := range got {
		seen := make([]bool, len(p.Macroblocks))
		for i, plane := range p.planes() {
			shift, want := subsampling[i], clean[n].planes()[i]
			for k, v := range plane {
				if v == want[k] {
					continue
				}
				x, y := k%(p.Width>>shift)<<shift, k/(p.Width>>shift)<<shift
				if p.MacroblockAt(x, y).Damage == Clean {
					t.Fatalf("frame %d, plane %d differs at luma (%d, %d), which is marked clean", n, i, x, y)
				}
				if at := y/16*p.MBWidth + x/16; !seen[at] {
					seen[at], differ = true, differ+1
				}
			}
		}
	}
	return differ
}

func TestDamageMapCoversEveryDifference(t *testing.T) {
	clip := synthetic(170, 138, 12)
	fromX264 := func(args string) func(*testing.T) gof {
		return func(t *testing.T) gof { return split(x264(t, clip, args)) }
	}
	shared := func(name string) func(*testing.T) gof {
		return func(t *testing.T) gof {
			g := split(readShared(t, "h264/"+name))
			g.frames = g.frames[:min(len(g.frames), 40)]
			return g
		}
	}
	for name, source := range map[string]func(*testing.T) gof{
		"built in": func(t *testing.T) gof {
			g, _ := encode(t, clip, Options{QP: 30, SliceBytes: 100, Refs: 2})
			return g
		},
		"x264":                 fromX264("-qp 26 -x264-params slice-max-size=120:partitions=all"),
		"x264 with IDR frames": fromX264("-qp 38 -x264-params slice-max-mbs=7:keyint=5:deblock=3,3"),
		"x264 intra refresh":   fromX264("-crf 30 -x264-params slices=5:intra-refresh=1:keyint=4"),
		"non-reference frames": shared("NRF_MW_E.264"),
		"long-term references": shared("MR2_MW_A.264"),
		"reordered lists":      shared("MR1_BT_A.h264"),
		"several slices":       shared("SVA_Base_B.264"),
	} {
		t.Run(name, func(t *testing.T) {
			g := source(t)
			clean := g.decode(t, nil)
			if count := countDamage(clean); count[Lost]+count[Tainted] != 0 {
				t.Fatalf("the clean stream has damage %v", count)
			}
			marked, differ := 0, 0
			for seed := range uint64(24) {
				rng := rand.New(rand.NewPCG(seed, 0))
				odds, wholeFrame := []int{100, 20, 4}[seed%3], rng.IntN(3*len(g.frames))
				got := g.without(func(frame, _ int) bool { return frame == wholeFrame || rng.IntN(odds) == 0 }).decode(t, nil)
				count := countDamage(got)
				marked, differ = marked+count[Lost]+count[Tainted], differ+checkDamage(t, got, clean)
			}
			t.Logf("%d macroblocks marked, %d differ", marked, differ)
			if differ == 0 || marked > differ*3/2 {
				t.Errorf("%d macroblocks are marked, though only %d differ", marked, differ)
			}
		})
	}
}

// slicedGOF returns a clip whose frames have several slices each.
func slicedGOF(t testing.TB, frames, id int) (gof, []*Picture) {
	return encode(t, synthetic(96, 80, frames), Options{QP: 22, SliceBytes: 100, IDRID: id})
}

func TestReaderFindsLosses(t *testing.T) {
	first, a := slicedGOF(t, 8, 0)
	second, b := slicedGOF(t, 8, 1)
	both := gof{first.parameterSets, slices.Concat(first.frames, second.frames)}
	for _, frames := range [][]int{{0}, {0, 1}, {3}, {2, 3, 4}, {8}, {8, 9}, {1, 8, 14}} {
		t.Run(fmt.Sprint("frames ", frames), func(t *testing.T) {
			lossy := both.without(func(frame, slice int) bool { return slices.Contains(frames, frame) || slice == frame%4 })
			got := decodeAll(t, lossy.annexB())
			checkDamage(t, got, slices.Concat(a, b))
			if !reflect.DeepEqual(got, lossy.decode(t, nil)) {
				t.Error("the pictures differ from those decoded with frame boundaries")
			}
		})
	}
}

func TestLostIDRThatLeavesNoGap(t *testing.T) {
	first, a := encode(t, harsh(96, 80, 1), Options{QP: 22})
	second, b := slicedGOF(t, 3, 1)
	second.frames[0] = nil
	both := gof{first.parameterSets, slices.Concat(first.frames, second.frames)}
	checkDamage(t, both.decode(t, nil), slices.Concat(a, b))
}

func TestSlicesInAnyOrderAndRepeated(t *testing.T) {
	g, want := slicedGOF(t, 4, 0)
	for i, nals := range g.frames {
		slices.Reverse(nals)
		g.frames[i] = append(nals, nals[1], []byte{}, []byte{nalSlice})
	}
	if !reflect.DeepEqual(g.decode(t, nil), want) || !reflect.DeepEqual(decodeAll(t, g.annexB()), want) {
		t.Error("the pictures differ from the reconstruction")
	}
}

func TestTruncatedSliceIsLost(t *testing.T) {
	g, clean := slicedGOF(t, 2, 0)
	whole := g.frames[1][1]
	for n := range len(whole) - 1 {
		g.frames[1][1] = whole[:n]
		got := g.decode(t, nil)
		if checkDamage(t, got, clean); countDamage(got)[Lost] == 0 {
			t.Fatalf("nothing is lost with %d of %d bytes", n, len(whole))
		}
	}
}

func TestConcealmentFollowsMotion(t *testing.T) {
	g, clean := slicedGOF(t, 4, 0)
	frozen := psnr(clean[2:3], clean[3:])
	for name, lose := range map[string]func(frame, slice int) bool{
		"frame":  func(frame, _ int) bool { return frame == 3 },
		"slices": func(frame, slice int) bool { return frame == 3 && slice > 0 },
	} {
		if got := psnr(g.without(lose).decode(t, nil)[3:], clean[3:]); got < frozen+2 {
			t.Errorf("lost %s: %.1f dB, and repeating the last frame gives %.1f", name, got, frozen)
		}
	}
}

func TestPreviousPictureConcealsTheIDR(t *testing.T) {
	clip := synthetic(96, 80, 4)
	g, clean := encode(t, clip[1:], Options{QP: 22, SliceBytes: 200})
	calls := 0
	from := func(p *Picture) func() *Picture { return func() *Picture { calls++; return p } }

	g.without(func(frame, _ int) bool { return frame > 0 }).decode(t, from(clip[0]))
	if calls != 0 {
		t.Error("the previous picture was asked for, though the IDR picture is whole")
	}
	got := g.without(func(int, int) bool { return true }).decode(t, from(clip[0]))
	if calls != 1 || !bytes.Equal(raw(got[2:]), raw(clip[:1])) {
		t.Errorf("with nothing received, the previous picture is not repeated, or took %d calls", calls)
	}

	lossy := g.without(func(frame, slice int) bool { return frame == 0 && slice%3 == 1 })
	alone := lossy.decode(t, nil)
	if with, without := psnr(lossy.decode(t, from(clip[0])), clean), psnr(alone, clean); with < without+6 {
		t.Errorf("%.1f dB with the previous picture, and %.1f without", with, without)
	}
	for name, p := range map[string]*Picture{"none": nil, "another size": NewPicture(16, 16), "another scene": harsh(96, 80, 1)[0]} {
		if !bytes.Equal(raw(lossy.decode(t, from(p))), raw(alone)) {
			t.Errorf("%s: the previous picture is not ignored", name)
		}
	}
}
