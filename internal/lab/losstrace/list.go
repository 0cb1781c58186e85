package losstrace

import (
	"errors"
	"regexp"
	"strings"
)

var (
	// listStart matches up to the first bracket of a list in JSON, Python, NumPy, MATLAB
	// or R, as in [, array( or lost <- c(. Its group is the name that the list is given.
	listStart = regexp.MustCompile(`^\s*(?:(?:\{\s*)?["']?([\w.]+)["']?\s*(?:=|<-|:)\s*)?(?:[a-zA-Z][\w.]*\(|[\[({])`)
	// rowLabel matches the position that R prints before each line of values.
	rowLabel = regexp.MustCompile(`(?m)^ *\[\d+\] +(\w)`)
	// notation matches the types that NumPy prints around values, and the name of a function.
	notation = regexp.MustCompile(`,\s*(?:dtype=[\w.'"]+|shape=\([\d, ]*\))|np\.(True|False)_|[a-zA-Z][\w.]*(\()`)
)

// readList reads a list. One of lists is read row by row.
func readList(text string) ([]bool, error) {
	start := listStart.FindStringSubmatchIndex(text)
	if from, to := start[2], start[3]; from >= 0 {
		if err := checkSense(text[from:to]); err != nil {
			return nil, atLine(1+strings.Count(text[:from], "\n"), err)
		}
		end := to + strings.IndexAny(text[to:], "=-:") + 1
		text = text[:from] + text[end:]
	}
	text = notation.ReplaceAllString(rowLabel.ReplaceAllString(text, "$1"), "$1$2")
	depth := 0
	text = strings.Map(func(c rune) rune {
		switch c {
		case '[', '(', '{':
			depth++
		case ']', ')', '}':
			depth--
		default:
			return c
		}
		return ' '
	}, text)
	if depth != 0 {
		return nil, errors.New("the list's brackets do not pair up: check that the file is whole")
	}
	return readPlain(text, appendValue)
}
