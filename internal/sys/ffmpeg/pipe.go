package ffmpeg

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"sync/atomic"
	"time"
)

// A probe sees only the start of a pipe, which is kept in memory for the decoder.
const (
	// headerBytes is how far to look for the first packet. It allows for a large index or cover picture.
	headerBytes = 128 << 20
	// sampleBytes is how far to look in all, once there is a packet.
	sampleBytes = 16 << 20
	// patience is the total time to wait for more, once there is a packet. It is what a live source is delayed by.
	patience = 500 * time.Millisecond

	chunkBytes = 64 << 10 // what a pipe holds on Linux
)

// A pipe is a source that two processes read in turn, each from its start.
type pipe struct {
	source  io.Reader
	kept    [][]byte   // what the probe has read
	pending chan chunk // gives the result of the Read in progress, if there is one
	err     error      // what ended the source
}

// A chunk is the result of one Read.
type chunk struct {
	data []byte
	err  error
}

// next returns the source's next bytes, or false if stop or timeout comes first. Nothing is lost then.
func (p *pipe) next(stop <-chan struct{}, timeout <-chan time.Time) ([]byte, bool) {
	if p.pending == nil {
		result := make(chan chunk, 1)
		p.pending = result
		go func() {
			buf := make([]byte, chunkBytes)
			n, err := p.source.Read(buf)
			result <- chunk{buf[:n], err}
		}()
	}
	select {
	case c := <-p.pending:
		p.pending, p.err = nil, c.err
		return c.data, true
	case <-stop:
	case <-timeout:
	}
	return nil, false
}

// A pipeFeed is the standard input of one process. Unlike a Read of the source, its Read can be ended.
type pipeFeed struct {
	pipe     *pipe
	fetch    func() ([]byte, bool)
	unread   []byte
	released context.Context
	release  context.CancelFunc
}

func (p *pipe) newFeed() *pipeFeed {
	f := &pipeFeed{pipe: p}
	f.released, f.release = context.WithCancel(context.Background())
	return f
}

func (f *pipeFeed) Read(buf []byte) (int, error) {
	for len(f.unread) == 0 {
		var more bool
		f.unread, more = f.fetch()
		if !more {
			return 0, cmp.Or(f.pipe.err, io.EOF)
		}
	}
	n := copy(buf, f.unread)
	f.unread = f.unread[n:]
	return n, nil
}

// sample returns a feed of the start of the source, and keeps what it gives.
// The probe sets hasPacket when it has seen one.
func (p *pipe) sample(hasPacket *atomic.Bool) *pipeFeed {
	f := p.newFeed()
	size, waited := 0, time.Duration(0)
	f.fetch = func() ([]byte, bool) {
		for p.err == nil && size < headerBytes && f.released.Err() == nil {
			counts := hasPacket.Load()
			if counts && (size >= sampleBytes || waited >= patience) {
				break
			}
			began := time.Now()
			data, ok := p.next(f.released.Done(), time.After(patience/10))
			if counts {
				waited += time.Since(began)
			}
			if ok {
				p.kept, size = append(p.kept, bytes.Clone(data)), size+len(data)
				return data, true
			}
		}
		return nil, false
	}
	return f
}

// start returns what the probe has read.
func (p *pipe) start() io.Reader {
	var chunks []io.Reader
	for _, data := range p.kept {
		chunks = append(chunks, bytes.NewReader(data))
	}
	return io.MultiReader(chunks...)
}

// whole returns a feed of all of the source.
func (p *pipe) whole() *pipeFeed {
	f := p.newFeed()
	f.fetch = func() ([]byte, bool) {
		if len(p.kept) > 0 {
			data := p.kept[0]
			p.kept[0], p.kept = nil, p.kept[1:]
			return data, true
		}
		if p.err != nil {
			return nil, false
		}
		return p.next(f.released.Done(), nil)
	}
	return f
}
