package cli

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
)

// WriteFile calls write to fill the named file, or standard output for "-". A
// regular file appears whole or not at all, and never replaces one of the inputs.
func WriteFile(cmd *cobra.Command, name string, inputs []string, write func(io.Writer) error) error {
	switch {
	case name == "":
		return Usage(errors.New("give the output with -o FILE, or -o - for standard output"))
	case name == "-" && IsTerminal(cmd.OutOrStdout()):
		return Usage(errors.New("standard output is a terminal; redirect it, or give -o FILE"))
	case name == "-":
		return write(cmd.OutOrStdout())
	}
	old, err := os.Stat(name)
	if err != nil {
		return replace(cmd.Context(), name, nil, write)
	}
	if !old.Mode().IsRegular() { // a device or a pipe, which must not be renamed over
		f, err := os.OpenFile(name, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(write(f), f.Close())
	}
	for _, in := range inputs {
		info, err := os.Stat(in)
		if in == "-" {
			info, err = os.Stdin.Stat()
		}
		if err == nil && os.SameFile(old, info) {
			return Usage(fmt.Errorf("the output %s is also an input; choose another name", name))
		}
	}
	if name, err = filepath.EvalSymlinks(name); err != nil {
		return err
	}
	return replace(cmd.Context(), name, old, write)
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
	temporary := filepath.Join(filepath.Dir(name), ".wz-"+rand.Text()[:10]+".part")
	defer func() {
		if e, ok := errors.AsType[*fs.PathError](err); ok && e.Path == temporary {
			err = fmt.Errorf("cannot write %s: %w", name, e.Err)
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
	if old != nil {
		_ = f.Chmod(old.Mode().Perm()) // not every file system has permissions
	}
	if err := write(f); err != nil {
		return err
	}
	if err := f.Close(); err != nil {
		return err
	}
	return os.Rename(temporary, name)
}
