package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/internal/lab/report"
)

// An inspection is what the headers and packet sizes of a stream tell.
type inspection struct {
	*cli.Summary
	Version      int       `json:"version"`
	Model        int       `json:"model"`
	PacketSize   int       `json:"packet_size"`
	ExternalBase bool      `json:"external_base"`
	Protection   string    `json:"protection"`
	Tags         []string  `json:"tags"`
	GOFs         []gofSize `json:"gofs"`
}

type gofSize struct {
	First  int   `json:"first"`
	Frames int   `json:"frames"`
	Bytes  []int `json:"bytes"` // the base layer, then each enhancement layer

	HeaderCopies int   `json:"header_copies"`
	BaseParity   int   `json:"base_parity,omitempty"`       // packets
	Shares       int   `json:"shares,omitempty"`            // packets that hold all layers
	Sources      []int `json:"shares_needed,omitempty"`     // by each layer
	Symbols      []int `json:"symbols,omitempty"`           // of source in a packed GOF: the base layer, then each other
	Parity       []int `json:"parity,omitempty"`            // packets that it adds for each of those
	LiveLoss     int   `json:"live_loss_percent,omitempty"` // that each frame's parity is sized for
	ViewParity   []int `json:"view_parity,omitempty"`       // packets for the first frame, the other left frames and the right
}

func newInspectCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "inspect IN.wz",
		Short:   "Describe a stream and its GOFs without decoding it",
		Example: "  wzlab inspect clip.wz",
		Args:    cli.OneInput,
		RunE: cli.Action(func(cmd *cobra.Command, args []string) error {
			var in inspection
			if err := readStream(cmd, args[0], in.read); err != nil {
				return err
			}
			if asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(in)
			}
			return in.print(cmd)
		}),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write JSON")
	return cmd
}

func (in *inspection) read(r *container.Reader) error {
	var report wz.Report
	err := r.EachGOF(func(g *container.GOF) error {
		h := &g.Header
		if in.GOFs == nil {
			code, preset := enhance.Names(h)
			report = wz.Report{Video: h.View(), Stereo: h.Stereo, Code: wz.Code(code), Preset: wz.Preset(preset)}
			*in = inspection{Version: container.Version, Model: h.Model, PacketSize: h.PacketSize, ExternalBase: h.ExternalBase, Tags: h.Video.Tags}
			in.Protection = h.Spec()
		}
		size := gofSize{
			First: h.First / h.Views(), Frames: h.Frames / h.Views(), Bytes: g.Sizes(),
			HeaderCopies: h.Repeats + 1, BaseParity: h.BaseParity, Shares: h.Shares, Sources: h.Sources,
		}
		if h.ViewParity != [layout.ViewLayers]int{} {
			in.Protection, size.ViewParity = string(wz.ProtectStereo), slices.Clone(h.ViewParity[:])
		} else if h.LiveLoss > 0 {
			in.Protection, size.LiveLoss = string(wz.ProtectLive), h.LiveLoss
		} else if h.Packed() {
			for _, l := range g.Layout().PackedLayers() {
				size.Symbols, size.Parity = append(size.Symbols, l.Source), append(size.Parity, l.Parity)
			}
		}
		in.GOFs = append(in.GOFs, size)
		report.BaseProtection += int64(g.BaseProtection())
		report.Frames += size.Frames
		report.Bytes = g.AddSizes(report.Bytes, h.Layers)
		return nil
	})
	in.Summary = cli.NewSummary(&report, 0)
	return err
}

func (in *inspection) print(cmd *cobra.Command) error {
	out := bufio.NewWriter(cmd.OutOrStdout())
	if err := in.Print(cmd, out, false); err != nil {
		return err
	}
	fmt.Fprintf(out, "format version %d, model version %d, packets of up to %d bytes, protection %s\n", in.Version, in.Model, in.PacketSize, in.Protection)
	if len(in.Tags) > 0 {
		fmt.Fprintln(out, "tags:", report.Printable(strings.Join(in.Tags, " ")))
	}
	if in.ExternalBase {
		fmt.Fprintln(out, "the base layer is not in the stream: decode it with --side-info")
	}
	fmt.Fprintf(out, "\n%8s %6s  bytes in the base and each layer\n", "first", "frames")
	for _, g := range in.GOFs {
		fmt.Fprintf(out, "%8d %6d", g.First, g.Frames)
		for _, size := range g.Bytes {
			fmt.Fprintf(out, " %8d", size)
		}
		if g.Symbols != nil {
			fmt.Fprintf(out, "   %d headers, %v parity packets for %v source symbols", g.HeaderCopies, g.Parity, g.Symbols)
		} else if g.ViewParity != nil {
			fmt.Fprintf(out, "   %d headers, %v parity packets for the first, left and right frames", g.HeaderCopies, g.ViewParity)
		} else if g.LiveLoss > 0 {
			fmt.Fprintf(out, "   %d headers, parity after each frame for %d%% loss", g.HeaderCopies, g.LiveLoss)
		} else if g.HeaderCopies > 1 {
			fmt.Fprintf(out, "   %d headers, %d base parity packets", g.HeaderCopies, g.BaseParity)
		}
		if g.Shares > 0 {
			fmt.Fprintf(out, ", layers need %v of %d packets", g.Sources, g.Shares)
		}
		fmt.Fprintln(out)
	}
	return out.Flush()
}
