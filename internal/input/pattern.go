package input

import (
	"fmt"
	"os"
	"regexp"
)

// A sequence is the images that a name such as frame%04d.png stands for.
type sequence struct {
	first int // the number of the first
	paths []string
}

// lastFirstNumber is the highest number that a sequence may start at, as in FFmpeg.
const lastFirstNumber = 4

// A pattern has one %d, which may have a width, and no other % but in %%.
var pattern = regexp.MustCompile(`^((?:[^%]|%%)*)%0*(\d{0,2})d((?:[^%]|%%)*)$`)

// patternFormat returns the format that makes the names of a pattern, or false if name is none.
// As in FFmpeg, a number is padded with zeros whether or not its width starts with one.
func patternFormat(name string) (string, bool) {
	m := pattern.FindStringSubmatch(name)
	if m == nil {
		return "", false
	}
	return m[1] + "%0" + m[2] + "d" + m[3], true
}

// findSequence returns the files of a pattern, up to the first number that is missing.
func findSequence(format string) (s sequence) {
	for n := 0; n <= lastFirstNumber || len(s.paths) > 0; n++ {
		path := fmt.Sprintf(format, n)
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
		format, isPattern := patternFormat(name)
		if err != nil && isPattern {
			files = append(files, findSequence(format).paths...)
		} else if err == nil && info.IsDir() {
			paths, _, _ := listImages(name) // Opening the folder reports any error.
			files = append(files, paths...)
		}
	}
	return files
}
