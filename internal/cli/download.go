package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"time"
)

// downloadPatience is for the gaps in a long reply, which may take minutes in all on a small Pi.
const downloadPatience = time.Minute

// mostDownloadBytes is far above what a gateway's history or its events come to as JSON.
const mostDownloadBytes = 512 << 20

// longReply is a body whose errors say which gateway was lost.
type longReply struct {
	from    daemon
	body    io.ReadCloser
	ctx     context.Context
	silence *time.Timer
	cancel  context.CancelCauseFunc
}

// download opens a route that the first release of the gateway lacks.
func download(ctx context.Context, d daemon, path string, query url.Values, contentType string) (*longReply, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	response, err := d.open(ctx, path, query, contentType) //nolint:bodyclose // The reply's Close does.
	if errors.As(err, new(strangerError)) {
		if gateway, statusErr := getStatus(ctx, d); statusErr == nil {
			err = fmt.Errorf("the gateway at %s runs lcbgwd %s, which has no /%s: upgrade it, or restart it if you have", d, gateway.value.Version, path)
		}
	}
	if err != nil {
		cancel(nil)
		return nil, err
	}
	silence := time.AfterFunc(downloadPatience, func() { cancel(fmt.Errorf("it sent nothing for %s", downloadPatience)) })
	return &longReply{d, response.Body, ctx, silence, cancel}, nil
}

func (r *longReply) Read(buffer []byte) (int, error) {
	r.silence.Reset(downloadPatience)
	count, err := r.body.Read(buffer)
	if err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("lost the gateway at %s: %w", r.from, cmp.Or(context.Cause(r.ctx), err))
	}
	return count, err
}

func (r *longReply) Close() error {
	r.silence.Stop()
	r.cancel(nil)
	return r.body.Close()
}
