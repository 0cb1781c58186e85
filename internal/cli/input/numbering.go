package input

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A Pattern names files as FFmpeg does: %d, or %04d for four digits, is the number, and %% a percent sign.
type Pattern struct {
	before, after string
	digits        int
}

var patternSyntax = regexp.MustCompile(`^((?:[^%]|%%)*)%([0-9]{0,2})d((?:[^%]|%%)*)$`)

// ParsePattern returns the pattern that a name is, or false if it has no one place for a number.
func ParsePattern(file string) (Pattern, bool) {
	parts := patternSyntax.FindStringSubmatch(file)
	if parts == nil {
		return Pattern{}, false
	}
	digits, _ := strconv.Atoi(parts[2]) // none is 0
	return Pattern{strings.ReplaceAll(parts[1], "%%", "%"), strings.ReplaceAll(parts[3], "%%", "%"), digits}, true
}

// Name returns the name of the file with a number.
func (n Pattern) Name(number int) string {
	return fmt.Sprintf("%s%0*d%s", n.before, n.digits, number, n.after)
}

// Has reports whether a file has one of the names, on a file system that may ignore case.
func (n Pattern) Has(file string) bool {
	if len(file) <= len(n.before)+len(n.after) {
		return false
	}
	number, err := strconv.Atoi(file[len(n.before) : len(file)-len(n.after)])
	return err == nil && number >= 0 && strings.EqualFold(file, n.Name(number))
}
