package yuv

import "io"

// NewSource returns a Source of frames that are in memory.
func NewSource(h Header, frames []*Frame) Source { return &clip{h, frames} }

type clip struct {
	header Header
	frames []*Frame
}

func (c *clip) Header() Header { return c.header }

func (c *clip) Read() (*Frame, error) {
	if len(c.frames) == 0 {
		return nil, io.EOF
	}
	f := c.frames[0]
	c.frames = c.frames[1:]
	return f, nil
}
