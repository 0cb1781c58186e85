package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/bitlevel"
	"github.com/wz-codec/wz/internal/lab/erasure"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/multicast"
	"github.com/wz-codec/wz/internal/lab/realtime"
	"github.com/wz-codec/wz/internal/lab/report"
	"github.com/wz-codec/wz/internal/lab/standard"
	"github.com/wz-codec/wz/internal/lab/tan"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/internal/lab/xu"
)

// experiments is what wzlab reproduce offers.
var experiments = slices.Concat(standard.Experiments, xu.Experiments, multicast.Experiments, tan.Experiments, realtime.Experiments, bitlevel.Experiments, erasure.Experiments)

func newReproduceCommand() *cobra.Command {
	var s session
	cmd := &cobra.Command{
		Use:   "reproduce [NAME [CLIP...] -o DIR]",
		Short: "Rerun a paper's experiment, and show its figures beside ours",
		Long: `Rerun a paper's experiment, and show its figures beside ours. With no name, list
the experiments. One that needs video uses a generated scene if given no clip.`,
		Example: "  wzlab reproduce\n  wzlab reproduce xu-fig9 foreman.y4m -o fig9",
		RunE:    cli.Action(s.reproduce),

		ValidArgsFunction: completeExperiment,
	}
	cmd.Flags().SortFlags = false
	s.addFlags(cmd, 0, "`N` trials (default the experiment's own)")
	return cmd
}

func completeExperiment(_ *cobra.Command, args []string, _ string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	for _, e := range experiments {
		names = append(names, cobra.CompletionWithDesc(e.Name, e.Title))
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

func listExperiments(cmd *cobra.Command) error {
	w := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	for _, e := range experiments {
		fmt.Fprintf(w, "%s\t%s\t%s\n", e.Name, e.Title, e.Source)
	}
	return w.Flush()
}

// checkUse refuses clips and flags that an experiment would ignore.
func checkUse(cmd *cobra.Command, e lab.Experiment, clips int) error {
	chance, video := firstGiven(cmd, "trials", "seed"), firstGiven(cmd, "frames", "size", "fps", "pix-fmt")
	if clips > 0 {
		video = "clip"
	}
	switch {
	case e.MaxClips == 0 && video != "":
		return cli.Usage(fmt.Errorf("%s uses no video, so it takes no %s", e.Name, video))
	case clips > e.MaxClips:
		return cli.Usage(fmt.Errorf("%s takes at most %d clips, but was given %d", e.Name, e.MaxClips, clips))
	case e.Trials == 0 && chance != "":
		return cli.Usage(fmt.Errorf("%s leaves nothing to chance, so it takes no %s", e.Name, chance))
	}
	return nil
}

func (s *session) reproduce(cmd *cobra.Command, args []string) (err error) {
	if len(args) == 0 {
		if cmd.Flags().NFlag() > 0 {
			return cli.Usage(errors.New("name the experiment to run; wzlab reproduce with nothing after it lists them"))
		}
		return listExperiments(cmd)
	}
	i := slices.IndexFunc(experiments, func(e lab.Experiment) bool { return strings.EqualFold(e.Name, args[0]) })
	if i < 0 {
		return cli.Usage(fmt.Errorf("there is no experiment %q; wzlab reproduce with no name lists them", args[0]))
	}
	e, names := experiments[i], args[1:]
	if err := cmp.Or(checkUse(cmd, e, len(names)), s.check(cmd)); err != nil {
		return err
	}
	setup := lab.Setup{Trials: cmp.Or(s.trials, e.Trials), Seed: s.seed}
	if e.MaxClips > 0 {
		if setup.Clips, err = s.readAll(cmd, names); err != nil {
			return err
		}
	}
	scope := fmt.Sprintln(e.Name, setup.Trials, setup.Seed)
	for _, c := range setup.Clips {
		scope += fmt.Sprintf("%q %s\n", c.Name, trial.Digest(c))
	}
	return s.run(cmd, args, report.About{Title: e.Title, Source: e.Source}, scope, func(r *jobs.Runner) (*finding.Page, error) {
		setup.Jobs = r
		return e.Run(cmd.Context(), setup)
	})
}
