package profiles

import (
	"reflect"
	"strings"
	"testing"
)

func TestSharesAddUp(t *testing.T) {
	for _, family := range families {
		table, err := family.table()
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range table {
			sum := 0
			for _, term := range p.Lambda {
				sum += term.Share
			}
			if sum < One-10 || sum > One+10 {
				t.Errorf("%s: the shares of %v add up to %d", family.name, p, sum)
			}
		}
	}
}

// Table I gives ρ(x) too. Sharing the edges evenly must come to the same thing.
func TestPaperCheckDegrees(t *testing.T) {
	for m, want := range map[int]float64{600: 66.5, 1500: 25.5, 2700: 15.5, 400: 100.5, 2300: 16.5, 500: 80.5, 5100: 8.5} {
		p, err := Paper.Nearest(One, m)
		if err != nil {
			t.Fatal(err)
		}
		var variables float64
		for _, term := range p.Lambda {
			variables += float64(term.Share) / float64(term.Degree)
		}
		if got := One / variables * One / float64(m); got < 0.95*want || got > 1.05*want {
			t.Errorf("rate %d: mean check degree %.1f, the paper has %.1f", m, got, want)
		}
	}
}

func TestNearest(t *testing.T) {
	for _, c := range []struct{ n, m, minChecks, lowest, highest int }{
		{1000, 0, 0, 0, 100},
		{5000, 1500, 0, 2600, 3400},
		{50000, 15000, 2000, 2600, 3400},
		{1 << 27, 1 << 27, 2000, 8500, One},
	} {
		p, err := Video.Nearest(c.n, c.m)
		if err != nil || p.MinChecks != c.minChecks || p.Rate < c.lowest || p.Rate > c.highest {
			t.Errorf("%+v: got %v, %v", c, p, err)
		}
	}
	for _, c := range []struct {
		family Family
		n, m   int
	}{{Punctured + 1, 10, 5}, {Video, 0, 0}, {Video, 10, 11}, {Video, 10, -1}} {
		if p, err := c.family.Nearest(c.n, c.m); err == nil {
			t.Errorf("%+v: got %v, want an error", c, p)
		}
	}
}

func TestParseErrors(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing":                  "must start",
		"5 100 0 3:1:0":              "must start",
		"0 100 0":                    "3 fields",
		"0 100 0 3:1":                "invalid syntax",
		"0 100 0 3:1:0 2:1:0":        "must rise",
		"0 100 0 1:1:0":              "2 or more",
		"0 100 0 3:0:0":              "share 0",
		"0 100 0 3:1:10001":          "lead share",
		"0 100 10000 3:1:0":          "lead checks",
		"9 1 0 3:1:0\n0 100 0 3:1:0": "line 2",
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(paperText)
	f.Add("0 3000 1000 1:100:10000 2:2000:50 9:7900:1500 # comment\n")
	f.Fuzz(func(t *testing.T, text string) {
		table, err := parse(text)
		if err != nil {
			return
		}
		var written strings.Builder
		for _, p := range table {
			written.WriteString(p.String() + "\n")
		}
		if again, err := parse(written.String()); err != nil || !reflect.DeepEqual(again, table) {
			t.Errorf("%v came back as %v, %v", table, again, err)
		}
	})
}
