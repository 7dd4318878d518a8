// Package config turns the TOML file into a gateway's settings, and says what is wrong with a file
// in words that name the line, the key and the mend.
package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"

	"lcbgwd/gateway"
	"lcbgwd/internal/host/httpport"
	"lcbgwd/internal/limits"
)

// SystemFile is read if no other is named.
const SystemFile = "/etc/lcbgwd/lcbgwd.toml"

const (
	gridConnectPort = "12021"
	openLCBTCPPort  = "12000"
	defaultBaud     = 57600
)

// Config is all that a file can say.
type Config struct {
	Settings gateway.Settings
	LogLevel slog.Level
	// NoState is set by an empty state_dir, which declines the state directory that systemd offers.
	NoState bool
}

// Default is the configuration without a file: one segment and the default ports. canInterface
// may be empty.
func Default(canInterface string) Config {
	segment := newSegment("main")
	segment.CAN = canInterface
	segment.Listen = ":" + gridConnectPort
	config := newConfig()
	config.Settings.Segments = []gateway.Segment{segment}
	config.Settings.OpenLCBTCP.Listen = ":" + openLCBTCPPort
	config.Settings.HTTPListen = ":" + httpport.Implied
	return config
}

func newConfig() Config {
	return Config{Settings: gateway.Settings{Discovery: true, OpenLCBTCP: gateway.OpenLCBTCP{SimpleFilter: true}}}
}

func newSegment(name string) gateway.Segment {
	return gateway.Segment{Name: name, Baud: defaultBaud, SimpleFilter: true}
}

// Load reads a file. The warnings are about what loads but may not be what its owner meant.
// An error is of type Faults.
func Load(path string) (config Config, warnings Faults, err error) {
	data, err := readFile(path)
	if err != nil {
		return Config{}, nil, Faults{{file: path, text: err.Error()}}
	}
	return parse(path, data)
}

// HTTPListen returns the address of a file's HTTP listener, or nothing. It overlooks faults
// elsewhere in the file, since a gateway that refused an edit still runs.
func HTTPListen(path string) (string, error) {
	data, err := readFile(path)
	if err != nil {
		return "", Faults{{file: path, text: err.Error()}}
	}
	r := reader{file: path}
	r.read(data)
	return r.config.Settings.HTTPListen, nil
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, explainReadError(err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, limits.FileBytes+1))
	if err != nil {
		return nil, explainReadError(err)
	}
	if len(data) > limits.FileBytes {
		return nil, errors.New("is over 1 MiB, so it is not a configuration file; check the path")
	}
	return data, nil
}

func explainReadError(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("cannot be read: %w; let every user read it (chmod 644)", err)
	}
	return fmt.Errorf("cannot be read: %w; check the path", err)
}

func parse(path string, data []byte) (Config, Faults, error) {
	r := reader{file: path, config: newConfig()}
	r.read(data)
	if len(r.faults) > 0 {
		return Config{}, nil, r.faults.sorted()
	}
	return r.config, r.warnings.sorted(), nil
}
