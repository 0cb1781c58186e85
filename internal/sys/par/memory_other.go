//go:build !linux

package par

func systemLimit() int64 { return unknown }
