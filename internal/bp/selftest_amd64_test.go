//go:build !purego

package bp

import (
	"testing"

	"github.com/wz-codec/wz/internal/cpu"
)

func TestSelfTest(t *testing.T) {
	if cpu.HasAVX2() && !matchesPortable(updateAVX2) {
		t.Error("the AVX2 kernel failed")
	}
	// Falling back in silence must not hide a broken kernel from the tests.
	if cpu.Active() == cpu.AVX512 && !avx512Works() {
		t.Error("the AVX-512 kernel failed, and is not in use")
	}
	if matchesPortable(func(l *layer) {
		updatePortable(l)
		l.messages[0] /= 2
	}) {
		t.Error("a kernel with one wrong lane passed")
	}
}
