package e2e

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// bin is the folder of the built commands.
var bin string

func TestMain(m *testing.M) {
	var err error
	if bin, err = os.MkdirTemp("", "wz-e2e"); err == nil {
		build := exec.Command("go", "build", "-ldflags=-s", "-o", bin+string(filepath.Separator), "../../../cmd/wzenc", "../../../cmd/wzdec")
		build.Stderr = os.Stderr
		if err = build.Run(); err == nil {
			m.Run()
		}
	}
	if err = errors.Join(err, os.RemoveAll(bin)); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// A folder is a place to run commands in. It is also their whole PATH.
type folder struct {
	*testing.T
	dir string
}

func newFolder(t *testing.T) folder { return folder{t, t.TempDir()} }

func (f folder) check(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f folder) write(name string, data []byte) {
	f.Helper()
	f.check(os.WriteFile(filepath.Join(f.dir, name), data, 0o700))
}

func (f folder) read(name string) []byte {
	f.Helper()
	data, err := os.ReadFile(filepath.Join(f.dir, name))
	f.check(err)
	return data
}

func (f folder) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(f.Context(), filepath.Join(bin, program), args...)
	cmd.Dir, cmd.Env, cmd.Stderr = f.dir, append(os.Environ(), "PATH="+f.dir), new(bytes.Buffer)
	return cmd
}

// expect waits for a command, and checks its exit status and a part of its messages, which it returns.
func (f folder) expect(cmd *exec.Cmd, status int, prints string) string {
	f.Helper()
	if cmd.Process == nil {
		f.check(cmd.Start())
	}
	err := cmd.Wait()
	said := fmt.Sprint(cmd.Stderr)
	if cmd.ProcessState.ExitCode() != status || !strings.Contains(said, prints) {
		f.Fatalf("%q: %v, and %q; want status %d and %q", cmd.Args, err, said, status, prints)
	}
	return said
}

func (f folder) run(prints, program string, args ...string) string {
	f.Helper()
	return f.expect(f.command(program, args...), 0, prints)
}
