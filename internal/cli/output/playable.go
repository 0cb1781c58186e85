package output

import (
	"context"
	"slices"
	"strings"

	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

// muxers has, for each extension, FFmpeg's options for a file of H.264, and the
// sound codecs that players expect in it. Any other becomes AAC.
var muxers = map[string]struct{ options, sounds []string }{
	".mp4": {[]string{"-f", "mp4", "-movflags", "+faststart"}, strings.Fields("aac mp3 ac3 eac3 opus")},
	".m4v": {[]string{"-f", "mp4", "-movflags", "+faststart"}, strings.Fields("aac ac3")},
	".mov": {[]string{"-f", "mov", "-movflags", "+faststart"}, strings.Fields("aac mp3 ac3 alac pcm_s16le pcm_s24le")},
	".mkv": {[]string{"-f", "matroska"}, strings.Fields("aac mp3 mp2 ac3 eac3 opus vorbis flac alac dts pcm_s16le pcm_s24le")},
	".ts":  {[]string{"-f", "mpegts"}, strings.Fields("aac mp3 mp2 ac3 eac3")},
}

// HoldsH264 reports whether a name is that of a file that Mux writes.
func HoldsH264(name string) bool { return muxers[extensionOf(name)].options != nil }

// Mux starts FFmpeg, which puts Annex B H.264 with no B frames in the kind of file that name stands for, but at path.
// It adds the sound, if that has a Name and there is any.
func Mux(ctx context.Context, name, path string, rate yuv.Rate, sound ffmpeg.Sound) (*ffmpeg.Sink, error) {
	muxer := muxers[extensionOf(name)]
	args := []string{"-fflags", "+genpts", "-r", rate.String(), "-f", "h264", "-i", "pipe:0"}
	var codecs []string
	if sound.Name != "" {
		codecs = sound.Codecs(ctx)
	}
	if len(codecs) > 0 {
		codec := "copy"
		// Copying could cut only between packets, and some files have packets of seconds.
		if sound.Start > 0 || slices.ContainsFunc(codecs, func(c string) bool { return !slices.Contains(muxer.sounds, c) }) {
			codec = "aac"
		}
		args = slices.Concat(args, sound.Args(), []string{"-map", "0:v", "-map", "1:a", "-c:a", codec})
	}
	return ffmpeg.StartSink(ctx, path, slices.Concat(args, []string{"-c:v", "copy", "-fflags", "+bitexact"}, muxer.options)...)
}
