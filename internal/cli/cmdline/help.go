package cmdline

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
)

// Help returns what --help prints for the command.
func (c Command) Help() string {
	usage := c.title()
	if len(c.Options) > 0 {
		usage += " [OPTION...]"
	}
	return paragraphs("Usage: "+joinWords(usage, c.Argument.Placeholder), c.About, c.optionLines(), c.Notes)
}

// Help returns the list of commands.
func (p Program) Help() string {
	rows := [][2]string{{programName + " [OPTION...]", p.Main.Brief}}
	for _, c := range p.all() {
		rows = append(rows, [2]string{joinWords(c.title(), c.Argument.Placeholder), c.Brief})
	}
	return paragraphs(p.Main.About, "Usage:\n"+columns(rows), "Options of the gateway:\n"+p.Main.optionLines(), p.Main.Notes)
}

func (p Program) printHelp(_ context.Context, call Call) error {
	text := p.Help()
	for _, name := range call.Arguments {
		c, err := p.find(name)
		if err != nil {
			return err
		}
		text = c.Help()
	}
	_, err := io.WriteString(call.Stdout, text)
	return err
}

func (c Command) optionLines() string {
	var rows [][2]string
	for _, o := range c.Options {
		rows = append(rows, [2]string{joinWords("--"+o.Name, o.Value.Placeholder), o.Help})
	}
	return columns(rows)
}

func joinWords(first, second string) string { return strings.TrimSpace(first + " " + second) }

func columns(rows [][2]string) string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 3, ' ', 0)
	for _, row := range rows {
		fmt.Fprintf(table, "  %s\t%s\n", row[0], row[1])
	}
	table.Flush()
	return strings.TrimSuffix(text.String(), "\n")
}

func paragraphs(texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), "\n\n") + "\n"
}
