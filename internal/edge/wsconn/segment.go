package wsconn

import (
	"fmt"
	"net/url"
	"slices"

	"lcbgwd/internal/edge/access"
	"lcbgwd/internal/host/origin"
)

const basePath = "/lcc/hub/"

// Segment is a segment as a tool may ask for it.
type Segment struct {
	Name string
	// Pages lists the origins whose pages may join. If it is empty, the segment serves no WebSocket.
	Pages []string
}

// findSegment finds a segment by its name. For no name it takes the first that serves
// WebSocket or, if none does, the one that the owner would most likely want to.
func findSegment(segments []Segment, name string) (Segment, bool) {
	for _, matches := range []func(Segment) bool{
		func(segment Segment) bool { return segment.Name == name },
		func(segment Segment) bool { return segment.Name+"/" == name },
		func(segment Segment) bool { return name == "" && len(segment.Pages) > 0 },
		func(Segment) bool { return name == "" },
	} {
		if i := slices.IndexFunc(segments, matches); i >= 0 {
			return segments[i], true
		}
	}
	return Segment{}, false
}

// Check returns an error if a page is not written as an origin.
func (s Segment) Check() error {
	for _, text := range s.Pages {
		if _, err := origin.Parse(text); err != nil {
			return err
		}
	}
	return nil
}

// admitsPage reports whether a page may join. A program that is no browser names no page, and may
// join wherever any page may, since it could as well name that one.
func (s Segment) admitsPage(page origin.Origin) bool {
	return slices.ContainsFunc(s.Pages, func(text string) bool {
		// Check has refused any that is bad.
		listed, _ := origin.Parse(text)
		return page == "" || page == listed
	})
}

func (s Segment) adviceFor(request webSocketRequest) string {
	if request.badPage != nil {
		return "It cannot be listed: " + request.badPage.Error() + "."
	}
	page := string(request.page)
	if page == "" {
		page = "http://localhost:8000"
	}
	return fmt.Sprintf("If it is yours, put this line in the section of segment %s, and reload: %s",
		s.Name, access.ListLine("websocket", slices.Concat(s.Pages, []string{page})))
}

// Path returns the path of a segment's WebSocket, or nothing.
func (s Segment) Path() string {
	if len(s.Pages) == 0 {
		return ""
	}
	return basePath + url.PathEscape(s.Name)
}
