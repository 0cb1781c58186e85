package compare

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/wz-codec/wz/internal/cli"
)

// A Setting is a line of an experiment file.
type Setting struct {
	Line        int
	Name, Value string
}

// ReadSettings reads an experiment file: lines of "name = value", where a colon
// will do for the equals sign, and # starts a comment at the start of a word.
func ReadSettings(r io.Reader) (list []Setting, err error) {
	text, err := cli.ReadText(r, 1)
	if err != nil {
		return nil, err
	}
	for i, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(" "+strings.ReplaceAll(line, "\t", " "), " #")
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		end := strings.IndexAny(line, "=:")
		if end < 1 {
			return nil, fmt.Errorf("line %d has %.40q: write name = value, as in trials = 50, and put # before any other text", i+1, line)
		}
		name, value := strings.ToLower(strings.Trim(line[:end], " -\u00a0")), strings.TrimSpace(line[end+1:])
		list = append(list, Setting{i + 1, strings.ReplaceAll(name, "_", "-"), strings.Trim(value, `"'“”‘’`)})
	}
	if list == nil {
		return nil, errors.New("it has no settings: write lines such as trials = 50")
	}
	return list, nil
}
