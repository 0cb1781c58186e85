package cli

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/spf13/cobra"
)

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
