package input

import "os"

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
