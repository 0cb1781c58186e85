package wz_test

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"
)

var (
	fencedCode   = regexp.MustCompile("(?ms)^```.*?^```")
	inlineCode   = regexp.MustCompile("`([^`\n]+)`")
	markdownLink = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	headingLine  = regexp.MustCompile(`(?m)^#+ (.+)$`)
	notInAnchor  = regexp.MustCompile(`[^\pL\pN _-]`)
	plainPath    = regexp.MustCompile(`^[\w.-]+(/[\w.-]*)*$`)
)

// A manual is the repository as its docs see it.
type manual struct {
	prose     map[string]string // of each Markdown page, without its blocks of code
	paths     map[string]bool   // of every file and folder
	fileNames map[string]bool
}

func readManual(t *testing.T) manual {
	t.Helper()
	m := manual{map[string]string{}, map[string]bool{}, map[string]bool{}}
	err := fs.WalkDir(os.DirFS("."), ".", func(name string, d fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if name == ".git" && d.IsDir() {
			return fs.SkipDir
		}
		m.paths[name], m.fileNames[d.Name()] = true, true
		isPage := name == "README.md" || strings.HasPrefix(name, "docs/") && path.Ext(name) == ".md"
		if !isPage {
			return nil
		}
		text, err := os.ReadFile(name)
		m.prose[name] = fencedCode.ReplaceAllString(strings.ReplaceAll(string(text), "\r", ""), "")
		return err
	})
	if err != nil || len(m.prose) < 2 {
		t.Fatalf("read %d pages: %v", len(m.prose), err)
	}
	return m
}

// hasAnchor names headings as GitHub does.
func (m manual) hasAnchor(page, anchor string) bool {
	for _, heading := range headingLine.FindAllStringSubmatch(m.prose[page], -1) {
		words := notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), "")
		if strings.ReplaceAll(words, " ", "-") == anchor {
			return true
		}
	}
	return false
}

func TestDocsLinksResolve(t *testing.T) {
	m := readManual(t)
	for page, prose := range m.prose {
		for _, link := range markdownLink.FindAllStringSubmatch(prose, -1) {
			if strings.Contains(link[1], "://") {
				continue
			}
			file, anchor, _ := strings.Cut(link[1], "#")
			target := page
			if file != "" {
				target = path.Join(path.Dir(page), file)
			}
			if !m.paths[target] || anchor != "" && !m.hasAnchor(target, anchor) {
				t.Errorf("%s links to %s, which does not exist", page, link[1])
			}
		}
	}
}

// A word in backticks is a path if it starts with a folder of the repository. A bare name of a Go file may be in any folder.
func TestDocsNamePathsThatExist(t *testing.T) {
	m := readManual(t)
	for page, prose := range m.prose {
		for _, code := range inlineCode.FindAllStringSubmatch(prose, -1) {
			for _, word := range strings.Fields(code[1]) {
				word = strings.TrimSuffix(strings.TrimPrefix(word, "./"), "...")
				if !plainPath.MatchString(word) {
					continue
				}
				top, _, nested := strings.Cut(word, "/")
				missingPath := nested && m.paths[top] && !m.paths[path.Clean(word)]
				missingFile := path.Ext(word) == ".go" && !m.fileNames[path.Base(word)]
				if missingPath || missingFile {
					t.Errorf("%s names %s, which does not exist", page, word)
				}
			}
		}
	}
}
