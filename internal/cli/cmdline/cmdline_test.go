package cmdline

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
)

var (
	search = Option{Name: "search", Value: Value{Placeholder: "WORDS", Phrase: true}, Help: "the owner's words: [any]"}
	file   = Option{Name: "file", Value: File, Help: "a file"}
	quiet  = Option{Name: "quiet", Help: "say less"}
)

func echo(_ context.Context, call Call) error {
	_, err := fmt.Fprintf(call.Stdout, "%q %q %t %q", call.Values(search), call.Last(file), call.Has(quiet), call.Arguments)
	return err
}

var program = Program{
	Main: Command{Brief: "run", Options: []Option{file}, Run: echo},
	Commands: []Command{
		{Name: "list", Brief: "list things", Options: []Option{search, file, quiet}, Run: echo},
		{Name: "forget", Brief: "forget a thing", Options: []Option{quiet}, Argument: Value{Placeholder: "NODE", Phrase: true}, Run: echo},
		{Name: "fail", Run: func(context.Context, Call) error { return errors.New("no\x1b[2J") }},
		{Name: "said", Run: func(context.Context, Call) error { return ExitStatus(ExitUsage) }},
	},
}

func execute(t *testing.T, line string) (code int, output string) {
	var text strings.Builder
	code = program.Execute(t.Context(), strings.Fields(line), &text, &text)
	return code, text.String()
}

func TestArguments(t *testing.T) {
	for line, want := range map[string]string{
		"":                                      `[] "" false []`,
		"-file=a --file b":                      `[] "b" false []`,
		"list --search block 4":                 `["block 4"] "" false []`,
		"list --search=block 4 -clock -quiet":   `["block 4 -clock"] "" true []`,
		"list --search -clock --search a":       `["-clock" "a"] "" false []`,
		"list --file - --quiet --quiet=false":   `[] "-" false []`,
		"forget Yard --quiet ladder":            `[] "" true ["Yard ladder"]`,
		"forget --quiet=1 -- --quiet at night ": `[] "" true ["--quiet at night"]`,
	} {
		if code, got := execute(t, line); code != ExitOK || got != want {
			t.Errorf("%s: got %d %s, want %s", line, code, got, want)
		}
	}
}

func TestEndings(t *testing.T) {
	for line, want := range map[string]string{
		"list --search a --lod": "2 lcbgwd list: unknown option --lod (see lcbgwd list --help)\n",
		"list --file":           "2 lcbgwd list: a value is missing after --file (see lcbgwd list --help)\n",
		"list --quiet=very":     "2 lcbgwd list: --quiet takes no value, and was given \"very\" (see lcbgwd list --help)\n",
		"list all":              "2 lcbgwd list: unexpected argument \"all\" (see lcbgwd list --help)\n",
		"Lsit":                  "2 lcbgwd: \"Lsit\" is not a command; did you mean \"list\"? (see lcbgwd --help)\n",
		"completion tcsh":       "2 lcbgwd completion: name the shell: bash, zsh or fish (see lcbgwd completion --help)\n",
		"fail":                  "1 lcbgwd fail: no\uFFFD[2J\n",
		"said":                  "2 ",
	} {
		if code, got := execute(t, line); fmt.Sprint(code, " ", got) != want {
			t.Errorf("%s: got %d %q, want %q", line, code, got, want)
		}
	}
}

func TestHelpAndCompletionsHaveEveryRow(t *testing.T) {
	for line, wanted := range map[string][]string{
		"--help":          {"lcbgwd forget NODE", "list things", "lcbgwd completion SHELL", "--file FILE"},
		"help list":       {"Usage: lcbgwd list [OPTION...]", "--search WORDS", "say less"},
		"list -h --lod":   {"Usage: lcbgwd list"},
		"completion bash": {"'list forget fail said completion help'", "'--search --file --quiet --help'", "list/--file/*) _lcbgwd_files"},
		"completion zsh":  {"'forget:forget a thing'", `'*--search[the owner'\''s words\: \[any\]]:WORDS: '`},
		"completion fish": {"-a list -d 'list things'", `"list"' -l file -r -F`},
	} {
		code, got := execute(t, line)
		for _, want := range wanted {
			if code != ExitOK || !strings.Contains(got, want) {
				t.Errorf("%s: exit status %d, and no %s in\n%s", line, code, want, got)
			}
		}
	}
}
