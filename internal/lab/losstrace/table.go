package losstrace

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

var (
	// name matches a heading: it has a word, or is one that R gives a column.
	name = regexp.MustCompile(`\pL\pL|^(?:[xX]|V\d+)$`)
	// These match the headings of losses, of their opposite, and of an index.
	lossName    = regexp.MustCompile(`(?i)los[st]|drop|eras`)
	arrivalName = regexp.MustCompile(`(?i)rec(?:ei)?v|arriv|deliver|success|(?:^|[\W_])(?:ok|rx|ack|acked|not)(?:$|[\W_])`)
	indexName   = regexp.MustCompile(`(?i)^(?:|unnamed: 0|index|idx|id|i|n|(?:seq|sequence|packet|pkt)[\W_]*(?:id|no|num|number)?)$`)
)

// A table has a row for each packet, and its losses in one column.
type table struct {
	text       string
	headerLine int    // 0 if there is no header
	header     string // the line itself
	first      string // the first row under it
	delimiter  rune   // or 0 for spaces
}

// findTable returns nil unless the text has headings, or an index before its values.
// Of several lines of headings, all but the last are titles.
func findTable(text string) *table {
	t := &table{text: text}
	for n, line := range rows(text) {
		t.first = line
		if !isHeader(line) && (t.headerLine > 0 || !isUnnamedSeries(text, line)) {
			break
		}
		t.headerLine, t.header, t.first = n, line, ""
	}
	// A row with a semicolon or a tab may also have a decimal comma.
	for _, c := range ",;\t" {
		if strings.ContainsRune(t.first, c) {
			t.delimiter = c
		}
	}
	if t.headerLine == 0 && !hasIndex(text) {
		return nil
	}
	return t
}

// isHeader reports whether a line has a name, and nothing that could be a packet.
func isHeader(line string) bool {
	// pandas writes this over the index of a table that it has read before.
	all := words(strings.ReplaceAll(line, "Unnamed: 0", "index"))
	isPacket := func(word string) bool {
		_, err := appendRun(nil, word)
		return err == nil || isGap(word) || strings.EqualFold(word, "yes") || strings.EqualFold(word, "no")
	}
	return slices.ContainsFunc(all, name.MatchString) && !slices.ContainsFunc(all, isPacket)
}

// isUnnamedSeries reports whether a line is the header of a pandas column that has no name.
func isUnnamedSeries(text, line string) bool {
	return line == ",0" && strings.HasPrefix(strings.TrimSpace(text), ",0\n0,")
}

// hasIndex reports whether text with no header is rows of an index, from 0 or 1, and a
// value. Rows of only 0s and 1s are packets, even if they start as an index does.
func hasIndex(text string) bool {
	var first []string // word of each of the first three rows
	for _, line := range rows(text) {
		all := words(line)
		if len(first) == 3 || len(all) == 0 || len(all) != 2 && len(first) < 2 {
			break
		}
		first = append(first, all[0])
	}
	if len(first) < 2 {
		return false
	}
	start := number(first[0])
	switch {
	case start != 0 && start != 1 || number(first[1]) != start+1:
		return false
	case start == 1:
		return true
	case len(first) == 3:
		return number(first[2]) > 1 && !isRun(first[2])
	}
	// Two rows have an index only if the values are spelled another way than it is.
	all := words(text)
	return isRun(all[0]) && !isRun(all[1])
}

// cells splits a line of the table.
func (t *table) cells(line string) []string {
	cells := []string{line}
	if t.delimiter != 0 {
		r := csv.NewReader(strings.NewReader(line))
		r.Comma, r.LazyQuotes = t.delimiter, true
		cells, _ = r.Read() // With lazy quotes, every line that is not empty is a record.
	} else if len(words(t.first)) > 1 {
		cells = strings.Fields(line)
	}
	for i, cell := range cells {
		cells[i] = strings.TrimFunc(cell, isPadding)
	}
	return cells
}

// checkSense refuses a name under which 1 would mean the opposite of a loss.
func checkSense(heading string) error {
	if arrivalName.MatchString(heading) {
		return fmt.Errorf("has %.40q, which suggests that 1 is a packet that arrived: write 1 for a lost packet, and name the values lost", heading)
	}
	return nil
}

// columns returns the column of losses, and that of the index or -1.
func (t *table) columns() (losses, index int, err error) {
	if t.headerLine == 0 {
		return 1, 0, nil
	}
	first, names := t.cells(t.first), t.cells(t.header)
	if len(names) == len(first)-1 && (t.delimiter != ',' || strings.HasPrefix(t.first, `"`)) {
		names = slices.Insert(names, 0, "") // R and pandas print no heading over the index.
	}
	var filled, named []int
	for i, heading := range names[:min(len(names), len(first))] {
		if heading != "" || first[i] != "" {
			filled = append(filled, i)
		}
		if lossName.MatchString(heading) {
			named = append(named, i)
		}
	}
	index = -1
	if len(filled) > 1 && indexName.MatchString(names[filled[0]]) {
		index, filled = filled[0], filled[1:]
	}
	switch {
	case len(names) < len(first):
		return 0, 0, errors.New("has fewer headings than there are columns: name each one, or put # before the line if every value is a packet")
	case len(filled) == 1:
		losses = filled[0]
	case len(named) == 1:
		losses = named[0]
	default:
		return 0, 0, errors.New("does not say which column has the losses: name that one lost, or put # before the line if every value is a packet")
	}
	return losses, index, checkSense(names[losses])
}

// read returns the column of losses.
func (t *table) read() (lost []bool, err error) {
	if t.first == "" {
		return nil, fmt.Errorf("line %d has %.40q and no packets follow it: write 1 for a lost packet and 0 for one that arrives", t.headerLine, t.header)
	}
	losses, index, err := t.columns()
	if err != nil {
		return nil, atLine(t.headerLine, err)
	}
	width, previous := len(t.cells(t.first)), 0.0
	lineAbove, spacing := t.headerLine, 0
	for n, line := range rows(t.text) {
		if n <= t.headerLine {
			continue
		}
		// With no index to tell, a blank line may be an empty cell, unless all rows are so spaced.
		spacing = cmp.Or(spacing, n-lineAbove)
		if index < 0 && n-lineAbove > spacing {
			return nil, atLine(lineAbove+spacing, missing(""))
		}
		lineAbove = n
		cells := t.cells(line)
		if len(cells) != width {
			return nil, fmt.Errorf("line %d does not have the first row's %d cells: give each packet one row, with every cell filled", n, width)
		}
		if index >= 0 {
			count := number(cells[index])
			if math.IsNaN(count) || len(lost) > 0 && count != previous+1 {
				return nil, fmt.Errorf("line %d has the index %.40q, which does not count on by one: give each packet one row, in order", n, cells[index])
			}
			previous = count
		}
		lost, err = appendValue(lost, cells[losses])
		if err != nil {
			return nil, atLine(n, err)
		}
	}
	return lost, nil
}
