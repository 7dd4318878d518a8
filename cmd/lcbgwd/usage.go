package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/agnivade/levenshtein"

	"lcbgwd/internal/status"
)

const usage = `lcbgwd joins LCC/OpenLCB CAN buses, GridConnect clients such as JMRI, and OpenLCB-TCP.

Usage:
  lcbgwd [--config FILE]   run the gateway
  lcbgwd --can IFACE       run with the defaults and this CAN interface; read no file
  lcbgwd check [FILE]      validate, and print the configuration in effect
  lcbgwd ports             list the CAN interfaces, adapters and hubs that it could join
  lcbgwd demo              run with a simulated layout, on loopback
  lcbgwd status            show the running gateway's buses, clients and problems
  lcbgwd events            list the events, with who produces and consumes each
  lcbgwd monitor           print the running gateway's traffic, live or recent
  lcbgwd report            save one zip file to attach to a forum post
  lcbgwd --version
  lcbgwd [COMMAND] --help

Without --config, ` + systemFile + ` is read if it exists. The defaults are
can0 if it exists, GridConnect on port 12021, OpenLCB-TCP on 12000 and a status page
on 12080, or on 12020 if that is taken. SIGHUP reloads the file.

Exit status: 0, 1 for a failure, 2 for bad usage or configuration.
`

// newFlags returns a set that prints nothing itself, so that a fault is one line.
func newFlags() *flag.FlagSet {
	flags := flag.NewFlagSet("lcbgwd", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	return flags
}

// once takes a flag's value. An empty or a second one would otherwise start something that the
// user did not ask for.
func once(into *string) func(string) error {
	return func(value string) error {
		if value == "" {
			return errors.New("it is empty")
		}
		if *into != "" {
			return errors.New("only one can be given")
		}
		*into = value
		return nil
	}
}

// flagOutcome handles the error of a FlagSet's Parse.
func flagOutcome(err error, help string, stdout, stderr io.Writer) int {
	if errors.Is(err, flag.ErrHelp) {
		return output(help, stdout, stderr)
	}
	return badUsage(stderr, err.Error())
}

func unknownCommand(word string) string {
	if filepath.Ext(word) == ".toml" {
		return fmt.Sprintf("%q is not a command; to run with that file, write --config %[1]s", word)
	}
	for _, command := range []string{"check", "ports", "demo", "status", "events", "monitor", "report"} {
		if levenshtein.ComputeDistance(strings.ToLower(word), command) <= 2 {
			return fmt.Sprintf("%q is not a command; did you mean %q?", word, command)
		}
	}
	return fmt.Sprintf("%q is not a command", word)
}

func badUsage(stderr io.Writer, fault string) int {
	fmt.Fprintf(stderr, "lcbgwd: %s (see lcbgwd --help)\n", status.Printable(fault))
	return exitUsage
}

func failure(stderr io.Writer, err error) int {
	fmt.Fprintf(stderr, "lcbgwd: %s\n", status.Printable(err.Error()))
	return exitFailure
}

func output(text string, stdout, stderr io.Writer) int {
	if _, err := io.WriteString(stdout, text); err != nil {
		return failure(stderr, err)
	}
	return exitOK
}
