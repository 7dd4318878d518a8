package cli

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"time"

	"lcbgwd/internal/status"
	"lcbgwd/internal/view/report"
)

const reportHelp = `Usage: lcbgwd report [--url ADDRESS | --config FILE] [--output FILE]

Saves one zip file to attach to a forum post, and says what is in it: the version, settings,
status, nodes, events, controllers, recent log lines and recent traffic of a running gateway.

  --url ADDRESS   the gateway's HTTP address, such as pi.local
  --config FILE   the gateway's configuration file
  --output FILE   a new file to write (default lcbgwd-report-DATE-TIME.zip in this folder)

` + addressHelp

// Report runs lcbgwd report and returns its exit status.
func Report(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	c := newCommand("report", reportHelp)
	output := c.flags.String("output", "", "")
	return c.run(args, stdout, stderr, func() error {
		if c.json {
			return usageError{errors.New("a report is a zip file, so --json does not apply")}
		}
		archive, readme, err := fetchReport(ctx, c.search)
		if err != nil {
			return err
		}
		name := cmp.Or(*output, report.FileName(time.Now()))
		if err := writeNew(name, archive); err != nil {
			return err
		}
		for line := range strings.Lines(readme) {
			fmt.Fprintln(stdout, status.Printable(strings.TrimSuffix(line, "\n")))
		}
		_, err = fmt.Fprintf(stdout, "\nSaved as %s (%d KiB).\n", status.Printable(name), (len(archive)+1023)>>10)
		return err
	})
}

func fetchReport(ctx context.Context, places search) (archive []byte, readme string, err error) {
	d, err := places.find(ctx)
	if err != nil {
		return nil, "", err
	}
	// This lets the gateway fetch its nodes' names first.
	if _, err := settledStatus(ctx, d); err != nil {
		return nil, "", err
	}
	body, err := download(ctx, d, "api/report", nil, "application/zip")
	if err != nil {
		return nil, "", err
	}
	defer body.Close()
	archive, err = io.ReadAll(io.LimitReader(body, maxReplyBytes))
	if err != nil {
		return nil, "", err
	}
	readme, err = readmeOf(archive)
	if err != nil {
		return nil, "", fmt.Errorf("cannot read the report from %s: %w", d, err)
	}
	return archive, readme, nil
}

func readmeOf(archive []byte) (string, error) {
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return "", err
	}
	file, err := files.Open(report.Readme)
	if err != nil {
		return "", err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, 1<<20))
	return string(text), err
}

// writeNew overwrites nothing, and leaves no half of a file behind.
func writeNew(name string, content []byte) error {
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists already: remove it, or give another name with --output", name)
	} else if err != nil {
		return fmt.Errorf("%w: give another place with --output", err)
	}
	_, err = file.Write(content)
	err = cmp.Or(err, file.Close())
	if err != nil {
		return errors.Join(err, os.Remove(name))
	}
	return nil
}
