//go:build integration && linux

package released

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"lcbgwd/test/internal/program"
)

var (
	commandInHelp = regexp.MustCompile(`(?m)^  lcbgwd ([a-z]+)`)
	flagInHelp    = regexp.MustCompile(`(?m)^  (?:lcbgwd \[?)?(--[a-z-]+)( [A-Z|]+)?`)
)

// flagValues are good values for the placeholders of the help.
var flagValues = map[string]string{
	"FILE": "lcbgwd.toml", "IFACE": "can0", "ADDRESS": "127.0.0.1", "NAME": "main",
	"--node ID": "05.01.01.01.8C.00", "--event ID": "01.00.00.00.00.00.FF.FD", "--event ID|NAME": "Block 4",
}

// Each command line ends in --help, which is reached only if all before it is taken, and starts nothing.
func TestRecordedCommands(t *testing.T) {
	binary := currentBinary(t)
	if *recording {
		writeRecord(t, "commands.txt", commandsInHelp(t, binary))
	}
	for _, line := range recorded(t, "commands.txt") {
		args := strings.Fields(line)[1:]
		if last := len(args) - 1; last > 0 && strings.HasPrefix(args[last-1], "--") {
			args[last] = cmp.Or(flagValues[args[last-1]+" "+args[last]], flagValues[args[last]], args[last])
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		// A switch that came to need a value would take the first --help for it, and stop at the unknown flag.
		output, err := exec.CommandContext(ctx, binary, append(args, "--help", "--no-such-flag")...).CombinedOutput()
		cancel()
		if err != nil {
			t.Errorf("a release takes %q, and now: %v\n%s", line, err, output)
		}
	}
}

func commandsInHelp(t *testing.T, binary string) []string {
	// The help does not list these two.
	lines := []string{"lcbgwd help status", "lcbgwd version"}
	commands := [][]string{nil}
	for _, match := range commandInHelp.FindAllStringSubmatch(program.Run(t, exec.Command(binary, "--help")), -1) {
		commands = append(commands, match[1:])
	}
	for _, command := range commands {
		start := strings.Join(slices.Concat([]string{"lcbgwd"}, command), " ")
		lines = append(lines, start)
		help := program.Run(t, exec.Command(binary, append(command, "--help")...))
		for _, match := range flagInHelp.FindAllStringSubmatch(help, -1) {
			lines = append(lines, start+" "+match[1]+match[2])
		}
	}
	return lines
}

// Each of these commands wraps the replies of two routes, whose fields TestRecordedJSONFields has.
func TestRecordedCommandFields(t *testing.T) {
	for _, command := range []string{"status", "events"} {
		output := program.Run(t, exec.Command(currentBinary(t), command, "--json", "--url", startGateway(t)))
		var fields map[string]json.RawMessage
		if err := json.Unmarshal([]byte(output), &fields); err != nil {
			t.Fatalf("%v:\n%s", err, output)
		}
		holdToRecord(t, command+"-command.txt", slices.Collect(maps.Keys(fields)))
	}
}
