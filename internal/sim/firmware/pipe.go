package firmware

import (
	"bytes"
	"io"
	"sync"
)

// Pipe carries bytes one way in memory. Unlike io.Pipe it never makes a writer wait, as a kernel's
// buffer would not.
type Pipe struct {
	changed *sync.Cond
	data    bytes.Buffer
	closed  bool
}

// NewPipe returns an empty pipe.
func NewPipe() *Pipe { return &Pipe{changed: sync.NewCond(&sync.Mutex{})} }

// Read waits for bytes. It returns io.EOF once the pipe is closed and empty.
func (p *Pipe) Read(buffer []byte) (int, error) {
	p.changed.L.Lock()
	defer p.changed.L.Unlock()
	for p.data.Len() == 0 && !p.closed {
		p.changed.Wait()
	}
	return p.data.Read(buffer)
}

func (p *Pipe) Write(data []byte) (int, error) {
	p.changed.L.Lock()
	defer p.changed.L.Unlock()
	if p.closed {
		return 0, io.ErrClosedPipe
	}
	p.changed.Broadcast()
	return p.data.Write(data)
}

// Close ends a Read that waits.
func (p *Pipe) Close() error {
	p.changed.L.Lock()
	defer p.changed.L.Unlock()
	p.closed = true
	p.changed.Broadcast()
	return nil
}
