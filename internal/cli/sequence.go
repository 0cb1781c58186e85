package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/wz-codec/wz/internal/cli/input"
)

// A sequence writes files numbered from 1. They wait in a hidden folder until they are committed.
type sequence struct {
	input.Pattern
	dir string // empty, or ends in a separator

	mu               sync.Mutex
	staging          string
	added, committed int
}

// newSequence checks that the files of a pattern can be written, and that none is one of the inputs.
func newSequence(pattern string, inputs []string) (*sequence, error) {
	dir, file := filepath.Split(pattern)
	n, ok := input.ParsePattern(file)
	if !ok {
		return nil, Usage(fmt.Errorf("an image holds one frame, so its name needs one place for a number, as in out%%04d%s", filepath.Ext(file)))
	}
	s := &sequence{Pattern: n, dir: dir}
	entries, err := os.ReadDir(dir + ".")
	if err != nil {
		return nil, cannotWrite(pattern, err)
	}
	for _, entry := range entries {
		switch {
		case !s.Has(entry.Name()):
		case entry.IsDir():
			return nil, fmt.Errorf("cannot write %s: it is a folder", dir+entry.Name())
		case s.isRead(entry.Name(), inputs):
			return nil, alsoAnInput(dir + entry.Name())
		}
	}
	s.staging = temporaryName(dir)
	if err := os.Mkdir(s.staging, 0o777); err != nil {
		return nil, cannotWrite(pattern, err)
	}
	return s, nil
}

// isRead reports whether a file of the folder is an input, or is in one that is a folder or numbered images.
func (s *sequence) isRead(file string, inputs []string) bool {
	among := func(name string, names []string) bool {
		info, err := os.Stat(name)
		return err == nil && isInput(info, names)
	}
	folders := slices.Clone(inputs)
	for _, in := range inputs {
		dir, pattern := filepath.Split(in)
		n, numbered := input.ParsePattern(pattern)
		if numbered && n.Has(file) {
			folders = append(folders, dir+".")
		}
	}
	return among(s.dir+file, inputs) || among(s.dir+".", folders)
}

func (s *sequence) staged(number int) string { return filepath.Join(s.staging, s.Name(number)) }

// add writes the next file.
func (s *sequence) add(data []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := os.WriteFile(s.staged(s.added+1), data, 0o666); err != nil {
		return cannotWrite(s.dir+s.Name(s.added+1), err)
	}
	s.added++
	return nil
}

// commit gives the files their names. Once it has begun, discard waits for it.
func (s *sequence) commit() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for ; s.committed < s.added; s.committed++ {
		name := s.dir + s.Name(s.committed+1)
		if err := os.Rename(s.staged(s.committed+1), name); err != nil {
			return cannotWrite(name, err)
		}
	}
	return nil
}

// discard removes the hidden folder, and whatever has not been committed.
func (s *sequence) discard() {
	s.mu.Lock()
	defer s.mu.Unlock()
	_ = os.RemoveAll(s.staging) // there is nothing more to try
}

// stale returns the name of a file that would pass for the frame after the last, or "".
func (s *sequence) stale() string {
	name := s.dir + s.Name(s.added+1)
	if _, err := os.Lstat(name); errors.Is(err, fs.ErrNotExist) || s.added == 0 {
		return ""
	}
	return name
}
