package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/lab/compare"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/losstrace"
	"github.com/wz-codec/wz/internal/lab/report"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
)

type compareFlags struct {
	session
	plan       compare.Plan
	at         []compare.Rate
	traces     []string
	experiment string
}

func newCompareCommand() *cobra.Command {
	f := compareFlags{plan: compare.Plan{Low: 0.1, High: 0.1}}
	cmd := &cobra.Command{
		Use:   "compare CLIP... -o DIR",
		Short: "Find out whether wz helps on your own clips",
		Long: `Set wz beside FGS, one-layer H.264 and x264 High at equal total rates, over sweeps
of rates, of packet losses and of side information, and write a report with plots,
stills and every figure.

A scheme is a coder: ldpc, raptor, realtime, light or paper (all wz), fgs, h264 or x264.
After it may come + and any --protect name of wzenc, +all for each of those, or
+repair for --base-loss. A rate is in kb/s, or a multiple of the base layer's.`,
		Example: `  wzlab compare clip.y4m -o results
  wzlab compare clip.y4m -o results --trials 50 --bursts 0,5 --design 0-30%
  wzlab compare clip.y4m -o ranking --schemes fgs+all --rates none
  wzlab compare clip.y4m -o copies --side-info x265,av1 --rates none --losses none
  wzlab compare a.y4m b.y4m -o results --experiment plan.txt --shard 1/4`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("give at least one clip; wzlab demo needs none")
			}
			return nil
		},
		RunE: cli.Action(f.run),
	}
	set, p := cmd.Flags(), &f.plan
	set.SortFlags = false
	set.Var(newList(&p.Schemes, "ldpc+re-rs,raptor+re-rs,paper+re-rs,fgs+re-rs,h264+re-rs,x264+re-rs,h264,x264", compare.ParseSchemes), "schemes", "the schemes to compare")
	set.Var(newList(&p.Rates, "1x,1.5x,2x,3x", single(compare.ParseRate)), "rates", "total rates to try with no loss, or none")
	set.Var(newList(&f.at, "3x", single(compare.ParseRate)), "rate-under-loss", "the total `rate` under loss")
	set.Var(cli.ProbabilityRange(&p.Low, &p.High), "design", "the loss, or range of it, that protection and repair are sized for")
	set.Var(newList(&p.Losses, "0,5%,10%,20%", single(func(text string) (p float64, err error) {
		err = cli.Probability(&p).Set(text)
		return p, err
	})), "losses", "shares of packets to lose, or none")
	set.Var(newList(&p.Bursts, "0", single(func(text string) (float64, error) { return strconv.ParseFloat(text, 64) })),
		"bursts", "mean burst lengths to lose them in; 0 is independently")
	set.StringVar(&p.Only, "only", "", "harm only this `part`: base (its slices) or enhancement")
	set.StringArrayVar(&f.traces, "trace", nil, "also lose packets as this `file` says; may be repeated")
	set.Var(newList(&p.Copiers, "x264,vp9", single(compare.ParseCopier)), "side-info",
		"decode one stream over copies by these codecs: x264, x265, vp9, av1, builtin, or none; with --schemes the default is none")
	set.Var(newList(&p.Offsets, "-2,0,2", single(parseOffset)), "side-offsets", "qualities to aim those copies at, in dB from the base layer's")
	set.IntVar(&p.Base.BaseQP, "base-qp", 32, "`QP` of the base layer")
	set.StringVar((*string)(&p.Base.BaseEncoder), "base-encoder", string(wz.BaseAuto), "`name`: builtin, x264, or auto for x264 where FFmpeg has it")
	set.IntVar(&p.Base.GOF, "gof", gofFrames, "`N` frames in a GOF")
	set.IntVar(&p.Base.PacketSize, "packet-size", 1200, "greatest packet size in `bytes`")
	set.StringVar(&f.experiment, "experiment", "", "read flags from this `file`, as lines of name = value; the command line wins")
	f.addFlags(cmd, 10, "`N` transmissions at each loss; use 50 or more for figures to quote")
	return cmd
}

func parseOffset(text string) (float64, error) {
	offset, err := strconv.ParseFloat(text, 64)
	if valid := err == nil && math.Abs(offset) <= 20; !valid {
		return 0, fmt.Errorf("%q is not an offset: write decibels from -20 to 20, as in -2,0,2", text)
	}
	return offset, nil
}

func (f *compareFlags) run(cmd *cobra.Command, args []string) error {
	if err := cli.OneStandardInput(slices.Concat(args, f.traces, []string{f.experiment})...); err != nil {
		return err
	}
	if cmd.Flags().Changed("experiment") {
		if err := readFile(f.experiment, func(r io.Reader) error { return f.applySettings(cmd.Flags(), r) }); err != nil {
			return err
		}
	}
	if err := f.finishPlan(cmd); err != nil {
		return err
	}
	clips, err := f.readAll(cmd, args)
	if err != nil {
		return err
	}
	return f.session.run(cmd, args, report.About{Title: comparisonTitle(clips)}, "", func(r *jobs.Runner) (*finding.Page, error) {
		return compare.Run(cmd.Context(), r, clips, f.plan)
	})
}

