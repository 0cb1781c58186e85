package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/cli"
	"github.com/wz-codec/wz/internal/cli/input"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

const (
	gofFrames  = 20
	maxSamples = 1<<31 - 1 // of a clip in memory, at two bytes each
)

var sceneFormat = yuv.Format{Width: 352, Height: 288, Depth: 8}

// clipFlags say how to read clips into memory.
type clipFlags struct {
	raw    input.Raw
	frames int
}

func (f *clipFlags) addClipFlags(cmd *cobra.Command) {
	cmd.Flags().IntVar(&f.frames, "frames", gofFrames, "use the first `N` frames of each clip")
	cli.RawFlags(cmd, &f.raw)
}

// readAll returns the clips, each with a name of its own, or else the generated scene.
func (f clipFlags) readAll(cmd *cobra.Command, names []string) (clips []scene.Clip, err error) {
	if f.frames < 1 {
		return nil, cli.Usage(errors.New("--frames must be more than 0"))
	}
	if len(names) == 0 {
		if flag := firstGiven(cmd, "size", "fps", "pix-fmt"); flag != "" {
			return nil, cli.Usage(fmt.Errorf("%s describes a clip, and not the generated scene; give a clip, or leave it out", flag))
		}
		if f.frames > maxSamples/sceneFormat.Samples() {
			return nil, cli.Usage(fmt.Errorf("%d frames of the scene would take over 4 GiB; ask for fewer", f.frames))
		}
		return []scene.Clip{scene.NewClip(sceneFormat, f.frames)}, nil
	}
	if err := cli.OneStandardInput(names...); err != nil {
		return nil, err
	}
	for _, name := range names {
		clip, err := f.read(cmd, name)
		if err != nil {
			return nil, err
		}
		for n, base := 2, clip.Name; slices.ContainsFunc(clips, func(c scene.Clip) bool { return c.Name == clip.Name }); n++ {
			clip.Name = fmt.Sprintf("%s (%d)", base, n)
		}
		clips = append(clips, clip)
	}
	return clips, nil
}

func (f clipFlags) read(cmd *cobra.Command, name string) (scene.Clip, error) {
	o := cli.InputOptions(cmd)
	o.Raw, o.Need = f.raw, f.frames
	video, err := input.Open(cmd.Context(), name, o)
	if err != nil {
		return scene.Clip{}, err
	}
	defer video.Close()
	most := maxSamples / video.Header().Format.Samples()
	frames, err := yuv.ReadFrames(video, min(f.frames, most+1))
	if err == nil && len(frames) == 0 {
		err = fmt.Errorf("%s has no frames", name)
	} else if len(frames) > most {
		err = fmt.Errorf("%s would take over 4 GiB of memory; give --frames %d or fewer", name, most)
	}
	return scene.Clip{Name: filepath.Base(name), Header: video.Header(), Frames: frames}, err
}
