package cli

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/wz-codec/wz/internal/cli/input"
)

// checkName refuses an output whose extension is that of a kind of file that it will not be.
func checkName(name, is, remedy string, kinds ...input.Kind) error {
	if kind := input.KindOf(name); kind == input.Unknown || slices.Contains(kinds, kind) {
		return nil
	}
	return Usage(fmt.Errorf("the output would be %s, which %s does not stand for; %s", is, filepath.Ext(name), remedy))
}

// StreamName checks the name of a .wz stream to be written. That also saves a video from swapped arguments.
func StreamName(name string) error {
	return checkName(name, "a .wz stream", "name it .wz, and get H.264 from that with wzlab extract --base", input.Stream)
}

// videoName checks the name of a video that is neither a movie nor images.
func videoName(name string) error {
	const remedy = "name it .y4m, .yuv, .mkv, .mp4, .mov or like out%04d.png, or convert it: -o - | ffmpeg -i - OUT"
	return checkName(name, "Y4M or planar raw video", remedy, input.Y4M, input.PlanarRaw)
}

// H264Name checks the name of bare H.264 to be written.
func H264Name(name string) error {
	return checkName(name, "bare H.264", "name it .264, and wrap that with ffmpeg -i IN.264 -c copy OUT", input.H264)
}
