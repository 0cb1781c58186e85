package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"image"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz/internal/lab/finding"
)

const hostile = `=1+1,"<img src=x>.y4m`

// pageOf has a name wherever text can go.
func pageOf(name string) *finding.Page {
	picture := image.NewGray(image.Rect(0, 0, 8, 6))
	return &finding.Page{Verdict: []string{name}, Sections: []finding.Section{{
		Title: name, Text: []string{name}, Stills: []finding.Still{{Caption: name, Picture: picture, Error: picture}},
		Tables: []finding.Table{{Title: name, Columns: []string{name, name}, Rows: [][]finding.Cell{{finding.Text(name), finding.Number(-1.25, 1)}}}},
		Charts: []finding.Chart{{Title: name, X: finding.Axis{Label: name}, Series: []finding.Series{
			{Name: name, Points: []finding.Point{{X: 1, Y: 2, Margin: 1}, {X: 2, Y: 3}}},
		}}},
	}}}
}

func render(t *testing.T, page *finding.Page) map[string][]byte {
	t.Helper()
	files, err := Render(About{Title: hostile, Command: hostile}, page)
	if err != nil {
		t.Fatal(err)
	}
	byName := map[string][]byte{}
	for _, f := range files {
		byName[f.Name] = f.Data
	}
	return byName
}

// svgText returns the text of an SVG, which must be well formed.
func svgText(t *testing.T, svg []byte) (texts []string) {
	t.Helper()
	for d := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && len(bytes.TrimSpace(text)) > 0 {
			texts = append(texts, string(text))
		}
	}
}

func TestNamesStayText(t *testing.T) {
	files := render(t, pageOf(hostile))
	if page := string(files[PageName]); strings.Contains(page, "<img src=x") || !strings.Contains(page, "<h1>=1&#43;1,&#34;&lt;img src=x&gt;.y4m</h1>") {
		t.Error("the page does not have the name as text")
	}
	texts := svgText(t, files["plots/1-1-img-src-x-y4m.svg"])
	if n := len(slices.DeleteFunc(texts, func(s string) bool { return s != hostile })); n != 3 {
		t.Errorf("the plot has the name %d times, want it as title, axis and legend", n)
	}
	if !bytes.Contains(files[markdownName], []byte(`# =1+1,"\<img src=x\>.y4m`)) {
		t.Errorf("the Markdown is %s", files[markdownName])
	}
	rows, err := csv.NewReader(bytes.NewReader(files[csvName])).ReadAll()
	if safe := "'" + hostile; err != nil || !slices.Equal(rows[3], []string{safe, safe, safe, safe, "-1.25", ""}) {
		t.Errorf("the CSV has %q, %v", rows, err)
	}
	var list struct{ Title string }
	if err := json.Unmarshal(files[indexName], &list); err != nil || list.Title != hostile {
		t.Errorf("the JSON has %q, %v", list.Title, err)
	}
	if texts := svgText(t, render(t, pageOf("a\x00\xff\n\u202eb"))["plots/a-b.svg"]); texts[0] != "a\ufffd\ufffd\ufffd\ufffdb" {
		t.Errorf("control characters give %q", texts[0])
	}
}

func TestFormulasAreDefused(t *testing.T) {
	for text, want := range map[string]string{"+1": "'+1", " @a": "' @a", "a;-1": "a;'-1", "fgs+rs": "fgs+rs", "": ""} {
		if got := field(finding.Text(text)); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func TestPageIsSelfContained(t *testing.T) {
	page := render(t, pageOf("clip"))[PageName]
	links := regexp.MustCompile(`(?:src|href)="([^"]*)"`).FindAllSubmatch(page, -1)
	if len(links) < 3 || regexp.MustCompile(`<script|url\(|@import`).Match(page) {
		t.Errorf("the page has %d links, or a script or outside style", len(links))
	}
	for _, link := range links {
		if to := string(link[1]); !strings.HasPrefix(to, "data:") && !strings.HasPrefix(to, "#s") && to != "#again" {
			t.Errorf("the page refers to %.40q", to)
		}
	}
}

func TestAwkwardChartsHaveScales(t *testing.T) {
	for name, points := range map[string][]finding.Point{
		"empty": nil, "one point": {{X: 1, Y: 1, Margin: 2}}, "flat": {{X: 1, Y: 5}, {X: 2, Y: 5}}, "zero": {{}},
		"not finite": {{X: 1, Y: math.NaN()}, {X: 2, Y: math.Inf(1)}, {X: 3, Y: 1}}, "wide": {{X: 1, Y: 1e-12}, {X: 1e9, Y: 1}},
	} {
		for _, log := range []bool{false, true} {
			chart := finding.Chart{Title: "c", X: finding.Axis{Log: log}, Y: finding.Axis{Log: log}, Series: []finding.Series{{Name: "s", Points: points}}}
			svg := render(t, &finding.Page{Sections: []finding.Section{{Charts: []finding.Chart{chart}}}})["plots/c.svg"]
			if texts := svgText(t, svg); len(texts) < 2+2*2 || len(texts) > 2+2*(mostTicks+1) || bytes.Contains(svg, []byte("NaN")) {
				t.Errorf("%s, log %v: the chart has %q", name, log, texts)
			}
		}
	}
}

func TestSaveReplacesOnlyAReport(t *testing.T) {
	dir := t.TempDir()
	write := func(path string, data []byte) error { return os.WriteFile(path, data, 0o600) }
	save := func(name string) error {
		files, err := Render(About{}, pageOf(name))
		return errors.Join(err, Save(dir, files, write))
	}
	if err := errors.Join(save("old"), write(filepath.Join(dir, "plots", "mine.svg"), nil), save("new")); err != nil {
		t.Fatal(err)
	}
	if plots, _ := os.ReadDir(filepath.Join(dir, "plots")); len(plots) != 2 || plots[0].Name() != "mine.svg" || plots[1].Name() != "new.svg" {
		t.Errorf("the plots are %v", plots)
	}
	if err := save("mine"); err == nil || !strings.Contains(err.Error(), "mine.svg is not from an earlier report") {
		t.Errorf("writing over the user's file gives %v", err)
	}
}
