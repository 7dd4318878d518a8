package web

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"

	"lcbgwd/internal/view/events"
)

type eventsHandler struct {
	source    *presenter
	downloads downloads
}

func (h eventsHandler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	query := events.Query{Names: h.source.EventNames(), NodeName: h.source.labelOrName}
	var offset, limit int
	err := parameters{
		{"search", words(&query.Words)}, {"unconsumed", flag(&query.Unconsumed)}, {"offset", count(&offset, 0)}, {"limit", count(&limit, 1)},
		{"producer", nodes(&query.Producers, h.source)}, {"consumer", nodes(&query.Consumers, h.source)},
	}.parse(r)
	if err != nil {
		badRequest(w, err)
		return
	}
	h.downloads.serve(w, r, "application/json", func(body patientWriter) error {
		h.source.Watch()
		list, err := h.source.Events().List(r.Context(), query)
		if err != nil {
			return err
		}
		w.Header().Set("X-Total-Count", strconv.Itoa(list.Len()))
		// The array is written as it is made, since it may come to tens of megabytes.
		out := bufio.NewWriter(body)
		encoder, separator := json.NewEncoder(out), ""
		fmt.Fprint(out, "[")
		for event := range list.Events(r.Context(), offset, limit) {
			fmt.Fprint(out, separator)
			if err := encoder.Encode(event); err != nil {
				return err
			}
			separator = ","
		}
		fmt.Fprint(out, "]\n")
		return cmp.Or(r.Context().Err(), out.Flush())
	})
}
