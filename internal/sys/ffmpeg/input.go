package ffmpeg

import (
	"io"
	"strconv"
)

// An Input is what FFmpeg is to read. It may be probed, and then decoded once.
// Its name is never taken for an option or a protocol, and its content cannot
// refer FFmpeg to the network.
type Input struct {
	args []string
	pipe *pipe // nil for files
}

// File returns the input that reads a file.
func File(name string) Input {
	return Input{args: []string{"-protocol_whitelist", "file", "-i", "file:" + name}}
}

// Sequence returns the input that reads numbered images, such as frame%04d.exr, from the first number on.
func Sequence(pattern string, first int) Input {
	return Input{args: append([]string{"-f", "image2", "-start_number", strconv.Itoa(first)}, File(pattern).args...)}
}

// Pipe returns the input that reads r.
func Pipe(r io.Reader) Input {
	return Input{args: []string{"-protocol_whitelist", "pipe", "-i", "pipe:0"}, pipe: &pipe{source: r}}
}

// stdin returns the standard input of the process that decodes the input.
func (in Input) stdin() io.Reader {
	if in.pipe == nil {
		return nil
	}
	return in.pipe.whole()
}
