package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"

	"lcbgwd/internal/cli/cmdline"
	"lcbgwd/internal/host/eventnames"
	"lcbgwd/internal/host/httpport"
)

var (
	quietOption   = cmdline.Option{Name: "quiet", Help: "print only faults and warnings"}
	checkedOption = cmdline.Option{Name: "config", Value: cmdline.File, Help: "the same as FILE"}
)

var checkCommand = cmdline.Command{
	Name: "check", Brief: "validate, and print the configuration in effect",
	About: `Validates FILE and prints the configuration in effect, as TOML. Without FILE it checks
what lcbgwd would run with: ` + systemFile + ` or the defaults.
Faults go to standard error, one line each, and the exit status is 2.`,
	Options:  []cmdline.Option{quietOption, checkedOption},
	Argument: cmdline.Value{Placeholder: "[FILE]", Source: cmdline.Files},
	Run:      check,
}

func check(ctx context.Context, call cmdline.Call) error {
	file, err := single("the file", append(call.Arguments, call.Values(checkedOption)...))
	if err != nil {
		return err
	}
	from, stderr := source{file: file}.orSystem(), call.Stderr
	loaded, warnings, err := from.load(ctx)
	if err != nil {
		return badConfiguration(stderr, err)
	}
	for _, warning := range warnings {
		fmt.Fprintln(stderr, "warning:", warning)
	}
	for _, warning := range eventNamesWarnings(loaded.Settings.EventNames, from.file) {
		fmt.Fprintln(stderr, "warning:", warning)
	}
	if call.Has(quietOption) {
		return nil
	}
	text := loaded.TOML()
	if from.file == "" {
		text = "# There is no " + systemFile + ", so these are the defaults.\n" +
			"# If port " + httpport.Implied + " is taken at the start, the status page takes " + httpport.Usual + ".\n" + text
	}
	_, err = io.WriteString(call.Stdout, text)
	return err
}

func eventNamesWarnings(path, configFile string) []string {
	if path == "" {
		return nil
	}
	_, warnings, err := eventnames.Load(path)
	if err != nil {
		return []string{err.Error()}
	}
	// Only the system's file is read by the service.
	if absolute, _ := filepath.Abs(configFile); absolute == systemFile {
		if warning := eventnames.ServiceWarning(path); warning != "" {
			warnings = append(warnings, warning)
		}
	}
	return warnings
}
