package losstrace

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// gaps are what tools write for a value that they do not have.
var gaps = []string{"", "nan", "na", "n/a", "<na>", "null", "none", "nil", "missing", "inf"}

var errShortened = errors.New("has dots where values were left out in printing: save them all, as numpy.savetxt does")

func isGap(word string) bool { return slices.Contains(gaps, strings.ToLower(word)) }

func missing(word string) error {
	what := "an empty cell"
	if word != "" {
		what = strconv.Quote(word)
	}
	return fmt.Errorf("has %s, so a packet's fate is not known: write 1 if it was lost or 0 if it arrived", what)
}

// appendValue reads one packet: 0 or 1, as a whole number or a float, or false or true.
func appendValue(lost []bool, word string) ([]bool, error) {
	switch {
	case word == "0" || strings.EqualFold(word, "false"):
		return append(lost, false), nil
	case word == "1" || strings.EqualFold(word, "true"):
		return append(lost, true), nil
	case isGap(word):
		return nil, missing(word)
	case word == "..." || word == "..":
		return nil, errShortened
	}
	v := number(word)
	if v != 0 && v != 1 || isRun(word) {
		return nil, fmt.Errorf("has %.40q: write 1 for a lost packet and 0 for one that arrives, and put # before any other text", word)
	}
	return append(lost, v == 1), nil
}

// number reads a word, which may have a decimal comma, or returns NaN.
func number(word string) float64 {
	v, err := strconv.ParseFloat(strings.Replace(word, ",", ".", 1), 64)
	if err != nil {
		return math.NaN()
	}
	return v
}

// isRun reports whether a word is only the digits 0 and 1.
func isRun(word string) bool { return word != "" && strings.Trim(word, "01") == "" }

// appendRun reads one packet, or a run such as 0110 with a digit for each.
func appendRun(lost []bool, word string) ([]bool, error) {
	if !isRun(word) {
		return appendValue(lost, word)
	}
	for _, digit := range word {
		lost = append(lost, digit == '1')
	}
	return lost, nil
}

// endsCell reports whether c is between cells. Two in a row leave an empty one.
func endsCell(c rune) bool { return c == ',' || c == ';' || c == '\t' }

func isSeparator(c rune) bool { return endsCell(c) || unicode.IsSpace(c) }

// isPadding reports whether c is no part of a word.
func isPadding(c rune) bool { return c == '"' || c == '\'' || unicode.IsSpace(c) }

// words splits text at separators and quotes.
func words(text string) []string {
	return strings.FieldsFunc(text, func(c rune) bool { return endsCell(c) || isPadding(c) })
}
