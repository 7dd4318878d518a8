package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"lcbgwd/gateway"
	"lcbgwd/internal/config"
	"lcbgwd/internal/host/httpport"
	"lcbgwd/internal/host/logging"
	"lcbgwd/internal/host/systemd"
)

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	var from source
	flags := newFlags()
	showVersion := flags.Bool("version", false, "")
	flags.Func("config", "", once(&from.file))
	flags.Func("can", "", once(&from.can))
	if err := flags.Parse(args); err != nil {
		return flagOutcome(err, usage, stdout, stderr)
	}
	switch {
	case *showVersion:
		return output(versionLine(), stdout, stderr)
	case flags.NArg() > 0:
		return badUsage(stderr, fmt.Sprintf("unexpected %q after the flags; a command comes first", flags.Arg(0)))
	case from.file != "" && from.can != "":
		return badUsage(stderr, "--can and --config exclude each other; name the interface in the file")
	case from.can != "":
		if err := config.CheckInterface(from.can); err != nil {
			return badUsage(stderr, "--can: "+err.Error())
		}
	}
	return serve(ctx, from.orSystem(), stderr)
}

func serve(ctx context.Context, from source, stderr io.Writer) int {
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
	running, err := gateway.Start(loaded.Settings, gateway.Options{
		Logger: logger, Version: buildVersion(), Listeners: inherited, ShowSettings: showSettings(log),
	})
	if err != nil {
		log.Close()
		return failure(stderr, err)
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
			return exitOK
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
		return next.Settings, err
	})
	// The gateway has logged the outcome.
	if err == nil {
		log.SetLevel(loaded.LogLevel)
	}
}

func showSettings(log *logging.Log) func(gateway.Settings) string {
	return func(settings gateway.Settings) string {
		return config.Config{Settings: settings, LogLevel: log.Level()}.TOML()
	}
}
