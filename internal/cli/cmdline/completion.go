package cmdline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

var helpOption = Option{Name: "help", Help: "print the usage"}

func (c Command) offered() []Option { return append(slices.Clip(c.Options), helpOption) }

func (p Program) printCompletion(_ context.Context, call Call) error {
	var script strings.Builder
	switch strings.Join(call.Arguments, "") {
	case "bash":
		p.writeBash(&script)
	case "zsh":
		p.writeZsh(&script)
	case "fish":
		p.writeFish(&script)
	default:
		return Mistake(errors.New("name the shell: bash, zsh or fish"))
	}
	_, err := io.WriteString(call.Stdout, script.String())
	return err
}

// quoted is for all three shells. A backslash would need more in fish, whose texts have none.
func quoted(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

// The script needs nothing of the bash-completion package, which macOS lacks.
const bashFrame = `_lcbgwd_words() { COMPREPLY=($(compgen -W "$1" -- "$word")); }
_lcbgwd_files() { compopt -o default 2>/dev/null; }
_lcbgwd() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD-1]} command=
  COMPREPLY=()
  # bash splits --option=value into three words.
  if [[ $word == = ]]; then word=; elif [[ $before == = ]]; then before=${COMP_WORDS[COMP_CWORD-2]}; fi
  if ((COMP_CWORD > 1)) && [[ ${COMP_WORDS[1]} != -* ]]; then command=${COMP_WORDS[1]}; fi
  case $command/$before/$word in
%s  esac
}
complete -F _lcbgwd lcbgwd
`

func (p Program) writeBash(script io.Writer) {
	var cases strings.Builder
	for _, c := range append(p.all(), p.Main) {
		var options []string
		for _, o := range c.offered() {
			options = append(options, "--"+o.Name)
			if o.takesValue() {
				fmt.Fprintf(&cases, "    %s/--%s/*) %s ;;\n", c.Name, o.Name, o.Value.inBash())
			}
		}
		offerOptions, argument := Value{Choices: options}.inBash(), c.Argument.inBash()
		if c.Name == "" {
			argument = "((COMP_CWORD > 1)) || " + Value{Choices: names(p.all())}.inBash()
		} else if c.Argument.Placeholder == "" {
			argument = offerOptions
		}
		fmt.Fprintf(&cases, "    %s/*/-*) %s ;;\n    %[1]s/*) %[3]s ;;\n", c.Name, offerOptions, argument)
	}
	fmt.Fprintf(script, bashFrame, cases.String())
}

func (v Value) inBash() string {
	switch {
	case v.Choices != nil:
		return "_lcbgwd_words " + quoted(strings.Join(v.Choices, " "))
	case v.Source == Files:
		return "_lcbgwd_files"
	case v.Source == Interfaces:
		return `_lcbgwd_words "$(command ls /sys/class/net 2>/dev/null)"`
	}
	return ":"
}

// zsh runs the file as the function the first time, or reads it with source.
const zshFrame = `#compdef lcbgwd
_lcbgwd() {
  if (( CURRENT == 2 )) && [[ $words[2] != -* ]]; then
    local -a subcommands=(%s
    )
    _describe command subcommands
    return
  fi
  local command=
  if [[ $words[2] != -* ]]; then
    command=$words[2]
    shift words
    (( CURRENT-- ))
  fi
  case $command in
%s  esac
}
if [[ $funcstack[1] == _lcbgwd ]]; then _lcbgwd "$@"; else compdef _lcbgwd lcbgwd; fi
`

var zshSpecial = strings.NewReplacer("[", `\[`, "]", `\]`, ":", `\:`)

func (p Program) writeZsh(script io.Writer) {
	var commands, cases strings.Builder
	for _, c := range p.all() {
		commands.WriteString("\n      " + quoted(c.Name+":"+c.Brief))
	}
	for _, c := range append(p.all(), p.Main) {
		fmt.Fprintf(&cases, "    '%s') _arguments", c.Name)
		for _, o := range c.offered() {
			spec := fmt.Sprintf("--%s[%s]", o.Name, zshSpecial.Replace(o.Help))
			if o.takesValue() {
				spec = "*" + spec + o.Value.inZsh()
			}
			cases.WriteString(" \\\n      " + quoted(spec))
		}
		if c.Argument.Placeholder != "" {
			cases.WriteString(" \\\n      " + quoted(c.Argument.inZsh()))
		}
		cases.WriteString(" ;;\n")
	}
	fmt.Fprintf(script, zshFrame, commands.String(), cases.String())
}

func (v Value) inZsh() string {
	action := " "
	switch {
	case v.Choices != nil:
		action = "(" + strings.Join(v.Choices, " ") + ")"
	case v.Source == Files:
		action = "_files"
	case v.Source == Interfaces:
		action = "_net_interfaces"
	}
	return ":" + zshSpecial.Replace(v.Placeholder) + ":" + action
}

const fishStart = `function __lcbgwd_command_is
    set -l words (commandline -opc)
    set -l command (string match -v -- '-*' "$words[2]")
    test "$command" = "$argv[1]"
end
complete -c lcbgwd -f
`

func (p Program) writeFish(script io.Writer) {
	fmt.Fprint(script, fishStart)
	for _, c := range p.all() {
		fmt.Fprintf(script, "complete -c lcbgwd -n 'test (count (commandline -opc)) = 1' -a %s -d %s\n", c.Name, quoted(c.Brief))
	}
	for _, c := range append(p.all(), p.Main) {
		start := fmt.Sprintf(`complete -c lcbgwd -n '__lcbgwd_command_is "%s"'`, c.Name)
		for _, o := range c.offered() {
			value := ""
			if o.takesValue() {
				value = " -r" + o.Value.inFish()
			}
			fmt.Fprintf(script, "%s -l %s%s -d %s\n", start, o.Name, value, quoted(o.Help))
		}
		if c.Argument.Placeholder != "" {
			fmt.Fprintln(script, start+c.Argument.inFish())
		}
	}
}

func (v Value) inFish() string {
	switch {
	case v.Choices != nil:
		return " -f -a " + quoted(strings.Join(v.Choices, " "))
	case v.Source == Files:
		return " -F"
	case v.Source == Interfaces:
		return " -f -a '(__fish_print_interfaces)'"
	}
	return " -f"
}
