// Package losstrace reads which packets a channel lost, from text as people and
// their tools save it: plain values, a printed list, or a table.
//
// A value that is dropped or invented shifts every later loss. So text that is not
// clearly a value, a heading or a comment is an error that names its line.
package losstrace

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strings"

	"github.com/wz-codec/wz/internal/cli"
)

const maxMiB = 64

// Read returns true for each packet that was lost, and false for each that arrived.
// There is at least one.
func Read(r io.Reader) ([]bool, error) {
	text, err := cli.ReadText(r, maxMiB)
	if err != nil {
		return nil, err
	}
	text, err = dropComments(text)
	if err != nil {
		return nil, err
	}
	lost, err := readAny(text)
	if err != nil {
		return nil, err
	}
	if len(lost) == 0 {
		return nil, errors.New("the trace is empty: write 1 for each lost packet and 0 for each that arrives")
	}
	return lost, nil
}

// readAny tells the forms apart by how they start.
func readAny(text string) ([]bool, error) {
	if listStart.MatchString(text) {
		return readList(text)
	}
	if t := findTable(text); t != nil {
		return t.read()
	}
	return readPlain(text, appendRun)
}

// cellError matches what spreadsheets, in their main languages, put in a cell whose
// formula failed. Words after it make it a comment.
var cellError = regexp.MustCompile(`(?i)^(#(?:N/[ABD]|NV|Н/Д|GETTING_DATA|` +
	`[¡¿]?(?:DIV/0|REF|RIF|BEZUG|VALUE|VALEUR|VALORE?|WERT|NAME|NOME?|NOMBRE|NUM|ZAHL|NULL?|SPILL|CALC|FIELD|ERROR)[!?]))` +
	`(?:[ "]*(?:$|[,;\t])| +[\d#])`)

// dropComments removes everything from a # to the end of its line.
func dropComments(text string) (string, error) {
	var kept strings.Builder
	n := 0
	for line := range strings.SplitSeq(text, "\n") {
		n++
		if i := strings.IndexByte(line, '#'); i >= 0 {
			if match := cellError.FindStringSubmatch(line[i:]); match != nil {
				return "", atLine(n, missing(match[1]))
			}
			line = line[:i]
		}
		kept.WriteString(line)
		kept.WriteByte('\n')
	}
	return kept.String(), nil
}

// rows yields the lines that have more than spaces and separators, with their numbers.
func rows(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		n := 0
		for line := range strings.SplitSeq(text, "\n") {
			n++
			if strings.TrimFunc(line, isSeparator) != "" && !yield(n, line) {
				return
			}
		}
	}
}

// atLine starts an error that reads "has ...".
func atLine(n int, err error) error { return fmt.Errorf("line %d %w", n, err) }
