package main

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/cli/input"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/losstrace"
	"github.com/wz-codec/wz/internal/lab/radio/convolutional"
)

type channelFlags struct {
	config        channel.Config
	link          channel.Link
	radio         radioFlags
	delay         time.Duration
	output, trace string
}

func newChannelCommand() *cobra.Command {
	var f channelFlags
	cmd := &cobra.Command{
		Use:   "channel IN.wz -o OUT.wz --loss P",
		Short: "Send a stream through a simulated network",
		Example: `  wzlab channel clip.wz -o lossy.wz --loss 10% --burst 5 --seed 3
  wzlab channel clip.wz -o lossy.wz --loss 5% --only base
  wzlab channel clip.wz -o lossy.wz --pdu-loss 6%
  wzlab channel clip.wz -o lossy.wz --ebn0 9 --fading rayleigh`,
		Args: cli.OneInput,
		RunE: cli.Action(f.run),
	}
	set, c := cmd.Flags(), &f.config
	set.SortFlags = false
	set.StringVarP(&f.output, "output", "o", "", "the .wz `file` to write")
	set.Var(cli.Probability(&c.Loss), "loss", "lose this `share` of packets, as in 5% or 0.05")
	set.Float64Var(&c.Burst, "burst", 0, "lose them in bursts of this mean `length` (default independently)")
	set.StringVar(&c.Only, "only", "", "harm only this `part`: base (its slices) or enhancement")
	set.Uint64Var(&c.Seed, "seed", 1, "the same `N` gives the same output")
	set.StringVar(&f.trace, "trace", "", "lose packets as this `file` says: 1 for lost and 0 for not, over and over")
	set.Var(cli.Probability(&c.Macroblocks), "macroblock-loss", "lose whole base slices until this `share` of macroblocks is gone")
	set.Var(cli.Probability(&c.Duplicate), "duplicate", "send this `share` of packets twice")
	set.Var(cli.Probability(&c.Reorder), "reorder", "delay this `share` of packets")
	set.IntVar(&c.Depth, "reorder-depth", 16, "delay them by up to `N` places")
	set.Var(cli.Probability(&c.BitErrors), "bit-errors", "flip this `share` of bits")
	set.Var(cli.Probability(&f.link.Loss), "pdu-loss", "use a CDMA2000-style radio link that loses this `share` of its PDUs")
	set.IntVar(&f.link.PDU, "pdu-size", 80, "`bytes` in a PDU")
	set.IntVar(&f.link.Source, "pdu-block", 16, "`N` source PDUs in a Reed-Solomon block")
	set.IntVar(&f.link.Parity, "pdu-parity", 4, "`N` parity PDUs in a block")
	set.Float64Var(&f.link.Rate, "link-rate", 0, "the link's rate in `kb/s` (default just enough)")
	set.DurationVar(&f.delay, "link-delay", 500*time.Millisecond, "lose packets that take longer than this `time`")
	f.radio.add(set)
	return cmd
}

func (f *channelFlags) run(cmd *cobra.Command, args []string) error {
	if firstGiven(cmd, "loss", "trace", "macroblock-loss", "duplicate", "reorder", "bit-errors", "pdu-loss", "ebn0") == "" {
		return cli.Usage(errors.New("say what the channel does, as with --loss 5%"))
	}
	err := errors.Join(
		cli.StreamName(f.output),
		cli.Needs(cmd, "pdu-loss", "pdu-size", "pdu-block", "pdu-parity", "link-rate", "link-delay"),
		cli.Needs(cmd, "reorder", "reorder-depth"),
		cli.Positive(cmd, "burst", "link-rate"),
		cli.OneStandardInput(args[0], f.trace),
	)
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("pdu-loss") {
		f.link.Delay, f.config.Link = f.delay.Seconds(), &f.link
	}
	if f.config.Radio, err = f.radio.radio(cmd); err != nil {
		return err
	}
	if cmd.Flags().Changed("trace") {
		err := readFile(f.trace, func(r io.Reader) (err error) {
			f.config.Trace, err = losstrace.Read(r)
			return err
		})
		if err != nil {
			return err
		}
	}
	network, err := f.config.Channel()
	if err != nil {
		return cli.Usage(err)
	}
	var tally channel.Tally
	err = cli.WriteFile(cmd, f.output, []string{args[0], f.trace}, func(w io.Writer) error {
		return readFile(args[0], func(r io.Reader) (err error) {
			tally, err = network.Copy(w, r)
			return err
		})
	})
	if err != nil {
		return err
	}
	cli.Warn(cmd, tally.Input.Warnings())
	if c := f.config; tally.Arrived == tally.Sent && c.Duplicate == 0 && (c.Macroblocks > 0 || c.Only == "base" && c.Loss > 0) {
		cli.Warn(cmd, []string{"no base packet was lost: the stream is short, or has no base layer, or mixes it with the rest as the -lt schemes do"})
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "%d packets sent, %d arrived\n", tally.Sent, tally.Arrived)
	f.radio.summarise(cmd.ErrOrStderr())
	return nil
}

