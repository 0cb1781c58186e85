package report

import (
	"bytes"
	"encoding/csv"
	"strconv"
	"strings"

	"github.com/wz-codec/wz/internal/lab/finding"
)

// dataOf returns the page's own data, or else every cell and point that it shows.
func dataOf(page *finding.Page) finding.Table {
	if len(page.Data.Columns) > 0 {
		return page.Data
	}
	data := finding.Table{Columns: []string{"section", "title", "name", "at", "value", "margin"}}
	number := func(v float64) finding.Cell { return finding.Format("%g", v) }
	for _, s := range page.Sections {
		add := func(title string, name, at, value, margin finding.Cell) {
			data.Rows = append(data.Rows, []finding.Cell{finding.Text(s.Title), finding.Text(title), name, at, value, margin})
		}
		for _, c := range s.Charts {
			for _, series := range c.Series {
				for _, p := range series.Points {
					add(c.Title, finding.Text(series.Name), number(p.X), number(p.Y), number(p.Margin))
				}
			}
		}
		for _, t := range s.Tables {
			for _, row := range t.Rows {
				for i := 1; i < min(len(row), len(t.Columns)); i++ {
					add(t.Title, row[0], finding.Text(t.Columns[i]), row[i], finding.Cell{})
				}
			}
		}
	}
	return data
}

func renderCSV(t finding.Table) []byte {
	records := [][]string{finding.Each(finding.Each(t.Columns, finding.Text), field)}
	for _, row := range t.Rows {
		records = append(records, finding.Each(row, field))
	}
	var out bytes.Buffer
	_ = csv.NewWriter(&out).WriteAll(records) // A buffer takes all that is written.
	return out.Bytes()
}

// field gives a number in full. Text that a spreadsheet would take for a formula
// gets an apostrophe before it, also after a semicolon, where some split a line.
func field(c finding.Cell) string {
	if c.Value != nil {
		return strconv.FormatFloat(*c.Value, 'f', -1, 64)
	}
	parts := strings.Split(Printable(c.Text), ";")
	for i, part := range parts {
		if strings.IndexAny(strings.TrimLeft(part, ` "`), "=+-@") == 0 {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}
