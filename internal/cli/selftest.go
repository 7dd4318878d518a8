package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"lcbgwd/internal/cli/cmdline"
	"lcbgwd/internal/cli/selftest"
	"lcbgwd/internal/device/socketcan"
	"lcbgwd/internal/status"
)

var selftestJSON = jsonOption("print the outcome as JSON, and the progress on standard error")

// Selftest is lcbgwd selftest.
var Selftest = cmdline.Command{
	Name: "selftest", Brief: "test a CAN HAT's interrupt line and crystal, and listen to its bus",
	About: `Tells whether a CAN HAT is set up right, with or without a cable. It tries the interrupt
line and measures the crystal inside the controller, and then listens to the bus. It sends
nothing on the bus, takes under 15 s, and gives the interface its settings back.`,
	Notes: `IFACE may be left out if there is only one. It needs root, and the interface to itself:
  sudo systemctl stop lcbgwd; sudo lcbgwd selftest; sudo systemctl start lcbgwd

The exit status is 1 if a step failed or the test could not be run.`,
	Options:  []cmdline.Option{selftestJSON},
	Argument: cmdline.Value{Placeholder: "[IFACE]", Source: cmdline.Interfaces},
	Run:      runSelftest,
}

func runSelftest(ctx context.Context, call cmdline.Call) error {
	// A second Ctrl-C, a lost terminal or a closed pipe must not leave the interface in loopback either.
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGPIPE)
	defer stop()
	progress := &selftestProgress{out: call.Stdout}
	if call.Has(selftestJSON) {
		progress.out = call.Stderr
	}
	report, err := selftest.Run(ctx, strings.Join(call.Arguments, ""), progress)
	if progress.midLine {
		fmt.Fprintln(progress.out)
	}
	switch {
	case errors.Is(err, selftest.ErrWhich):
		return cmdline.Mistake(err)
	case err != nil:
		return err
	case call.Has(selftestJSON):
		err = printJSON(call.Stdout, report)
	default:
		_, err = fmt.Fprintf(call.Stdout, "\n%s\n", status.Printable(report.Conclusion()))
	}
	if err == nil && report.Result == selftest.Failed {
		return cmdline.ExitStatus(cmdline.ExitFailure)
	}
	return err
}

// selftestProgress prints a step's title as it begins, and ends the line with its result.
type selftestProgress struct {
	out     io.Writer
	midLine bool
}

func (p *selftestProgress) Testing(iface socketcan.Interface) {
	fmt.Fprintln(p.out, status.Printable(fmt.Sprintf("Testing %s (%s). Nothing is sent on the bus.", iface.Name, iface.Driver.Name)))
}

func (p *selftestProgress) Begin(title string) {
	fmt.Fprintf(p.out, "\n%s ... ", title)
	p.midLine = true
}

func (p *selftestProgress) End(step selftest.Step) {
	p.midLine = false
	result := string(step.Result)
	if step.Result == selftest.Failed {
		result = strings.ToUpper(result)
	}
	fmt.Fprintln(p.out, result)
	for _, line := range []string{step.Summary, step.Advice} {
		if line != "" {
			fmt.Fprintln(p.out, "  "+status.Printable(line))
		}
	}
}
