package cli

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wz-codec/wz/internal/cli/input"
)

// WriteFile calls write to fill the named file, or standard output for "-". A
// regular file appears whole or not at all, and never replaces one of the inputs.
func WriteFile(cmd *cobra.Command, name string, inputs []string, write func(io.Writer) error) error {
	switch {
	case name == "":
		return Usage(errors.New("give the output with -o FILE, or -o - for standard output"))
	case name == "-" && IsTerminal(cmd.OutOrStdout()):
		return Usage(errors.New("standard output is a terminal; redirect it, or give -o FILE"))
	}
	old, err := stat(name, os.Stdout)
	if err == nil && old.Mode().IsRegular() && isInput(old, input.Files(inputs)) {
		return alsoAnInput(name)
	}
	switch {
	case isStandardOutput(name):
		return write(cmd.OutOrStdout())
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return cannotWrite(name, err)
	case err == nil && inPlace(name, old):
		f, err := os.OpenFile(name, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return err
		}
		return errors.Join(write(f), f.Close())
	}
	return replace(cmd.Context(), target(name), old, write)
}

func isInput(file fs.FileInfo, inputs []string) bool {
	return slices.ContainsFunc(inputs, func(in string) bool {
		info, err := stat(in, os.Stdin)
		return err == nil && os.SameFile(file, info)
	})
}

func alsoAnInput(name string) error {
	return Usage(fmt.Errorf("the output %s is also an input; choose another name", name))
}

// cannotWrite names the output, in place of whichever file the error is about.
func cannotWrite(name string, err error) error {
	return fmt.Errorf("cannot write %s: %w", name, cmp.Or(errors.Unwrap(err), err))
}

// temporaryName returns a new hidden name in dir, which is empty or ends in a separator.
func temporaryName(dir string) string { return dir + ".wz-" + rand.Text()[:10] + ".part" }

// stat is os.Stat, with - standing for a standard file.
func stat(name string, standard *os.File) (fs.FileInfo, error) {
	if name == "-" {
		return standard.Stat()
	}
	return os.Stat(name)
}

func isStandardOutput(name string) bool { return name == "-" || name == "/dev/stdout" }

// inPlace reports whether a file must not be renamed over: a device, a pipe, or one that the shell has open.
func inPlace(name string, old fs.FileInfo) bool {
	return !old.Mode().IsRegular() || name == "/dev/stderr" || strings.HasPrefix(name, "/dev/fd/") || strings.HasPrefix(name, "/proc/self/fd/")
}

// target follows symbolic links, which have no loop, even to a file that does not exist yet.
func target(name string) string {
	for {
		link, err := os.Readlink(name)
		if err != nil {
			return name
		}
		if dir, _ := filepath.Split(name); filepath.IsAbs(link) {
			name = link
		} else {
			name = dir + link // Join would take .. back out of a folder that is itself a link.
		}
	}
}

// SameOutput reports whether two names would be written to the same place.
func SameOutput(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	if errFirst == nil && errSecond == nil {
		return first.Mode().IsRegular() && os.SameFile(first, second)
	}
	first, errFirst = os.Stat(filepath.Dir(a))
	second, errSecond = os.Stat(filepath.Dir(b))
	return errFirst == nil && errSecond == nil && os.SameFile(first, second) && filepath.Base(a) == filepath.Base(b)
}

// replace writes a temporary file, and renames it once it is whole.
func replace(ctx context.Context, name string, old fs.FileInfo, write func(io.Writer) error) (err error) {
	dir, _ := filepath.Split(name)
	temporary := temporaryName(dir)
	defer func() {
		if e, ok := errors.AsType[*fs.PathError](err); ok && e.Path == temporary {
			err = cannotWrite(name, e)
		}
	}()
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	discard := func() { // both fail harmlessly after the rename
		_ = f.Close()
		_ = os.Remove(temporary)
	}
	defer discard()
	defer context.AfterFunc(ctx, discard)()
	inherit := func(extra fs.FileMode) {
		if old != nil {
			_ = f.Chmod(old.Mode().Perm() | extra) // not every file system has permissions
		}
	}
	inherit(0o600) // FFmpeg may open it again
	if err := write(f); err != nil {
		return err
	}
	inherit(0)
	if err := f.Close(); err != nil {
		return err
	}
	return os.Rename(temporary, name)
}

// RecordFile is WriteFile for output that cannot be made again. A file takes its
// name at the first write, and keeps all that is written, however write ends.
func RecordFile(cmd *cobra.Command, name string, inputs []string, write func(io.Writer) error) error {
	cmd.SetContext(context.WithoutCancel(cmd.Context()))
	if info, err := os.Stat(name); isStandardOutput(name) || err == nil && inPlace(name, info) {
		return WriteFile(cmd, name, inputs, write)
	}
	writable := errors.New("the file can be written")
	if err := WriteFile(cmd, name, inputs, func(io.Writer) error { return writable }); !errors.Is(err, writable) {
		return err
	}
	r := &recording{name: name}
	err := write(r)
	if r.file != nil {
		err = errors.Join(err, r.file.Close())
	}
	return err
}

type recording struct {
	name string
	file *os.File
}

func (r *recording) Write(b []byte) (n int, err error) {
	if r.file == nil {
		if r.file, err = os.Create(r.name); err != nil {
			return 0, err
		}
	}
	return r.file.Write(b)
}

// checkName refuses an output whose extension is that of a kind of file that it will not be.
func checkName(name, is, remedy string, kinds ...input.Kind) error {
	if kind := input.KindOf(name); kind == input.Unknown || slices.Contains(kinds, kind) {
		return nil
	}
	return Usage(fmt.Errorf("the output would be %s, which %s does not stand for; %s", is, filepath.Ext(name), remedy))
}

// StreamName checks the name of a .wz stream to be written. That also saves a video from swapped arguments.
func StreamName(name string) error {
	return checkName(name, "a .wz stream", "name it .wz, and convert that with wzlab extract", input.Stream)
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
