package cli

import (
	"archive/zip"
	"bytes"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"

	"lcbgwd/internal/view/report"
)

func TestAReportGoesToStandardOutputAndItsWordsDoNot(t *testing.T) {
	var archive bytes.Buffer
	files := zip.NewWriter(&archive)
	readme, err := files.Create(report.Readme)
	if err != nil {
		t.Fatal(err)
	}
	_, _ = io.WriteString(readme, "What is in it\n")
	files.Close()
	mux := http.NewServeMux()
	mux.Handle("/api/status", answerText(200, "application/json", `{"node_id":"05.01.01.01.8C.00"}`))
	mux.Handle("/api/report", answerText(200, "application/zip", archive.String()))

	t.Chdir(t.TempDir())
	var stdout, stderr strings.Builder
	code := Report.Execute(t.Context(), []string{"--url", serve(t, mux.ServeHTTP), "--output", "-"}, &stdout, &stderr)
	if code != 0 || stdout.String() != archive.String() || !strings.Contains(stderr.String(), "What is in it") {
		t.Errorf("exit status %d, %q and %q", code, &stdout, &stderr)
	}
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("it also wrote %v", left)
	}
}
