package web

import (
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/status"
	"lcbgwd/internal/view/monitor"
)

func jsonNames(t reflect.Type) (names []string) {
	switch {
	case t.Kind() == reflect.Slice || t.Kind() == reflect.Pointer:
		return jsonNames(t.Elem())
	case t.Kind() != reflect.Struct || t == reflect.TypeFor[time.Time]():
		return nil
	}
	for field := range t.Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "-" {
			names = append(append(names, name), jsonNames(field.Type)...)
		}
	}
	return names
}

func TestManualHasEveryJSONField(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/api.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, reply := range []reflect.Type{reflect.TypeFor[status.Status](), reflect.TypeFor[status.Node](), reflect.TypeFor[status.Event](), reflect.TypeFor[monitor.Entry]()} {
		for _, name := range jsonNames(reply) {
			if !strings.Contains(string(manual), "`"+name+"`") {
				t.Errorf("docs/api.md lacks the field %q of %s", name, reply)
			}
		}
	}
}
