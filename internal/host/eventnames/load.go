package eventnames

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"lcbgwd/internal/host/textfile"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// mostWarnings are given one by one, and the rest are counted.
const mostWarnings = 10

const whereToKeep = "keep it beside the configuration file, and let every user read it (chmod 644)"

// Load reads a file. Each warning is a line in the form file:line: what is wrong; how to mend it.
// An error means that the file gave nothing.
func Load(path string) (names Names, warnings []string, err error) {
	data, err := readFile(path)
	if err == nil {
		names, warnings, err = parse(path, data)
	}
	if err != nil {
		return Names{}, nil, errors.New(status.Printable(path + ": " + err.Error()))
	}
	return names, warnings, nil
}

func readFile(path string) ([]byte, error) {
	// Opening a pipe or a device could wait for ever.
	info, err := os.Stat(path)
	if err != nil {
		return nil, explain(path, err)
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("is not a plain file; give the path of eventNames.xml or of a CSV file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, explain(path, err)
	}
	defer file.Close()
	var data []byte
	if info.Size() <= limits.EventNamesBytes {
		data, err = io.ReadAll(io.LimitReader(file, limits.EventNamesBytes+1))
	}
	if err != nil {
		return nil, explain(path, err)
	}
	if max(info.Size(), int64(len(data))) > limits.EventNamesBytes {
		return nil, fmt.Errorf("is over %d MiB; keep only the columns of IDs and names", limits.EventNamesBytes>>20)
	}
	return data, nil
}

func explain(path string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	switch folder := hiddenFolder(path); {
	case folder != "":
		return fmt.Errorf("cannot be read: %w; check the path, and since the service cannot see into %s, %s", err, folder, whereToKeep)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("cannot be read: %w; %s", err, whereToKeep)
	}
	return fmt.Errorf("cannot be read: %w; check the path", err)
}

// hiddenFolder returns the folder above a path that lcbgwd.service's sandbox hides, or "".
func hiddenFolder(path string) string {
	for _, folder := range []string{"/home", "/root", "/run/user", "/tmp", "/var/tmp"} {
		if strings.HasPrefix(path, folder+"/") {
			return folder
		}
	}
	return ""
}

// ServiceWarning says why the service, which is another user in a sandbox, may fail to read a file
// that the caller can read. It returns "" if it sees no reason.
func ServiceWarning(path string) string {
	const othersRead, othersEnter = 0o004, 0o001
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return ""
	}
	for _, p := range []string{path, target} {
		if folder := hiddenFolder(p); folder != "" {
			return status.Printable(fmt.Sprintf("%s: the service cannot see into %s; %s", path, folder, whereToKeep))
		}
	}
	for p, needed := target, fs.FileMode(othersRead); p != filepath.Dir(p); p, needed = filepath.Dir(p), othersEnter {
		if info, err := os.Stat(p); err == nil && info.Mode()&needed == 0 {
			return status.Printable(fmt.Sprintf("%s: %s is closed to other users, which may include the service's; %s", path, p, whereToKeep))
		}
	}
	return ""
}

// reader collects the names of one file.
type reader struct {
	path string
	// lastWins is set for JMRI's own file, in which a later name replaces an earlier one.
	lastWins bool
	names    map[olcb.EventID]string
	warnings []string
	unshown  int
}

func parse(path string, data []byte) (Names, []string, error) {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")) {
		return Names{}, nil, errors.New("is a workbook or an archive; save the sheet as CSV")
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return Names{}, nil, err
	}
	if strings.TrimSpace(text.Content) == "" {
		return Names{}, nil, errors.New("is empty; copy or export it again")
	}
	r := reader{path: path, names: map[olcb.EventID]string{}}
	if len(text.Guessed) > 0 && !declaresLatin1.MatchString(text.Content) {
		r.warn(text.Guessed[0], "is not UTF-8 and was read as Windows-1252; if names look wrong, save the file as UTF-8")
	}
	if startsWithTag.MatchString(text.Content) {
		err = r.readXML(text.Content)
	} else {
		err = r.readCSV(text.Content)
	}
	if err != nil {
		return Names{}, nil, err
	}
	if len(r.names) == 0 && r.warnings == nil {
		r.warn(1, "no event in the file has a name; name some, or remove the key event_names")
	}
	if r.unshown > 0 {
		r.warnings = append(r.warnings, status.Printable(fmt.Sprintf("%s: %d more warnings are not shown", path, r.unshown)))
	}
	return newNames(r.names), r.warnings, nil
}

var (
	startsWithTag  = regexp.MustCompile(`^\s*<[?!A-Za-z]`)
	declaresLatin1 = regexp.MustCompile(`(?i)^\s*<\?xml[^>]*encoding=.(iso-8859-1|windows-1252)["']`)
)

func (r *reader) warn(line int, text string) {
	if len(r.warnings) == mostWarnings {
		r.unshown++
		return
	}
	r.warnings = append(r.warnings, status.Printable(fmt.Sprintf("%s:%d: %s", r.path, line, text)))
}

// scientific is what a spreadsheet makes of an ID that has no dots.
var scientific = regexp.MustCompile(`^\d[.,]\d+E\+\d+$`)

// add takes one row, and reports whether there is room for more.
func (r *reader) add(line int, id, name string) bool {
	id, name = strings.TrimSpace(id), status.Printable(strings.Join(strings.Fields(name), " "))
	event, err := parseID(id)
	first, known := r.names[event]
	switch {
	case id == "" && name == "":
	case id == "":
		r.warn(line, fmt.Sprintf("the name %.40q has no event ID; add one, or remove the row", name))
	case scientific.MatchString(id):
		r.warn(line, fmt.Sprintf("a spreadsheet has turned the event ID into the number %.40s; write it with dots", id))
	case err != nil:
		r.warn(line, err.Error())
	case name == "", isOnlyAnID(name), known && first == name:
		// JMRI writes an event without a name with none or with its ID, and exports a row for each
		// producer and consumer.
	case len(name) > limits.EventNameBytes:
		r.warn(line, fmt.Sprintf("the name has %d bytes and may have %d; shorten it", len(name), limits.EventNameBytes))
	case known && !r.lastWins:
		r.warn(line, fmt.Sprintf("%s is named %q already, and keeps that name; remove one of the two", event, first))
	case !known && len(r.names) == limits.EventNames:
		r.stop(line, fmt.Sprintf("the file has more than %d names", limits.EventNames))
		return false
	default:
		r.names[event] = strings.Clone(name)
	}
	return true
}

// isOnlyAnID asks for all 16 digits, since a name such as "1 2 3 4 5 6 7 8" can be read as an ID too.
func isOnlyAnID(name string) bool {
	_, err := olcb.ParseEventID(name)
	return err == nil && len(name) >= 16
}

// stop gives a warning that comes first, however many others there are.
func (r *reader) stop(line int, why string) {
	warning := status.Printable(fmt.Sprintf("%s:%d: %s; the rest of it is not read", r.path, line, why))
	r.warnings = append([]string{warning}, r.warnings...)
}

// parseID also takes the first ID of a range as JMRI's event table writes it, and the marks with
// which a spreadsheet keeps a cell as text.
func parseID(cell string) (olcb.EventID, error) {
	const longest = 64
	id, _, _ := strings.Cut(strings.ReplaceAll(cell[:min(len(cell), longest)], "–", "-"), " - ")
	return olcb.ParseEventID(strings.Trim(id, "'=\" \t\u00a0\u200b"))
}
