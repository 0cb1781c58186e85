package main

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/radio/convolutional"
)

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
