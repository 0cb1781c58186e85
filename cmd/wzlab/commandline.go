package main

import (
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// commandLine returns a command that gives the same results in one run, for a POSIX shell.
func commandLine(cmd *cobra.Command, args []string, dir string) string {
	words := []string{cmd.CommandPath()}
	for _, arg := range args {
		if len(arg) > 1 && arg[0] == '-' {
			arg = "./" + arg
		}
		words = append(words, quote(arg))
	}
	cmd.Flags().Visit(func(f *pflag.Flag) {
		values := []string{f.Value.String()}
		switch f.Name {
		case "output", "experiment", "threads", "merge":
			return
		case "trace":
			values = f.Value.(pflag.SliceValue).GetSlice()
		}
		for _, v := range values {
			words = append(words, "--"+f.Name, quote(v))
		}
	})
	return strings.Join(append(words, "-o", quote(dir)), " ")
}

var shellSafe = regexp.MustCompile(`^[\w%+,./:-][\w%+,./:=-]*$`)

func quote(word string) string {
	if shellSafe.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
