package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/lab/design"
	"github.com/wz-codec/wz/internal/sys/par"
)

type designFlags struct {
	folder, family, method, saveLLRs string
	effort                           float64
	threads                          int
}

var (
	designFamilies = map[string][]profiles.Family{
		"all": {profiles.Video, profiles.BSC}, "video": {profiles.Video}, "bsc": {profiles.BSC},
	}
	designMethods = map[string]design.Method{"full": design.Full, "gaussian": design.Gaussian}
)

func newDesignCommand() *cobra.Command {
	var f designFlags
	cmd := &cobra.Command{
		Use:   "design [PLANE...] -o DIR",
		Short: "Design the degree distributions of the LDPC codes",
		Long: `Design the degree distributions of the LDPC codes, and write them as the tables
of codes/profiles. It takes some minutes. A program built with new tables cannot
decode the streams of one built with the old.

The video family is designed on built-in LLR histograms, or on those of the PLANE
files, which wzlab planes writes.`,
		Example: `  wzlab design -o codes/profiles
  wzlab design -o trial --family bsc --method gaussian --effort 0
  wzlab design planes/* -o codes/profiles --family video --save-llrs internal/lab/design/video_llrs.txt`,
		Args: cobra.ArbitraryArgs,
		RunE: cli.Action(f.run),
	}
	set := cmd.Flags()
	set.SortFlags = false
	set.StringVarP(&f.folder, "output", "o", "", "the `folder` to write video.txt and bsc.txt in")
	set.StringVar(&f.family, "family", "all", "the `name` of the table: video, bsc or all")
	set.StringVar(&f.method, "method", "full", "the `kind` of density evolution: full, or gaussian as in the paper")
	set.Float64Var(&f.effort, "effort", 1, "scales the trial decodes that refine each profile; 0 for none")
	set.StringVar(&f.saveLLRs, "save-llrs", "", "also write the LLR histograms to this `file`")
	cli.ThreadsFlag(set, &f.threads)
	return cmd
}

func (f *designFlags) check() error {
	_, knownMethod := designMethods[f.method]
	switch {
	case f.folder == "":
		return errors.New("name a folder with -o")
	case designFamilies[f.family] == nil:
		return fmt.Errorf("--family is %q, need video, bsc or all", f.family)
	case !knownMethod:
		return fmt.Errorf("--method is %q, need full or gaussian", f.method)
	case !(f.effort >= 0 && f.effort <= design.MaxEffort):
		return fmt.Errorf("--effort is %g, need 0 to %d", f.effort, design.MaxEffort)
	}
	return nil
}

func (f *designFlags) run(cmd *cobra.Command, planes []string) error {
	if err := f.check(); err != nil {
		return cli.Usage(err)
	}
	histograms, err := readHistograms(planes)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(f.folder, 0o777); err != nil {
		return err
	}
	write := func(name, text string) error {
		return cli.WriteFile(cmd, name, planes, func(w io.Writer) error {
			_, err := io.WriteString(w, text)
			return err
		})
	}
	if f.saveLLRs != "" {
		if err := write(f.saveLLRs, histograms.String()); err != nil {
			return err
		}
	}
	for _, family := range designFamilies[f.family] {
		table, err := f.designTable(cmd, family, histograms)
		if err != nil {
			return err
		}
		if err := write(filepath.Join(f.folder, family.String()+".txt"), table); err != nil {
			return err
		}
	}
	return nil
}

func readHistograms(planes []string) (design.Histograms, error) {
	if len(planes) == 0 {
		return design.VideoHistograms()
	}
	histograms := design.Histograms{}
	for _, name := range planes {
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		if err := cmp.Or(histograms.AddPlane(file), file.Close()); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	return histograms, nil
}

func (f *designFlags) designTable(cmd *cobra.Command, family profiles.Family, h design.Histograms) (string, error) {
	jobs, err := design.Jobs(family, h, designMethods[f.method], f.effort)
	if err != nil {
		return "", err
	}
	results, errs := make([]design.Result, len(jobs)), make([]error, len(jobs))
	var noting sync.Mutex
	pool := par.New(f.threads)
	pool.Do(func() {
		pool.For(len(jobs), func(i int) {
			if errs[i] = cmd.Context().Err(); errs[i] != nil {
				return
			}
			if results[i], errs[i] = jobs[i].Run(); errs[i] == nil {
				noting.Lock()
				defer noting.Unlock()
				cli.Note(cmd, fmt.Sprintf("%v %d/%d: %v", family, i+1, len(jobs), results[i]))
			}
		})
	})
	return design.Table(results), cmp.Or(errs...)
}
