package cli

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/sys/par"
)

// EncodingFlags returns the flags that every command that encodes has.
func EncodingFlags(o *wz.Options) *pflag.FlagSet {
	set := pflag.NewFlagSet("encoding", pflag.ContinueOnError)
	set.SortFlags = false
	set.IntVar(&o.Start, "start", 0, "skip the first `N` frames")
	set.IntVar(&o.Frames, "frames", 0, "encode at most `N` frames (default all)")
	set.Float64Var(&o.TotalRate, "total-rate", 0, "rate of the whole stream in `kb/s`, which the encoder splits between the base layer and the enhancement")
	set.IntVar(&o.BaseQP, "base-qp", 0, "`QP` of the base layer, 1 to 51 (default 32)")
	set.Float64Var(&o.BaseRate, "base-rate", 0, "rate of the base layer, in `kb/s`")
	set.StringVar((*string)(&o.BaseEncoder), "base-encoder", string(wz.BaseAuto), "`name`: builtin, x264, or auto for x264 where FFmpeg has it")
	set.StringVar((*string)(&o.Code), "code", string(wz.CodeLDPC), "`name`: ldpc (Wyner-Ziv), raptor (Wyner-Ziv that also repairs packet loss), fgs (the baseline) or none (the base layer alone)")
	set.Float64Var(&o.Rate, "rate", 0, "enhancement rate in `kb/s`, with the .wz stream's overhead and protection (default twice the base layer's)")
	set.Float64Var(&o.Step, "step", 0, "quantizer `step` of the last layer, in place of a rate; reference frames get a finer one (default 16 on an existing base, 32 with --preset paper)")
	set.StringVar((*string)(&o.Preset), "preset", string(wz.PresetDefault), "`name`: default, slow (the best compression), realtime (frames decode as they arrive), light (a quick encoder) or paper (Xu's configuration)")
	set.Var(&parsed{set: func(text string) (err error) {
		if o.Margin, err = strconv.ParseFloat(text, 64); err != nil {
			return errors.New("it must be a number, such as 0, 1 or 1.5")
		}
		o.NoMargin = o.Margin == 0
		return nil
	}}, "margin", "scale by `X` the spare parity for damaged or different side information; 0 fits the base layer exactly (default 1, or 0 with --preset paper or an erasure code)")
	set.Var(Probability(&o.BaseLoss), "base-loss", "make the enhancement repair this `share` of lost base slices, as in 5% or 0.05")
	set.IntVar(&o.GOF, "gof", 0, "`N` frames in a GOF, 1 to 256 (default 20)")
	ThreadsFlag(set, &o.Threads)
	return set
}

// ThreadsFlag adds --threads. 0 stands for the default.
func ThreadsFlag(set *pflag.FlagSet, threads *int) {
	set.Var(&parsed{set: func(text string) (err error) {
		if *threads, err = strconv.Atoi(text); err != nil || *threads < 0 || *threads > par.MaxThreads {
			return fmt.Errorf("it must be from 1 to %d, or 0 for one for each core", par.MaxThreads)
		}
		return nil
	}}, "threads", "`N` threads (default one for each core)")
}
