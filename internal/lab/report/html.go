package report

import (
	"bytes"
	_ "embed" // for the page's template
	"encoding/base64"
	"html/template"
	"image"
	"slices"

	"github.com/disintegration/imaging"

	"github.com/wz-codec/wz/internal/lab/finding"
)

//go:embed page.html
var pageText string

// widestStill keeps the page of a large clip to a few megabytes.
const widestStill = 704

var pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{
	"svg": func(data []byte) template.URL { return dataURL("image/svg+xml", data) },
	"png": func(picture image.Image) (template.URL, error) {
		var out bytes.Buffer
		if size := picture.Bounds().Size(); max(size.X, size.Y) > widestStill {
			picture = imaging.Fit(picture, widestStill, widestStill, imaging.Lanczos)
		}
		err := imaging.Encode(&out, picture, imaging.PNG)
		return dataURL("image/png", out.Bytes()), err
	},
	"numeric": func(t finding.Table, column int) bool {
		return slices.ContainsFunc(t.Rows, func(row []finding.Cell) bool { return column < len(row) && row[column].Value != nil })
	},
}).Parse(pageText))

func dataURL(kind string, data []byte) template.URL {
	return template.URL("data:" + kind + ";base64," + base64.StdEncoding.EncodeToString(data))
}

func renderHTML(about About, verdict []string, sections []section) ([]byte, error) {
	var out bytes.Buffer
	err := pageTemplate.Execute(&out, struct {
		About
		Verdict  []string
		Sections []section
	}{about, verdict, sections})
	return bytes.ToValidUTF8(out.Bytes(), []byte("\ufffd")), err
}
