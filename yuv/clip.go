package yuv

import "io"

// NewSource returns a Source of frames that are in memory.
func NewSource(h Header, frames []*Frame) Source { return &clip{h, frames} }

type clip struct {
	header Header
	frames []*Frame
}

func (c *clip) Header() Header { return c.header }

// Stored tells an encoder that it may read ahead, as that delays nothing.
func (c *clip) Stored() bool { return true }

func (c *clip) Read() (*Frame, error) {
	if len(c.frames) == 0 {
		return nil, io.EOF
	}
	f := c.frames[0]
	c.frames = c.frames[1:]
	return f, nil
}