// readFile calls read with the named file, and names it in any error.
func readFile(name string, read func(io.Reader) error) error {
	file, err := input.OpenFile(name)
	if err != nil {
		return err
	}
	defer file.Close()
	if err := read(file); err != nil {
		return fmt.Errorf("%s: %w", file.Name, err)
	}
	return nil
}

// radioFlags are the flags of wzlab channel that describe inter-layer FEC.
type radioFlags struct {
	channel.Radio
	modulation, fading, code, rate, layerRates string
	interLayer                                 bool
	count                                      channel.BitCount
}

func (f *radioFlags) add(set *pflag.FlagSet) {
	set.Float64Var(&f.EbN0, "ebn0", 0, "send the layers bit by bit under inter-layer FEC, at this Eb/N0 in `dB`")
	set.StringVar(&f.modulation, "modulation", "bpsk", "`name`: bpsk or qpsk")
	set.StringVar(&f.fading, "fading", "none", "`name`: none (AWGN) or rayleigh")
	set.StringVar(&f.code, "fec", "rsc", "the code's `name`: rsc or turbo")
	set.StringVar(&f.rate, "code-rate", "1/2", "the code's `rate` over all layers, from 1/3 to 1")
	set.StringVar(&f.layerRates, "layer-rates", "best", "`name`: best (for the least expected fall in PSNR) or equal")
	set.Float64SliceVar(&f.Costs, "layer-costs", nil, "the fall in PSNR, in `dB,...`, if each layer is the lowest to fail (default from their sizes)")
	set.BoolVar(&f.interLayer, "inter-layer", true, "add lower layers into upper ones; =false codes each by itself")
}

// radio returns nil if the flags ask for none.
func (f *radioFlags) radio(cmd *cobra.Command) (*channel.Radio, error) {
	err := cli.Needs(cmd, "ebn0", "modulation", "fading", "fec", "code-rate", "layer-rates", "layer-costs", "inter-layer")
	if err != nil || !cmd.Flags().Changed("ebn0") {
		return nil, err
	}
	second := func(flag, value, first, second string) bool {
		if !strings.EqualFold(value, first) && !strings.EqualFold(value, second) {
			err = cli.Usage(fmt.Errorf("unknown --%s %q: choose %s or %s", flag, value, first, second))
		}
		return strings.EqualFold(value, second)
	}
	f.Modem.QPSK, f.Modem.Rayleigh = second("modulation", f.modulation, "bpsk", "qpsk"), second("fading", f.fading, "none", "rayleigh")
	f.Equal, f.Separate, f.Heard = second("layer-rates", f.layerRates, "best", "equal"), !f.interLayer, f.count.Add
	if f.Code = convolutional.RSC; second("fec", f.code, "rsc", "turbo") {
		f.Code = convolutional.Turbo
	}
	if f.Equal && f.Costs != nil {
		err = cli.Usage(errors.New("--layer-costs needs --layer-rates best: equal rates do not depend on them"))
	}
	above, below, fraction := strings.Cut(f.rate, "/")
	if !fraction {
		below = "1"
	}
	k, kErr := strconv.ParseFloat(above, 64)
	n, nErr := strconv.ParseFloat(below, 64)
	if f.Rate = k / n; kErr != nil || nErr != nil {
		err = cli.Usage(fmt.Errorf("--code-rate %q is not a rate such as 1/2 or 0.5", f.rate))
	}
	return &f.Radio, err
}

func (f *radioFlags) summarise(w io.Writer) {
	for layer, c := range f.count {
		if c.Bits > 0 {
			fmt.Fprintf(w, "layer %d: code rate %.2f, bit error rate %.2g, %d of %d packets lost\n", layer, c.Rate(), c.ErrorRate(), c.Lost, c.Packets)
		}
	}
}
