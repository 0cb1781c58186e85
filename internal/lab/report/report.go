// Package report renders findings as a self-contained web page, Markdown, CSV,
// JSON, SVG plots and stills.
package report

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/wz-codec/wz/internal/lab/finding"
)

// About says what was run, so that a reader can run it again.
type About struct {
	Title   string `json:"title"`
	Source  string `json:"source,omitempty"`
	Command string `json:"command"`
	Version string `json:"version"`
	Seed    uint64 `json:"seed"`
}

// A File is one part of a report. Its name is a path with slashes.
type File struct {
	Name string
	Data []byte
}

// The files that every report has.
const (
	indexName    = "results.json"
	csvName      = "results.csv"
	markdownName = "report.md"
	// PageName is the file to open.
	PageName = "report.html"
)

// An index is results.json.
type index struct {
	Generator string   `json:"generator"`
	Files     []string `json:"files"`
	About
	*finding.Page
	Data finding.Table `json:"data"`
}

const generator = "wzlab"

// A section is a finding.Section with its pictures drawn.
type section struct {
	finding.Section
	Plots []plotFile
	Strip string // the name of its stills' file
}

type plotFile struct {
	File
	Title string
}

// Render returns the files of a report. The first lists them all.
// The files beside it count as the report's, so that a later one may replace them.
func Render(about About, page *finding.Page, beside ...File) ([]File, error) {
	page = finite(page)
	files, sections := slices.Clone(beside), []section(nil)
	add := func(folder, title, extension string, data []byte) File {
		name := folder + "/" + slug(title) + extension
		for n := 2; slices.ContainsFunc(files, func(f File) bool { return f.Name == name }); n++ {
			name = fmt.Sprintf("%s/%s-%d%s", folder, slug(title), n, extension)
		}
		files = append(files, File{name, data})
		return files[len(files)-1]
	}
	looks := palette{}
	for _, s := range page.Sections {
		drawn := section{Section: s}
		for _, c := range s.Charts {
			svg, err := drawChart(c, looks)
			if err != nil {
				return nil, fmt.Errorf("drawing %q: %w", c.Title, err)
			}
			drawn.Plots = append(drawn.Plots, plotFile{add("plots", c.Title, ".svg", svg), c.Title})
		}
		if len(s.Stills) > 0 {
			jpeg, err := drawStrip(s.Stills)
			if err != nil {
				return nil, err
			}
			drawn.Strip = add("stills", s.Title, ".jpg", jpeg).Name
		}
		sections = append(sections, drawn)
	}
	html, err := renderHTML(about, page.Verdict, sections)
	if err != nil {
		return nil, err
	}
	list := index{Generator: generator, About: about, Page: page, Data: dataOf(page)}
	files = append(files, File{csvName, renderCSV(list.Data)}, File{markdownName, renderMarkdown(about, page.Verdict, sections)}, File{PageName, html})
	list.Files = finding.Each(files, func(f File) string { return f.Name })
	data, err := json.Marshal(list)
	return append([]File{{indexName, append(data, '\n')}}, files...), err
}

// finite returns a page without the points that are not numbers.
func finite(page *finding.Page) *finding.Page {
	notNumber := func(p finding.Point) bool { return math.IsNaN(0 * (p.X + p.Y + p.Margin)) }
	p := *page
	p.Sections = slices.Clone(p.Sections)
	for i, s := range p.Sections {
		p.Sections[i].Charts = finding.Each(s.Charts, func(c finding.Chart) finding.Chart {
			c.Series = slices.Clone(c.Series)
			for k, series := range c.Series {
				c.Series[k].Points = slices.DeleteFunc(slices.Clone(series.Points), notNumber)
			}
			return c
		})
	}
	return &p
}

var notSlug = regexp.MustCompile(`[^a-z0-9]+`)

// slug makes a title into a file name that is safe everywhere.
func slug(title string) string {
	name := notSlug.ReplaceAllString(strings.ToLower(title), "-")
	if name = strings.Trim(name[:min(len(name), 80)], "-"); name == "" {
		return "untitled"
	}
	return name
}

// Printable replaces what XML cannot hold, and what would break or reorder a line.
func Printable(text string) string {
	return strings.Map(func(c rune) rune {
		if !unicode.IsGraphic(c) {
			return unicode.ReplacementChar
		}
		return c
	}, text)
}

// pictureName matches what Render calls its pictures, and no path that leaves the folder.
var pictureName = regexp.MustCompile(`^(plots/[a-z0-9-]+\.svg|stills/[a-z0-9-]+\.jpg)$`)

// earlier returns the files of the report that is in a folder, if there is one.
func earlier(dir string) []string {
	var list struct {
		Generator string
		Files     []string
	}
	data, err := os.ReadFile(filepath.Join(dir, indexName))
	if err != nil || json.Unmarshal(data, &list) != nil || list.Generator != generator {
		return nil
	}
	return append(list.Files, indexName)
}

// CheckFolder fails if dir is a file, or if a report, with these other files, would
// replace any file that no earlier report wrote.
func CheckFolder(dir string, files ...File) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return fmt.Errorf("%s is not a folder; a report is several files, so give a folder with -o", dir)
	}
	ours := earlier(dir)
	for _, f := range append([]File{{Name: indexName}, {Name: csvName}, {Name: markdownName}, {Name: PageName}}, files...) {
		path := filepath.Join(dir, f.Name)
		if _, err := os.Lstat(path); err == nil && !slices.Contains(ours, f.Name) {
			return fmt.Errorf("%s is not from an earlier report; move it, or choose another folder with -o", path)
		}
	}
	return nil
}

// Save puts a report in a folder, in place of any earlier one, with a function that writes a file.
func Save(dir string, files []File, write func(path string, data []byte) error) error {
	if err := CheckFolder(dir, files...); err != nil {
		return err
	}
	for _, name := range earlier(dir) {
		if pictureName.MatchString(name) {
			_ = os.Remove(filepath.Join(dir, name)) // the user may have already
		}
	}
	for _, f := range files {
		path := filepath.Join(dir, f.Name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if err := write(path, f.Data); err != nil {
			return err
		}
	}
	return nil
}
