package config

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func encoded(t *testing.T, as encoding.Encoding, text string) string {
	t.Helper()
	data, err := as.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestFilesAsEditorsSaveThem(t *testing.T) {
	crlf := strings.ReplaceAll(everyKey, "\n", "\r\n")
	for name, file := range map[string]string{
		"BOM":                  "\ufeff" + everyKey,
		"CRLF":                 crlf,
		"CR":                   strings.ReplaceAll(everyKey, "\n", "\r"),
		"Ctrl-Z":               crlf + "\x1a",
		"no last newline":      strings.TrimSpace(everyKey),
		"no-break indentation": strings.ReplaceAll(everyKey, "\n", "\n\u00a0\u00a0"),
		"no-break around =":    strings.ReplaceAll(everyKey, " = ", "\u00a0=\u00a0"),
		"UTF-16LE":             encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), crlf),
		"UTF-16BE":             encoded(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), crlf),
		"UTF-16LE, no BOM":     encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), crlf),
		"UTF-16BE, no BOM":     encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), crlf),
		"UTF-32":               encoded(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), crlf),
		"code page in comment": encoded(t, charmap.CodePage437, "# Übergröße üì\n") + everyKey,
	} {
		t.Run(name, func(t *testing.T) {
			config, warnings := mustParse(t, file)
			expectConfig(t, config, everyKeyConfig)
			expectFaults(t, warnings)
		})
	}
}

func TestCodePageInANameIsReadAndTheGuessIsReported(t *testing.T) {
	config, warnings := mustParse(t, encoded(t, charmap.Windows1252, everyKey))
	expectConfig(t, config, everyKeyConfig)
	expectFaults(t, warnings, `f.toml:3: name: is not UTF-8 and was read as Windows-1252, giving "Märklin"…save the file as UTF-8`)
}

func TestOneLegacyByteLeavesTheRestOfTheLineAlone(t *testing.T) {
	config, warnings := mustParse(t, "name = 'Zo\xeb Müller'\nhttp.listen = 0")
	if config.Settings.Name != "Zoë Müller" {
		t.Errorf("got %q", config.Settings.Name)
	}
	expectFaults(t, warnings, "f.toml:1: name: is not UTF-8…")
}

func TestFaultThatACodePageCausesNamesTheEncoding(t *testing.T) {
	for _, file := range []string{
		encoded(t, japanese.ShiftJIS, `name = "表ス"`), // The second byte of 表 is a backslash.
		encoded(t, charmap.Windows1251, `name = "`+strings.Repeat("ж", 40)+`"`),
	} {
		expectFaults(t, faultsOf(file), "f.toml:1: name: …first save the file as UTF-8")
	}
}
