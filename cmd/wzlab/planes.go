package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/lab/design"
)

func newPlanesCommand() *cobra.Command {
	var folder string
	var clips clipFlags
	cmd := &cobra.Command{
		Use:   "planes [CLIP...] -o DIR",
		Short: "Save the LLRs of a clip's codewords, to design and measure codes on",
		Long: `Code each clip, or a generated scene, as one GOF: a built-in base layer at QP 32,
and an enhancement of twice its size. Write a file for each codeword, named as
clip.y4m.000.llr. It has the decoder's LLRs, as little-endian int16 in 1/64 nat,
positive where they favour the true bit.`,
		Example: "  wzlab planes foreman.y4m news.y4m -o planes",
		Args:    cobra.ArbitraryArgs,
	}
	cmd.RunE = cli.Action(func(cmd *cobra.Command, names []string) error {
		if folder == "" {
			return cli.Usage(errors.New("name a folder with -o"))
		}
		if clips.frames > container.MaxFrames {
			return cli.Usage(fmt.Errorf("--frames is %d, but a GOF has at most %d", clips.frames, container.MaxFrames))
		}
		all, err := clips.readAll(cmd, names)
		if err != nil {
			return err
		}
		if err := os.MkdirAll(folder, 0o777); err != nil {
			return err
		}
		for _, clip := range all {
			files, err := design.Planes(cmd.Context(), clip.Header, clip.Frames)
			if err != nil {
				return err
			}
			for i, file := range files {
				name := filepath.Join(folder, fmt.Sprintf("%s.%03d.llr", clip.Name, i))
				if err := writeBytes(cmd, name, names, file); err != nil {
					return err
				}
			}
			cli.Note(cmd, fmt.Sprintf("%s has %d codewords", clip.Name, len(files)))
		}
		return nil
	})
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVarP(&folder, "output", "o", "", "the `folder` to write in")
	clips.addClipFlags(cmd)
	return cmd
}
