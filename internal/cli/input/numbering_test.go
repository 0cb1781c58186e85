package input

import "testing"

func TestNumbering(t *testing.T) {
	for pattern, want := range map[string]string{
		"a%04d.png": "a0012.png", "%d.png": "12.png", "5%%_%3d%%.png": "5%_012%.png",
		"a.png": "", "%d%d.png": "", "%s%d.png": "", "a%%d.png": "", "%0999d.png": "",
	} {
		n, ok := ParsePattern(pattern)
		if ok != (want != "") || ok && (n.Name(12) != want || n.Has("x"+want) || n.Has(n.before+"+1"+n.after)) {
			t.Errorf("%s is read as %+v, %v; want the name %q", pattern, n, ok, want)
		}
	}
}

func FuzzNumbering(f *testing.F) {
	f.Add("5%%_%03d.png", uint16(7), "5%_007.png")
	f.Fuzz(func(t *testing.T, pattern string, number uint16, other string) {
		n, ok := ParsePattern(pattern)
		if ok && !n.Has(n.Name(int(number))) || n.Has(other) && other == "" {
			t.Errorf("%q is read as %+v", pattern, n)
		}
	})
}
