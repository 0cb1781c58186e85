package losstrace

import "strings"

// A margins is how many cells a row has, and how many at each end are empty.
type margins struct{ cells, left, right int }

// readPlain reads every word of text, row by row. Empty cells around the values are
// only where a spreadsheet's selection lay, but one among them is a missing value.
func readPlain(text string, read func([]bool, string) ([]bool, error)) (lost []bool, err error) {
	var above margins
	shortLine := 0 // the row above, if it ends before the one above it does
	for n, line := range rows(text) {
		var m margins
		for cell := range strings.SplitSeq(withCommas(line), ",") {
			m.cells++
			values := words(cell)
			switch {
			case len(values) > 0 && m.right > 0:
				return nil, atLine(n, missing(""))
			case len(values) > 0:
			case m.left == m.cells-1:
				m.left++
			default:
				m.right++
			}
			for _, word := range values {
				lost, err = read(lost, word)
				if err != nil {
					return nil, atLine(n, err)
				}
			}
		}
		sameGrid := m.cells == above.cells
		switch {
		case m.left == m.cells && strings.Contains(line, `""`), sameGrid && m.left > above.left:
			return nil, atLine(n, missing(""))
		case sameGrid && shortLine > 0 && m.right < above.right:
			return nil, atLine(shortLine, missing(""))
		case sameGrid && m.right > above.right:
			shortLine = n
		default:
			shortLine = 0
		}
		above = m
	}
	return lost, nil
}

// withCommas puts a comma between the cells of a line. Tabs are between cells only
// where nothing else is.
func withCommas(line string) string {
	if strings.ContainsAny(line, ",;") {
		return strings.ReplaceAll(line, ";", ",")
	}
	return strings.ReplaceAll(line, "\t", ",")
}
