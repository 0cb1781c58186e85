package colour

import (
	"slices"
	"testing"

	"github.com/wz-codec/wz/yuv"
)

func TestTag(t *testing.T) {
	hdr := Description{9, 16, 9}
	before := yuv.Header{Tags: []string{"XCICP=1,1,1", "Ip"}}
	if h := With(before, hdr); !slices.Equal(h.Tags, []string{"Ip", "XCICP=9,16,9"}) || Of(h) != hdr {
		t.Errorf("the tags are %q", h.Tags)
	}
	if h := With(before, Unknown); !slices.Equal(h.Tags, []string{"Ip"}) || Of(before) != (Description{1, 1, 1}) {
		t.Errorf("the tags are %q, and were %q", h.Tags, before.Tags)
	}
	for _, tag := range []string{"XCICP=", "XCICP=1,1", "XCICP=1,1,256", "XCICP=1,1,1,1", "XCICP=-1,1,1"} {
		if d := Of(yuv.Header{Tags: []string{tag}}); d != Unknown {
			t.Errorf("%s is read as %v", tag, d)
		}
	}
}

func TestNames(t *testing.T) {
	p, _ := ParsePrimaries("bt2020")
	tr, _ := ParseTransfer("gamma22")
	m, known := ParseMatrix("reserved")
	if p != 9 || tr.String() != "bt470m" || m != Unspecified || known || Matrix(99).String() != "99" {
		t.Errorf("got %v, %v and %v", p, tr, m)
	}
}

func FuzzOf(f *testing.F) {
	f.Add("XCICP=9,16,9")
	f.Fuzz(func(t *testing.T, tag string) {
		if d := Of(yuv.Header{Tags: []string{tag}}); d != Unknown && d.Tag() != tag {
			t.Errorf("%q is read as %v", tag, d)
		}
	})
}

func TestConflicts(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want int
	}{
		{"XCICP=1,1,1", "Ip", 0},
		{"XCICP=5,6,5", "XCICP=6,1,6", 0},
		{"XCICP=1,1,1", "XCICP=6,6,6", 1},
		{"XCICP=9,16,9", "XCICP=9,18,9", 1},
		{"XCICP=9,16,9", "XCICP=1,1,1", 3},
		{FullRangeTag, LimitedRangeTag, 1},
		{FullRangeTag, "Ip", 0},
	} {
		got := Conflicts(yuv.Header{Tags: []string{c.a}}, yuv.Header{Tags: []string{c.b}})
		if len(got) != c.want {
			t.Errorf("%s and %s conflict in %q, want %d ways", c.a, c.b, got, c.want)
		}
	}
}