func comparisonTitle(clips []scene.Clip) string {
	if len(clips) > 1 {
		return fmt.Sprintf("wz and its baselines on %d clips", len(clips))
	}
	return "wz and its baselines on " + clips[0].Name
}

// applySettings sets the flags that an experiment file has and the command line does not.
func (f *compareFlags) applySettings(set *pflag.FlagSet, r io.Reader) error {
	settings, err := compare.ReadSettings(r)
	var names []string
	given := map[string]bool{}
	set.VisitAll(func(flag *pflag.Flag) {
		if !slices.Contains([]string{"experiment", "output", "threads", "shard", "merge", "help"}, flag.Name) {
			names, given[flag.Name] = append(names, flag.Name), flag.Changed
		}
	})
	for _, s := range settings {
		if s.Name == "trace" && !filepath.IsAbs(s.Value) {
			s.Value = filepath.Join(filepath.Dir(f.experiment), s.Value)
		}
		switch {
		case !slices.Contains(names, s.Name):
			return fmt.Errorf("line %d: unknown setting %.40q: choose from %s", s.Line, s.Name, strings.Join(names, ", "))
		case given[s.Name]:
		case set.Changed(s.Name) && s.Name != "trace":
			return fmt.Errorf("line %d sets %s again; give it once, with commas between the values of a list", s.Line, s.Name)
		default:
			if err := set.Set(s.Name, s.Value); err != nil {
				return fmt.Errorf("line %d: %w", s.Line, err)
			}
		}
	}
	return err
}

// finishPlan completes the plan from the flags and from what this machine has, and checks it.
func (f *compareFlags) finishPlan(cmd *cobra.Command) error {
	p := &f.plan
	if err := errors.Join(f.check(cmd), cli.Positive(cmd, "base-qp", "gof", "packet-size", "design")); err != nil {
		return err
	}
	if len(f.at) != 1 || len(p.Bursts) == 0 {
		return cli.Usage(errors.New("--rate-under-loss takes one rate, and --bursts at least one length"))
	}
	p.At, p.Trials, p.Seed = f.at[0], f.trials, f.seed
	for _, name := range f.traces {
		err := readFile(name, func(r io.Reader) error {
			lost, err := losstrace.Read(r)
			p.Traces = append(p.Traces, compare.Trace{Name: filepath.Base(name), Lost: lost})
			return err
		})
		if err != nil {
			return err
		}
	}
	x264 := trial.HasX264(cmd.Context())
	if !x264 && slices.ContainsFunc(p.Schemes, compare.Scheme.IsReference) {
		if cmd.Flags().Changed("schemes") {
			return errors.New("the scheme x264 needs FFmpeg with libx264 on PATH; install it, or leave x264 out")
		}
		cli.Note(cmd, "leaving out x264 High, because there is no FFmpeg with libx264 on PATH")
		p.Schemes = slices.DeleteFunc(p.Schemes, compare.Scheme.IsReference)
	}
	if err := f.chooseCopiers(cmd); err != nil {
		return err
	}
	if p.Base.BaseEncoder == wz.BaseAuto {
		p.Base.BaseEncoder = bestEncoder(x264)
	}
	if err := p.Validate(); err != nil {
		return cli.Usage(err)
	}
	// Not an error: --losses none may override an experiment file that sets these.
	if flag := firstGiven(cmd, "rate-under-loss", "design", "bursts", "only", "trials", "seed"); flag != "" && len(p.Losses)+len(p.Traces) == 0 {
		cli.Warn(cmd, []string{flag + " does nothing with no --losses and no --trace"})
	}
	if cmd.Flags().Changed("side-offsets") && len(p.Copiers) == 0 {
		cli.Warn(cmd, []string{"--side-offsets does nothing with no --side-info"})
	}
	return nil
}

// chooseCopiers leaves out the default codecs that FFmpeg lacks. One that was asked for must be there.
func (f *compareFlags) chooseCopiers(cmd *cobra.Command) error {
	p, given := &f.plan, cmd.Flags().Changed("side-info")
	if !given && cmd.Flags().Changed("schemes") {
		p.Copiers = nil
		return nil
	}
	var found []compare.Copier
	for _, c := range p.Copiers {
		var err error
		if c != compare.Builtin {
			err = c.Check(cmd.Context())
		}
		switch {
		case err == nil:
			found = append(found, c)
		case given:
			return fmt.Errorf("cannot make side information with %s: %w, or choose builtin", c.Name, err)
		default:
			cli.Note(cmd, fmt.Sprintf("leaving out copies by %s, because there is no FFmpeg with it on PATH", c.Name))
		}
	}
	if p.Copiers = found; found == nil && !given {
		cli.Note(cmd, "the side information comes from the built-in H.264 encoder instead, at other QPs")
		p.Copiers = []compare.Copier{compare.Builtin}
	}
	return nil
}

func bestEncoder(x264 bool) wz.BaseEncoder {
	if x264 {
		return wz.BaseX264
	}
	return wz.BaseBuiltin
}
