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

	"lcbgwd/internal/cli/cmdline"
	"lcbgwd/internal/status"
	"lcbgwd/internal/view/report"
)

var outputOption = cmdline.Option{
	Name: "output", Value: cmdline.File, Help: "a new file, or - for standard output (default lcbgwd-report-DATE-TIME.zip)",
}

// Report is lcbgwd report.
var Report = asking(cmdline.Command{
	Name: "report", Brief: "save one zip file to attach to a forum post",
	About: `Saves one zip file to attach to a forum post, and says what is in it: the version, settings,
status, nodes, events, controllers, recent log lines and recent traffic of a running gateway.`,
	Options: []cmdline.Option{outputOption},
}, saveReport)

func saveReport(ctx context.Context, call cmdline.Call, places search) error {
	name := cmp.Or(call.Last(outputOption), report.FileName(time.Now()))
	if name == "-" && isTerminal(call.Stdout) {
		return cmdline.Mistake(errors.New("a report is a zip file, which a terminal cannot show: add > report.zip, or give --output a name"))
	}
	archive, readme, err := fetchReport(ctx, places)
	if err != nil {
		return err
	}
	words, outcome := call.Stdout, "Saved as "+status.Printable(name)
	if name == "-" {
		words, outcome = call.Stderr, "Written to standard output"
		_, err = call.Stdout.Write(archive)
	} else {
		err = writeNew(name, archive)
	}
	if err != nil {
		return err
	}
	for line := range strings.Lines(readme) {
		fmt.Fprintln(words, status.Printable(strings.TrimSuffix(line, "\n")))
	}
	_, err = fmt.Fprintf(words, "\n%s (%d KiB).\n", outcome, (len(archive)+1023)>>10)
	return err
}

// isTerminal takes every character device but the null device for one.
func isTerminal(out io.Writer) bool {
	file, isFile := out.(*os.File)
	if !isFile {
		return false
	}
	info, err := file.Stat()
	null, _ := os.Stat(os.DevNull)
	return err == nil && info.Mode()&fs.ModeCharDevice != 0 && !os.SameFile(info, null)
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
