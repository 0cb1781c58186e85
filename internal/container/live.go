package container

import "io"

// A Live input ends after each GOF, so that a decoder waits for no packet that will not come.
type Live struct {
	io.Reader
	// NextGOF moves on, or returns io.EOF. lost is the number of frames passed over.
	NextGOF func() (lost int, err error)
}
