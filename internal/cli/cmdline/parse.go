package cmdline

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

var errHelp = errors.New("help was asked for")

// Call is one use of a command.
type Call struct {
	Stdout, Stderr io.Writer
	// Arguments stood without an option. A phrase is one of them, and there is at most one.
	Arguments []string

	values map[string][]string
}

// Has reports whether an option was given, or a switch is on.
func (c Call) Has(o Option) bool { return len(c.values[o.Name]) > 0 }

// Values returns each value that an option was given.
func (c Call) Values(o Option) []string { return c.values[o.Name] }

// Last returns the last value that an option was given, or "".
func (c Call) Last(o Option) string {
	if values := c.values[o.Name]; len(values) > 0 {
		return values[len(values)-1]
	}
	return ""
}

// Exclude returns a UsageError if both options were given.
func (c Call) Exclude(a, b Option) error {
	if c.Has(a) && c.Has(b) {
		return Mistake(fmt.Errorf("--%s and --%s exclude each other", a.Name, b.Name))
	}
	return nil
}

// parse takes the forms of package flag: one dash or two, and a value after a space or an equals
// sign. Unlike that, it takes options after an argument too.
func (c Command) parse(args []string) (Call, error) {
	call := Call{values: map[string][]string{}}
	var words []string
	for len(args) > 0 {
		var err error
		switch arg := args[0]; {
		case arg == "--":
			words, args = append(words, args[1:]...), nil
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			words, args = append(words, arg), args[1:]
		default:
			args, err = c.takeOption(&call, args)
		}
		if err != nil {
			return call, err
		}
	}
	switch {
	case len(words) == 0:
	case c.Argument.Placeholder == "":
		return call, fmt.Errorf("unexpected argument %q%s", words[0], c.strayHint())
	case len(words) > 1 && !c.Argument.Phrase:
		return call, fmt.Errorf("unexpected argument %q: only one can be given", words[1])
	default:
		call.Arguments = []string{strings.Join(words, " ")}
	}
	return call, nil
}

func (c Command) strayHint() string {
	if c.Name == "" {
		return ": a command comes first"
	}
	if _, known := c.option("url"); known {
		return ": an address goes after --url"
	}
	return ""
}

func (c Command) option(name string) (Option, bool) {
	if i := slices.IndexFunc(c.Options, func(o Option) bool { return o.Name == name }); i >= 0 {
		return c.Options[i], true
	}
	return Option{}, false
}

func splitOption(arg string) (name, value string, hasValue bool) {
	return strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
}

func isHelp(name string) bool { return name == "help" || name == "h" }

// takeOption reads the option that the arguments start with, and returns the rest.
func (c Command) takeOption(call *Call, args []string) (rest []string, err error) {
	name, value, hasValue := splitOption(args[0])
	option, known := c.option(name)
	rest = args[1:]
	switch {
	case isHelp(name):
		return nil, errHelp
	case !known:
		return nil, fmt.Errorf("unknown option --%s", name)
	case !option.takesValue():
		return rest, call.setSwitch(name, value, hasValue)
	case !hasValue && len(rest) == 0:
		return nil, fmt.Errorf("a value is missing after --%s", name)
	case !hasValue:
		value, rest = rest[0], rest[1:]
	}
	for option.Value.Phrase && len(rest) > 0 && !c.endsPhrase(rest[0]) {
		value, rest = value+" "+rest[0], rest[1:]
	}
	call.values[name] = append(call.values[name], value)
	return rest, nil
}

// endsPhrase lets a word with one dash go on a phrase unless it is an option, since a search leaves
// such words out.
func (c Command) endsPhrase(arg string) bool {
	if !strings.HasPrefix(arg, "-") {
		return false
	}
	name, _, _ := splitOption(arg)
	_, known := c.option(name)
	return known || isHelp(name) || strings.HasPrefix(arg, "--")
}

func (c *Call) setSwitch(name, value string, hasValue bool) error {
	on, err := strconv.ParseBool(value)
	switch {
	case on || !hasValue:
		c.values[name] = []string{"true"}
	case err != nil:
		return fmt.Errorf("--%s takes no value, and was given %q", name, value)
	default:
		delete(c.values, name)
	}
	return nil
}
