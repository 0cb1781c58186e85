package main

import (
	"cmp"
	"encoding/json"
	"io"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/lab/rendition"
	"github.com/wz-codec/wz/internal/lab/train"
	"github.com/wz-codec/wz/yuv"
)

func newTrainCommand() *cobra.Command {
	var output string
	options := train.Options{Encoders: []baselayer.Encoder{baselayer.Builtin{}}}
	cmd := &cobra.Command{
		Use:   "train CLIP... -o weights.json",
		Short: "Fit the correlation model's networks to the first 20 frames of each clip",
		Long: `Fit the correlation model's networks to the first 20 frames of each clip.

Training starts from the built-in weights. The new ones take effect when they replace clean.json or the like in
internal/enhance/wyner/network, and wz is built again. Streams of the newest model that
were made with other weights will then not decode.`,
		Example: "  wzlab train a.y4m b.y4m -o internal/enhance/wyner/network/clean.json",
		Args:    cobra.MinimumNArgs(1),
	}
	cmd.RunE = cli.Action(func(cmd *cobra.Command, args []string) error {
		if err := cmp.Or(cli.Positive(cmd, "rounds", "samples"), checkNotReleased(output)); err != nil {
			return err
		}
		if (baselayer.X264{}).Check(cmd.Context()) == nil {
			options.Encoders = append(options.Encoders, baselayer.X264{}, baselayer.X264{})
		}
		for _, codec := range []rendition.Codec{rendition.X264, rendition.X264, rendition.X265, rendition.VP9} {
			if codec.Check(cmd.Context()) == nil {
				options.Codecs = append(options.Codecs, codec)
			}
		}
		options.Log = cmd.ErrOrStderr()
		return cli.WriteFile(cmd, output, args, func(w io.Writer) error {
			var gofs [][]*yuv.Frame
			for _, name := range args {
				clip, err := clipFlags{frames: gofFrames}.read(cmd, name)
				if err != nil {
					return err
				}
				gofs = append(gofs, clip.Frames)
			}
			weights, err := train.Run(cmd.Context(), gofs, options)
			if err != nil {
				return err
			}
			return json.NewEncoder(w).Encode(weights)
		})
	})
	set := cmd.Flags()
	set.SortFlags = false
	set.StringVarP(&output, "output", "o", "", "the `file` to write")
	set.IntVar(&options.Rounds, "rounds", 16, "encode the clips and train on the result `N` times")
	set.IntVar(&options.Samples, "samples", 2_000_000, "train on about `N` coefficients in each round")
	set.BoolVar(&options.Repair, "repair", false, "train the networks for damaged side information, in place of the clean ones")
	set.BoolVar(&options.Wide, "wide", false, "train the wide networks of --preset slow, in place of the clean ones")
	set.BoolVar(&options.Narrow, "narrow", false, "train the narrow networks of --preset realtime, in place of the clean ones")
	cmd.MarkFlagsMutuallyExclusive("repair", "wide", "narrow")
	set.Uint64Var(&options.Seed, "seed", 1, "`seed` of every random choice")
	return cmd
}
