package main

import (
	"os/exec"
	"testing"
)

func TestAShellReadsQuotedWordsBack(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh")
	}
	for _, word := range []string{"clip.y4m", "", "my clip", "it's", `$HOME "a" \b`, "*", "~", "#1", "a;b", "two\nlines", "end\n"} {
		if got, err := exec.Command("sh", "-c", "printf '<%s>' "+quote(word)).Output(); err != nil || string(got) != "<"+word+">" {
			t.Errorf("%q is written as %s, and read as %q, %v", word, quote(word), got, err)
		}
	}
}
