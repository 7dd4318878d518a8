package cli

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"

	"lcbgwd/internal/config"
	"lcbgwd/internal/host/httpport"
	"lcbgwd/internal/status"
)

const (
	exitOK      = 0
	exitFailure = 1
	exitUsage   = 2
)

// usageError is a mistake on the command line.
type usageError struct{ error }

// command has what the commands share: --url, --config, --json, --help and the exit status.
type command struct {
	flags  *flag.FlagSet
	help   string
	search search
	json   bool
	// standalone is set for a command that asks no daemon, and so has neither --url nor --config.
	standalone bool
}

func newCommand(name, help string) *command {
	c := &command{flags: flag.NewFlagSet(name, flag.ContinueOnError), help: help}
	c.flags.SetOutput(io.Discard)
	c.flags.BoolVar(&c.json, "json", false, "")
	return c
}

// run parses the arguments, does the work and returns the exit status.
func (c *command) run(args []string, stdout, stderr io.Writer, work func() error) int {
	err := c.parse(args)
	if errors.Is(err, flag.ErrHelp) {
		fmt.Fprint(stdout, c.help)
		return exitOK
	}
	if err != nil {
		err = usageError{err}
	} else {
		err = work()
	}
	if err == nil {
		return exitOK
	}
	fmt.Fprintf(stderr, "lcbgwd %s: %s\n", c.flags.Name(), status.Printable(err.Error()))
	if errors.As(err, new(usageError)) {
		fmt.Fprintf(stderr, "See lcbgwd %s --help.\n", c.flags.Name())
		return exitUsage
	}
	return exitFailure
}

// flagWording makes package flag's messages spell options as the help does.
var flagWording = strings.NewReplacer(
	"flag provided but not defined: -", "unknown option --",
	"flag needs an argument: -", "a value is missing after --",
)

// parseFlags adds a hint to the error for an argument that is no option.
func (c *command) parseFlags(args []string, hint string) error {
	switch err := c.flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		return err
	case err != nil:
		return errors.New(flagWording.Replace(err.Error()))
	case c.flags.NArg() > 0:
		return fmt.Errorf("unexpected argument %q%s", c.flags.Arg(0), hint)
	}
	return nil
}

func (c *command) parse(args []string) error {
	if c.standalone {
		return c.parseFlags(args, "")
	}
	var address *string
	c.flags.Func("url", "", func(text string) error {
		address = &text
		return nil
	})
	file := c.flags.String("config", "", "")
	err := c.parseFlags(args, ": an address goes after --url")
	switch {
	case err != nil:
		return err
	case address != nil && *file != "":
		return errors.New("--url and --config exclude each other")
	case address != nil:
		c.search, err = parseURL(*address)
		return err
	}
	listen, err := config.HTTPListen(cmp.Or(*file, config.SystemFile))
	if err != nil && *file != "" {
		return err
	}
	c.search = localSearch(listen, httpport.Both)
	return nil
}
