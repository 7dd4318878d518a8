package released

import (
	"cmp"
	"encoding"
	"reflect"
	"slices"
	"strings"
	"testing"

	"lcbgwd/internal/cli/ports"
	"lcbgwd/internal/status"
	"lcbgwd/internal/view/monitor"
)

// replies has a sample of what each route sends. A sample's maps have their keys, since those are
// fields to a reader. TestRecordedRoutes checks that the routes do send these types.
func replies() map[string]reflect.Value {
	return map[string]reflect.Value{
		"/api/status":  reflect.ValueOf(statusWithEverything()),
		"/api/nodes":   reflect.ValueOf([]status.Node{}),
		"/api/events":  reflect.ValueOf([]status.Event{}),
		"/api/monitor": reflect.ValueOf(monitor.Entry{}),
		"/api/history": reflect.ValueOf(monitor.Entry{}),
	}
}

func TestRecordedJSONFields(t *testing.T) {
	found := fieldLines("lcbgwd ports --json $", reflect.ValueOf(ports.Listing{}), "")
	for route, sample := range replies() {
		found = append(found, fieldLines(route+" $", sample, "")...)
	}
	holdToRecord(t, "json.txt", found)
}

// fieldLines has a line with the path and the JSON type of a value, and of all that it may hold.
func fieldLines(path string, value reflect.Value, presence string) []string {
	line := func(jsonType string) []string { return []string{path + " " + jsonType + presence} }
	switch kind := value.Kind(); {
	case kind == reflect.Pointer:
		return fieldLines(path, reflect.Indirect(cmp.Or(value.Elem(), reflect.New(value.Type().Elem()))), presence)
	case value.Type().Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return line("string")
	case kind == reflect.Struct:
		return append(line("object"), structLines(path, value)...)
	case kind == reflect.Map:
		lines := line("object")
		for key, item := range value.Seq2() {
			lines = append(lines, fieldLines(path+"."+key.String(), item, "")...)
		}
		return lines
	case kind == reflect.Slice || kind == reflect.Array:
		item := reflect.Zero(value.Type().Elem())
		if value.Len() > 0 {
			item = value.Index(0)
		}
		return append(line("array"), fieldLines(path+"[]", item, "")...)
	case value.CanInt() || value.CanUint():
		return line("integer")
	case value.CanFloat():
		return line("number")
	default:
		return line(kind.String())
	}
}

func structLines(path string, value reflect.Value) (lines []string) {
	for field, inner := range value.Fields() {
		tag := strings.Split(field.Tag.Get("json"), ",")
		name, options := tag[0], tag[1:]
		presence := ""
		if slices.Contains(options, "omitempty") || slices.Contains(options, "omitzero") {
			presence = optional
		}
		if slices.Contains(options, "string") {
			inner = reflect.ValueOf("")
		}
		switch {
		case field.Anonymous && name == "" && inner.Kind() == reflect.Struct:
			lines = append(lines, structLines(path, inner)...)
		case field.IsExported() && name != "-":
			lines = append(lines, fieldLines(path+"."+cmp.Or(name, field.Name), inner, presence)...)
		}
	}
	return lines
}
