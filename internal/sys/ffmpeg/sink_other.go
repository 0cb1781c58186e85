//go:build !unix && !windows

package ffmpeg

import "syscall"

func ownProcessGroup() *syscall.SysProcAttr {
	return nil
}
