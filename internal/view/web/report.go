package web

import (
	"fmt"
	"net/http"
	"time"

	"lcbgwd/internal/view/events"
	"lcbgwd/internal/view/monitor"
	"lcbgwd/internal/view/report"
)

type reportHandler struct {
	source    *presenter
	history   *monitor.History
	downloads downloads
}

func (h reportHandler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	now := time.Now()
	w.Header().Set("Content-Disposition", fmt.Sprintf("attachment; filename=%q", report.FileName(now)))
	h.downloads.serve(w, r, "application/zip", func(body patientWriter) error {
		h.source.Watch()
		list, err := h.source.Events().List(r.Context(), events.Query{Names: h.source.EventNames()})
		if err != nil {
			return err
		}
		return report.Write(r.Context(), body, report.Contents{
			At: now, Status: h.source.Status(), Nodes: h.source.Nodes(), Settings: h.source.SettingsText(),
			Log: h.source.RecentLog(), Events: list, History: h.history, Glossary: newGlossary(h.source),
		})
	})
}
