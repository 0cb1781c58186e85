//go:build purego || !(amd64 || arm64)

package bp

func chooseKernel(bool) kernel { return updatePortable }
