package report

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/wz-codec/wz/internal/lab/finding"
)

// markup matches what Markdown may act on, in a line or at its start.
var markup = regexp.MustCompile("[\\\\`*_\\[\\]<>|&~$@#!]|^[-+=]\\s")

func escape(text string) string { return markup.ReplaceAllString(Printable(text), `\$0`) }

func renderMarkdown(about About, verdict []string, sections []section) []byte {
	var w bytes.Buffer
	fmt.Fprintf(&w, "# %s\n\n", escape(about.Title))
	for _, sentence := range verdict {
		fmt.Fprintf(&w, "- %s\n", escape(sentence))
	}
	for _, s := range sections {
		fmt.Fprintf(&w, "\n## %s\n", escape(s.Title))
		for _, paragraph := range s.Text {
			fmt.Fprintf(&w, "\n%s\n", escape(paragraph))
		}
		for _, p := range s.Plots {
			fmt.Fprintf(&w, "\n![%s](%s)\n", escape(p.Title), p.Name)
		}
		for _, t := range s.Tables {
			writeTable(&w, t)
		}
		if s.Strip != "" {
			fmt.Fprintf(&w, "\n![%s](%s)\n", escape(s.Title), s.Strip)
		}
	}
	fmt.Fprintf(&w, "\n## To run this again\n\n    %s\n\nVersion %s, seed %d.\n", Printable(about.Command), escape(about.Version), about.Seed)
	return w.Bytes()
}

func writeTable(w *bytes.Buffer, t finding.Table) {
	fmt.Fprintf(w, "\n### %s\n\n|", escape(t.Title))
	for _, name := range t.Columns {
		fmt.Fprintf(w, " %s |", escape(name))
	}
	fmt.Fprintf(w, "\n|%s\n", strings.Repeat("---|", len(t.Columns)))
	for _, row := range t.Rows {
		for _, c := range row {
			fmt.Fprintf(w, "| %s ", escape(c.Text))
		}
		fmt.Fprintln(w, "|")
	}
}
