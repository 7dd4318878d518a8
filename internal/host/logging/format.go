package logging

import (
	"fmt"
	"log/slog"
	"strconv"
	"strings"
	"time"

	"github.com/coreos/go-systemd/v22/journal"

	"lcbgwd/internal/status"
)

const adviceKey = "advice"

type entry struct {
	time    time.Time
	level   slog.Level
	message string
	fields  fields
}

// fields holds attributes as text, since the values may change once the caller goes on.
type fields struct {
	pairs  string
	advice string
}

func (f fields) with(group string, attr slog.Attr) fields {
	value := attr.Value.Resolve()
	switch {
	case value.Kind() == slog.KindGroup:
		if attr.Key != "" {
			group += attr.Key + "."
		}
		for _, member := range value.Group() {
			f = f.with(group, member)
		}
	case attr.Key == adviceKey:
		f.advice = value.String()
	case attr.Key != "":
		f.pairs += " " + group + attr.Key + "=" + quoted(value.String())
	}
	return f
}

func quoted(text string) string {
	text = status.Printable(text)
	if text == "" || strings.ContainsAny(text, ` ="`) {
		return strconv.Quote(text)
	}
	return text
}

func (e entry) text() string {
	text := e.message + e.fields.pairs
	if e.fields.advice != "" {
		text += " -- " + e.fields.advice
	}
	return status.Printable(text)
}

func terminalLine(e entry) string {
	return fmt.Sprintf("%s %-5s %s\n", e.time.Format("2006-01-02 15:04:05.000"), e.level, e.text())
}

// journalLine uses the prefix of sd-daemon(3). Native journal fields would hide the attributes
// from plain journalctl.
func journalLine(e entry) string {
	priority := journal.PriDebug
	switch {
	case e.level >= slog.LevelError:
		priority = journal.PriErr
	case e.level >= slog.LevelWarn:
		priority = journal.PriWarning
	case e.level >= slog.LevelInfo:
		priority = journal.PriInfo
	}
	return fmt.Sprintf("<%d>%s\n", priority, e.text())
}

// notice is a line about the log itself.
func notice(level slog.Level, message string, attrs ...slog.Attr) entry {
	all := slog.Attr{Value: slog.GroupValue(attrs...)}
	return entry{time: time.Now(), level: level, message: message, fields: fields{}.with("", all)}
}
