package input

import (
	"fmt"
	"os"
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

// A sequence is the images that a name such as frame%04d.png stands for.
type sequence struct {
	first int // the number of the first
	paths []string
}

// lastFirstNumber is the highest number that a sequence may start at, as in FFmpeg.
const lastFirstNumber = 4

// findSequence returns the files of a pattern, up to the first number that is missing.
func findSequence(pattern Pattern) (s sequence) {
	for n := 0; n <= lastFirstNumber || len(s.paths) > 0; n++ {
		path := pattern.Name(n)
		_, err := os.Stat(path)
		switch {
		case err == nil:
			s.paths = append(s.paths, path)
		case len(s.paths) > 0:
			return s
		default:
			s.first = n + 1
		}
	}
	return s
}

// Files returns the files that the names of inputs stand for: each name, and the images of each pattern or folder.
func Files(names []string) (files []string) {
	for _, name := range names {
		files = append(files, name)
		info, err := os.Stat(name)
		pattern, isPattern := ParsePattern(name)
		if err != nil && isPattern {
			files = append(files, findSequence(pattern).paths...)
		} else if err == nil && info.IsDir() {
			paths, _, _ := listImages(name) // Opening the folder reports any error.
			files = append(files, paths...)
		}
	}
	return files
}
