package jobs

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/gob"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
)

// A journal holds each result in a file of its own, named for a hash of its scope
// and key. So any number of processes can share one, and two are merged by
// copying. A record is the SHA-256 of a gob, and then the gob.
type journal struct {
	dir, scope string
	memory     sync.Map // in place of files, if there is no dir
}

func (j *journal) path(key string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q", j.scope, key))
	return filepath.Join(j.dir, fmt.Sprintf("%x", sum[:16]))
}

// load reports whether the key has a sound record. A damaged one is as good as none.
func load[T any](j *journal, key string, result *T) bool {
	if record, ok := j.memory.Load(key); ok || j.dir == "" {
		return ok && parse(record.([]byte), result)
	}
	record, err := os.ReadFile(j.path(key))
	return err == nil && parse(record, result)
}

func parse[T any](record []byte, result *T) bool {
	if len(record) < sha256.Size || sha256.Sum256(record[sha256.Size:]) != [sha256.Size]byte(record) {
		return false
	}
	return gob.NewDecoder(bytes.NewReader(record[sha256.Size:])).Decode(result) == nil
}

// store records a result, and returns it as load will, so that a run that
// resumes sees just what one that does not would.
func store[T any](j *journal, key string, fresh T) (result T, err error) {
	var body bytes.Buffer
	if err := gob.NewEncoder(&body).Encode(fresh); err != nil {
		return result, fmt.Errorf("cannot record the result of %q: %w", key, err)
	}
	sum := sha256.Sum256(body.Bytes())
	record := slices.Concat(sum[:], body.Bytes())
	if err := gob.NewDecoder(&body).Decode(&result); err != nil {
		return result, err
	}
	if j.dir == "" {
		j.memory.Store(key, record)
		return result, nil
	}
	if err := os.MkdirAll(j.dir, 0o777); err != nil {
		return result, err
	}
	temporary := j.path(key) + "." + rand.Text()[:8] + ".part"
	defer func() { _ = os.Remove(temporary) }() // fails harmlessly after the rename
	if err := os.WriteFile(temporary, record, 0o666); err != nil {
		return result, err
	}
	return result, os.Rename(temporary, j.path(key))
}
