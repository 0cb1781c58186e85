package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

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
		Long: `Design the degree distributions of the LDPC codes, and write them as tables like
those of codes/profiles. It takes some minutes. Released streams need the tables
that are there, so it does not write over them.

The video family is designed on built-in LLR histograms, or on those of the PLANE
files, which wzlab planes writes.`,
		Example: `  wzlab design -o profiles
  wzlab design -o trial --family bsc --method gaussian --effort 0
  wzlab design planes/* -o profiles --family video --save-llrs llrs.txt`,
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
	for _, family := range designFamilies[f.family] {
		if err := checkNotReleased(f.tableName(family)); err != nil {
			return err
		}
	}
	return checkNotReleased(f.saveLLRs)
}

func (f *designFlags) tableName(family profiles.Family) string {
	return filepath.Join(f.folder, family.String()+".txt")
}

// released matches the tables and the model that released streams need.
var released = regexp.MustCompile(`/(codes/profiles/(video|bsc|paper|paper_ira)\.txt|internal/enhance/model1/.*)$`)

// checkNotReleased refuses an output that is one of those, in a copy of the source.
func checkNotReleased(name string) error {
	path, _ := filepath.Abs(name)
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	if place := released.FindStringIndex(filepath.ToSlash(path)); place != nil {
		if _, err := os.Stat(filepath.Join(path[:place[0]], "go.mod")); err == nil {
			return cli.Usage(fmt.Errorf("released streams need %s as it is; write somewhere else", name))
		}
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
	if f.saveLLRs != "" {
		if err := writeBytes(cmd, f.saveLLRs, planes, []byte(histograms.String())); err != nil {
			return err
		}
	}
	for _, family := range designFamilies[f.family] {
		table, err := f.designTable(cmd, family, histograms)
		if err != nil {
			return err
		}
		if err := writeBytes(cmd, f.tableName(family), planes, []byte(table)); err != nil {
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
		if err := readFile(name, histograms.AddPlane); err != nil {
			return nil, err
		}
	}
	return histograms, nil
}

func (f *designFlags) designTable(cmd *cobra.Command, family profiles.Family, h design.Histograms) (string, error) {
	jobs, err := design.Jobs(family, h, designMethods[f.method], f.effort)
	if err != nil {
		return "", err
	}
	results, status := make([]design.Result, len(jobs)), cli.Status{Command: cmd}
	var group errgroup.Group
	group.SetLimit(par.New(f.threads).Size())
	for i, job := range jobs {
		group.Go(func() (err error) {
			if err := cmd.Context().Err(); err != nil {
				return err
			}
			if results[i], err = job.Run(); err == nil {
				status.Note(fmt.Sprintf("%v %d/%d: %v", family, i+1, len(jobs), results[i]))
			}
			return err
		})
	}
	err = group.Wait()
	return design.Table(results), err
}
