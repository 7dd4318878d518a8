package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"lcbgwd/gateway"
	"lcbgwd/internal/cli/cmdline"
	"lcbgwd/internal/config"
	"lcbgwd/internal/host/httpport"
	"lcbgwd/internal/host/logging"
	"lcbgwd/internal/host/systemd"
)

var (
	configOption = cmdline.Option{Name: "config", Value: cmdline.File, Help: "read this file in place of " + systemFile}
	canOption    = cmdline.Option{
		Name: "can", Value: cmdline.Value{Placeholder: "IFACE", Source: cmdline.Interfaces},
		Help: "run with the defaults and this CAN interface, and read no file",
	}
	versionOption = cmdline.Option{Name: "version", Help: "print the version"}
)

var gatewayCommand = cmdline.Command{
	Brief:   "run the gateway",
	About:   "lcbgwd joins LCC/OpenLCB CAN buses, GridConnect clients such as JMRI, and OpenLCB-TCP.",
	Options: []cmdline.Option{configOption, canOption, versionOption},
	Notes: `Without --config, ` + systemFile + ` is read if it exists. The defaults are
can0 if it exists, GridConnect on port 12021, OpenLCB-TCP on 12000 and a status page
on 12080, or on 12020 if that is taken. SIGHUP reloads the file.

Exit status: 0, 1 for a failure, 2 for bad usage or configuration.`,
	Run: run,
}

func run(ctx context.Context, call cmdline.Call) error {
	file, fileErr := single("--config", call.Values(configOption))
	can, canErr := single("--can", call.Values(canOption))
	switch err := cmp.Or(fileErr, canErr); {
	case err != nil:
		return err
	case call.Has(versionOption):
		return printVersion(ctx, call)
	case file != "" && can != "":
		return cmdline.Mistake(errors.New("--can and --config exclude each other; name the interface in the file"))
	case can != "":
		if err := config.CheckInterface(can); err != nil {
			return cmdline.Mistake(fmt.Errorf("--can: %w", err))
		}
	}
	return serve(ctx, source{file, can}.orSystem(), call.Stderr)
}

// single returns the one value of an option, if it has any. An empty or a second one would otherwise
// start something that the user did not ask for.
func single(what string, values []string) (string, error) {
	switch {
	case slices.Contains(values, ""):
		return "", cmdline.Mistake(fmt.Errorf("%s: it is empty", what))
	case len(values) > 1:
		return "", cmdline.Mistake(fmt.Errorf("%s: only one can be given", what))
	}
	return strings.Join(values, ""), nil
}

func serve(ctx context.Context, from source, stderr io.Writer) error {
	// Before anything else, since an uncaught SIGHUP ends the process. Windows never sends one.
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	// A log reader that goes away must not take the layout with it.
	signal.Ignore(syscall.SIGPIPE)

	loaded, warnings, err := from.load(ctx)
	if err != nil {
		return badConfiguration(stderr, err)
	}
	log := logging.New(stderr)
	log.SetLevel(loaded.LogLevel)
	logger := log.Logger()
	logWarnings(logger, warnings)

	inherited := systemd.Listeners(logger)
	if from.file == "" {
		loaded.Settings.HTTPListen = httpport.Choose("", inherited)
	}
	running, err := gateway.Start(withStateDir(loaded), gateway.Options{
		Logger: logger, Version: buildVersion(), Listeners: inherited, ShowSettings: showSettings(log),
	})
	if err != nil {
		log.Close()
		return err
	}
	defer log.Close()
	defer running.Close()
	from.announce(logger)

	systemd := systemd.NewNotifier(running, logger)
	systemd.Ready()
	go systemd.Supervise(ctx)
	for {
		select {
		case <-hangups:
			systemd.Reloading()
			reload(ctx, running, from, log)
			systemd.Ready()
		case <-ctx.Done():
			systemd.Stopping()
			logger.Info("stopping", "reason", context.Cause(ctx))
			return nil
		}
	}
}

func reload(ctx context.Context, running *gateway.Gateway, from source, log *logging.Log) {
	if from.file == "" {
		log.Logger().Warn("nothing to reload: started without a configuration file",
			"advice", "To use a file, restart with --config FILE.")
		return
	}
	var loaded config.Config
	err := running.Reload(func() (gateway.Settings, error) {
		next, warnings, err := from.load(ctx)
		logWarnings(log.Logger(), warnings)
		loaded = next
		return withStateDir(next), err
	})
	// The gateway has logged the outcome.
	if err == nil {
		log.SetLevel(loaded.LogLevel)
	}
}

func withStateDir(loaded config.Config) gateway.Settings {
	return loaded.OrStateDir(systemd.StateDirectory()).Settings
}

func showSettings(log *logging.Log) func(gateway.Settings) string {
	return func(settings gateway.Settings) string {
		return config.Config{Settings: settings, LogLevel: log.Level(), NoState: settings.StateDir == "" && systemd.StateDirectory() != ""}.TOML()
	}
}
