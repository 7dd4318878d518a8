// Package cmdline describes a program's commands in one table. The reading of the arguments, the
// help and the shells' completions are all made from that table, so they cannot disagree.
package cmdline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"lcbgwd/internal/status"
)

// The exit statuses.
const (
	ExitOK      = 0
	ExitFailure = 1
	ExitUsage   = 2
)

const programName = "lcbgwd"

// Value is what an option or a command takes.
type Value struct {
	// Placeholder stands for the value in the help. The zero Value is none.
	Placeholder string
	// Phrase is set for a value that may be typed as several words without quotes.
	Phrase bool
	// Choices or else Source are what a shell offers.
	Choices []string
	Source  Source
}

// Source is a kind of value that a shell can list by itself.
type Source uint8

// The sources.
const (
	Nothing Source = iota
	Files
	Interfaces
)

// File is the path of a file.
var File = Value{Placeholder: "FILE", Source: Files}

// Option is a flag. Without a Value it is a switch.
type Option struct {
	Name  string
	Value Value
	// Help is one line.
	Help string
}

func (o Option) takesValue() bool { return o.Value.Placeholder != "" }

// Command is one row of the table.
type Command struct {
	Name string
	// Brief is its line in the list of commands.
	Brief string
	// About comes before the options in its own help, and Notes after them. Both are wrapped already.
	About, Notes string
	Options      []Option
	// Argument is what may stand without an option.
	Argument Value
	// Run may return a UsageError or an ExitStatus.
	Run func(context.Context, Call) error
}

// UsageError is a mistake on the command line.
type UsageError struct{ error }

// Mistake returns a UsageError.
func Mistake(err error) error { return UsageError{err} }

// ExitStatus is the error of a command that has said all there is to say.
type ExitStatus int

func (s ExitStatus) Error() string { return fmt.Sprint("exit status ", int(s)) }

// Execute runs the command with the arguments after its name, and returns the exit status.
func (c Command) Execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	return c.execute(ctx, args, c.Help(), stdout, stderr)
}

func (c Command) execute(ctx context.Context, args []string, help string, stdout, stderr io.Writer) int {
	call, err := c.parse(args)
	call.Stdout, call.Stderr = stdout, stderr
	switch {
	case errors.Is(err, errHelp):
		_, err = io.WriteString(stdout, help)
	case err != nil:
		err = Mistake(err)
	default:
		err = c.Run(ctx, call)
	}
	return c.conclude(err, stderr)
}

func (c Command) title() string { return strings.TrimSpace(programName + " " + c.Name) }

// conclude puts an error into one line.
func (c Command) conclude(err error, stderr io.Writer) int {
	if err == nil {
		return ExitOK
	}
	if exit, ok := errors.AsType[ExitStatus](err); ok {
		return int(exit)
	}
	if errors.As(err, new(UsageError)) {
		fmt.Fprintf(stderr, "%s: %s (see %[1]s --help)\n", c.title(), status.Printable(err.Error()))
		return ExitUsage
	}
	fmt.Fprintf(stderr, "%s: %s\n", c.title(), status.Printable(err.Error()))
	return ExitFailure
}

// Program is the table.
type Program struct {
	// Main has no name, and runs when the arguments name no command.
	Main     Command
	Commands []Command
	// Hint may say what was meant by a word that is no command.
	Hint func(word string) string
}

// all adds the commands that come from the table itself.
func (p Program) all() []Command {
	completion := Command{
		Name: "completion", Brief: "print the script with which a shell completes these commands",
		About:    "Prints the script with which bash, zsh or fish completes the commands and their options.",
		Notes:    "The Debian package installs all three. Without it, put this line in ~/.bashrc:\n  source <(" + programName + " completion bash)",
		Argument: Value{Placeholder: "SHELL", Choices: []string{"bash", "zsh", "fish"}},
		Run:      p.printCompletion,
	}
	help := Command{
		Name: "help", Brief: "print this, or the options of one command",
		About: "Prints the list of commands, or the options of one.", Run: p.printHelp,
		Argument: Value{Placeholder: "[COMMAND]"},
	}
	commands := append(slices.Clip(p.Commands), completion)
	help.Argument.Choices = names(commands)
	return append(commands, help)
}

func names(commands []Command) (all []string) {
	for _, c := range commands {
		all = append(all, c.Name)
	}
	return all
}

// Execute runs the command that the arguments name, and returns the exit status.
func (p Program) Execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	if len(args) == 0 || strings.HasPrefix(args[0], "-") {
		return p.Main.execute(ctx, args, p.Help(), stdout, stderr)
	}
	c, err := p.find(args[0])
	if err != nil {
		return p.Main.conclude(err, stderr)
	}
	return c.Execute(ctx, args[1:], stdout, stderr)
}

func (p Program) find(word string) (Command, error) {
	const mostTypos = 2
	hint, fewest := "", mostTypos+1
	for _, c := range p.all() {
		if c.Name == word {
			return c, nil
		}
		if typos := levenshtein.ComputeDistance(strings.ToLower(word), c.Name); typos < fewest {
			hint, fewest = fmt.Sprintf("did you mean %q?", c.Name), typos
		}
	}
	if hint == "" && p.Hint != nil {
		hint = p.Hint(word)
	}
	if hint != "" {
		hint = "; " + hint
	}
	return Command{}, Mistake(fmt.Errorf("%q is not a command%s", word, hint))
}
