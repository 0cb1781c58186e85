package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/report"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
)

const maxTrials = 1_000_000

var errNoFolder = cli.Usage(errors.New("give a folder for the report with -o DIR"))

// A session is what compare and reproduce share: jobs that resume, and a report in a folder.
type session struct {
	clipFlags
	dir     string
	trials  int
	seed    uint64
	options jobs.Options
}

func (s *session) addFlags(cmd *cobra.Command, trials int, trialsHelp string) {
	set := cmd.Flags()
	set.IntVar(&s.trials, "trials", trials, trialsHelp)
	set.Uint64Var(&s.seed, "seed", 1, "trial i, from 0, uses seed `N` + i")
	s.addClipFlags(cmd)
	set.StringVarP(&s.dir, "output", "o", "", "the `folder` for the report; a run that was stopped resumes from it")
	cli.ThreadsFlag(set, &s.options.Threads)
	set.Var(&s.options.Shard, "shard", "do only part `I/N` of the work, with I from 1 to N, and write no report")
	set.BoolVar(&s.options.Merge, "merge", false, "write the report from what the shards have left in the folder")
	cmd.MarkFlagsMutuallyExclusive("shard", "merge")
}

func (s *session) check(cmd *cobra.Command) error {
	switch {
	case s.dir == "" || s.dir == "-":
		return errNoFolder
	case s.trials < 0 || s.trials > maxTrials:
		return cli.Usage(fmt.Errorf("--trials must be from 1 to %d", maxTrials))
	}
	return cli.Positive(cmd, "trials")
}

// run carries out an experiment whose results depend on scope besides their keys, and writes its report.
func (s *session) run(cmd *cobra.Command, args []string, about report.About, scope string, experiment func(*jobs.Runner) (*finding.Page, error)) error {
	if err := report.CheckFolder(s.dir); err != nil {
		return err
	}
	build, err := identity(cmd.Context(), cmd.Root().Version)
	if err != nil {
		return err
	}
	progress := &jobProgress{status: cli.Status{Command: cmd}}
	s.options.Journal, s.options.Scope, s.options.Progress = filepath.Join(s.dir, "wzlab-journal"), build+scope, progress.show
	page, err := experiment(jobs.New(s.options))
	if progress.close(); errors.Is(err, jobs.ErrPartial) {
		cli.Note(cmd, fmt.Sprintf("shard %v is done; when all are, run the same command with --merge in place of --shard", &s.options.Shard))
		return nil
	} else if err != nil {
		return err
	}
	about.Seed = s.seed
	return publish(cmd, args, s.dir, about, page)
}

// publish writes a report, and prints its verdict.
func publish(cmd *cobra.Command, args []string, dir string, about report.About, page *finding.Page, beside ...report.File) error {
	about.Command, about.Version = commandLine(cmd, args, dir), cmd.Root().Version
	files, err := report.Render(about, page, beside...)
	if err != nil {
		return err
	}
	if err := report.Save(dir, files, func(path string, data []byte) error { return writeBytes(cmd, path, args, data) }); err != nil {
		return err
	}
	for _, sentence := range page.Verdict {
		fmt.Fprintln(cmd.OutOrStdout(), report.Printable(sentence))
	}
	fmt.Fprintf(cmd.OutOrStdout(), "The report is %s.\n", filepath.Join(dir, report.PageName))
	return nil
}

func writeBytes(cmd *cobra.Command, path string, inputs []string, data []byte) error {
	return cli.WriteFile(cmd, path, inputs, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// identity tells apart programs that could give different results: by FFmpeg's
// version, and by their own or, if that does not pin their source, their bytes.
func identity(ctx context.Context, version string) (string, error) {
	about, _ := ffmpeg.Run(ctx, nil, "-version") // to have none is an identity too
	first, _, _ := strings.Cut(string(about), "\n")
	if strings.HasPrefix(version, "v") && !strings.HasSuffix(version, "+dirty") {
		return fmt.Sprintln(first, version), ctx.Err()
	}
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	program, err := os.ReadFile(path)
	return fmt.Sprintf("%s %x\n", first, sha256.Sum256(program)), err
}

// A jobProgress shows the jobs done and the time left.
type jobProgress struct {
	status cli.Status
	at     jobs.Progress
	began  time.Time
}

func (p *jobProgress) show(at jobs.Progress) {
	if p.at = at; at.Share == 0 {
		if p.began.IsZero() && at.Resumed > 0 {
			p.status.Note(fmt.Sprintf("%d of %d jobs are in the journal already", at.Resumed, at.Total))
		}
		p.began = time.Now()
	}
	if at.Done < at.Total {
		p.status.Update(p)
	}
}

func (p *jobProgress) String() string {
	text := fmt.Sprintf("%d of %d jobs done", p.at.Done, p.at.Total)
	if p.at.Share == 0 {
		return text
	}
	left := time.Duration(float64(time.Since(p.began)) * max(1-p.at.Share, 0) / p.at.Share)
	return fmt.Sprintf("%s, about %v left", text, left.Round(time.Second))
}

// close erases the line from a terminal, which standard output may share.
func (p *jobProgress) close() {
	if w := p.status.Command.ErrOrStderr(); cli.IsTerminal(w) {
		fmt.Fprint(w, "\r\x1b[K")
	}
}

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
