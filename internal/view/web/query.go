package web

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"lcbgwd/internal/status"
	"lcbgwd/internal/view/search"
	"lcbgwd/olcb"
)

// parameter takes each value that a request has for one name.
type parameter struct {
	name string
	set  func(name, value string) error
}

type parameters []parameter

func (p parameters) parse(r *http.Request) error {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return fmt.Errorf("the query is malformed: %w", err)
	}
	var names []string
	for _, known := range p {
		names = append(names, known.name)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		i := slices.Index(names, name)
		if i < 0 {
			return fmt.Errorf("unknown parameter %q: %s takes %s", name, r.URL.Path, strings.Join(names, ", "))
		}
		for _, value := range values[name] {
			if err := p[i].set(name, value); err != nil {
				return err
			}
		}
	}
	return nil
}

func badRequest(w http.ResponseWriter, err error) {
	http.Error(w, status.Printable(err.Error()), http.StatusBadRequest)
}

func flag(into *bool) func(name, value string) error {
	return func(name, value string) (err error) {
		*into, err = strconv.ParseBool(value)
		if err != nil {
			return fmt.Errorf("%s is %q and must be true or false", name, value)
		}
		return nil
	}
}

func count(into *int, least int) func(name, value string) error {
	return func(name, value string) (err error) {
		*into, err = strconv.Atoi(value)
		if err != nil || *into < least {
			return fmt.Errorf("%s is %q and must be a whole number from %d up", name, value, least)
		}
		return nil
	}
}

func words(into *search.Words) func(name, value string) error {
	const mostWords = 32
	return func(name, value string) error {
		*into = append(*into, search.Parse(value)...)
		if len(*into) > mostWords {
			return fmt.Errorf("%s has more than %d words", name, mostWords)
		}
		return nil
	}
}

// nodes takes IDs and names.
func nodes(into *[]olcb.NodeID, source Source) func(name, value string) error {
	known := sync.OnceValue(source.Nodes)
	return func(_, value string) error {
		if id, err := olcb.ParseNodeID(value); err == nil {
			*into = append(*into, id)
			return nil
		}
		found, err := status.FindNodes(known(), value)
		*into = slices.Compact(slices.Sorted(slices.Values(append(*into, found...))))
		return err
	}
}

type timeParameter struct{ time.Time }

func (t *timeParameter) set(name, value string) (err error) {
	// A time zone's plus sign that was not escaped arrives as a space.
	t.Time, err = time.Parse(time.RFC3339, strings.ReplaceAll(value, " ", "+"))
	if err != nil {
		return fmt.Errorf("%s is %q and must be a time such as 2030-01-31T19:30:00Z", name, value)
	}
	return nil
}
