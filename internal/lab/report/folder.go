package report

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
)

// pictureName matches what Render calls its pictures, and no path that leaves the folder.
var pictureName = regexp.MustCompile(`^(plots/[a-z0-9-]+\.svg|stills/[a-z0-9-]+\.jpg)$`)

// earlier returns the files of the report that is in a folder, if there is one.
func earlier(dir string) []string {
	var list struct {
		Generator string
		Files     []string
	}
	data, err := os.ReadFile(filepath.Join(dir, indexName))
	if err != nil || json.Unmarshal(data, &list) != nil || list.Generator != generator {
		return nil
	}
	return append(list.Files, indexName)
}

// CheckFolder fails if dir is a file, or if a report, with these other files, would
// replace any file that no earlier report wrote.
func CheckFolder(dir string, files ...File) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return fmt.Errorf("%s is not a folder; a report is several files, so give a folder with -o", dir)
	}
	ours := earlier(dir)
	for _, f := range append([]File{{Name: indexName}, {Name: csvName}, {Name: markdownName}, {Name: PageName}}, files...) {
		path := filepath.Join(dir, f.Name)
		if _, err := os.Lstat(path); err == nil && !slices.Contains(ours, f.Name) {
			return fmt.Errorf("%s is not from an earlier report; move it, or choose another folder with -o", path)
		}
	}
	return nil
}

// Save puts a report in a folder, in place of any earlier one, with a function that writes a file.
func Save(dir string, files []File, write func(path string, data []byte) error) error {
	if err := CheckFolder(dir, files...); err != nil {
		return err
	}
	for _, name := range earlier(dir) {
		if pictureName.MatchString(name) {
			_ = os.Remove(filepath.Join(dir, name)) // the user may have already
		}
	}
	for _, f := range files {
		path := filepath.Join(dir, f.Name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if err := write(path, f.Data); err != nil {
			return err
		}
	}
	return nil
}
