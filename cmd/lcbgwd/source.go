package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"net"
	"os"

	"lcbgwd/internal/cli/cmdline"
	"lcbgwd/internal/config"
)

const (
	systemFile       = config.SystemFile
	defaultInterface = "can0"
)

// source is where the configuration comes from: a file, or else the defaults with an interface.
// It is chosen once, so that a file that goes missing fails a reload and does not open the defaults.
type source struct {
	file string
	can  string
}

// orSystem fills in a source that the arguments left open.
func (s source) orSystem() source {
	if s != (source{}) {
		return s
	}
	if systemFileExists() {
		return source{file: systemFile}
	}
	if _, err := net.InterfaceByName(defaultInterface); err == nil {
		return source{can: defaultInterface}
	}
	return source{}
}

// systemFileExists counts an unreadable file or a broken link too, so that loading reports it.
func systemFileExists() bool {
	_, err := os.Lstat(systemFile)
	return !errors.Is(err, fs.ErrNotExist)
}

// load gives up when the context ends, since a pipe or a dead network drive can block for ever.
func (s source) load(ctx context.Context) (config.Config, config.Faults, error) {
	if s.file == "" {
		return config.Default(s.can), nil, nil
	}
	var loaded config.Config
	var warnings config.Faults
	done := make(chan error, 1)
	go func() {
		var err error
		loaded, warnings, err = config.Load(s.file)
		done <- err
	}()
	select {
	case err := <-done:
		return loaded, warnings, err
	case <-ctx.Done():
		return config.Config{}, nil, fmt.Errorf("stopped reading %s: %w", s.file, context.Cause(ctx))
	}
}

func (s source) announce(logger *slog.Logger) {
	switch {
	case s.file != "":
		logger.Info("using the configuration file", "file", s.file)
	case s.can == "":
		logger.Info("no configuration file and no CAN interface: running as a hub",
			"advice", "To join a bus, start with --can IFACE or write "+systemFile+".")
	case systemFileExists():
		logger.Info("using the defaults, as --can reads no file", "can", s.can, "ignored", systemFile)
	default:
		logger.Info("no configuration file: using the defaults", "can", s.can)
	}
}

func logWarnings(logger *slog.Logger, warnings config.Faults) {
	for _, warning := range warnings {
		logger.Warn("the configuration may not be what was meant", "advice", warning.String())
	}
}

func badConfiguration(stderr io.Writer, err error) error {
	faults, ok := errors.AsType[config.Faults](err)
	if !ok {
		return err
	}
	for _, fault := range faults {
		fmt.Fprintln(stderr, fault)
	}
	return cmdline.ExitStatus(cmdline.ExitUsage)
}
