package cli

import (
	"context"
	"io"
	"net/http"
	"strings"
	"testing"
)

func serveStream(t *testing.T, wantQuery, lines string) string {
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		if got := r.URL.Path + "?" + r.URL.RawQuery; got != "/api/monitor?"+wantQuery {
			t.Errorf("asked for %s, want the query %s", got, wantQuery)
		}
		answerText(200, "application/x-ndjson", `{"type":"alive"}`+"\n"+lines)(w, r)
	})
}

func TestRawOutputIsACandumpLog(t *testing.T) {
	address := serveStream(t, "raw=true", `{"type":"frame","time":"2023-11-14T22:13:20.000042999Z","segment":"main","header":"195B4123","data":"0102","length":2}
{"type":"missed","missed":7}
{"type":"frame","time":"1970-01-01T00:01:00Z","segment":"the süd staging yard","header":"023","remote":true,"length":2}
{"type":"frame","time":"1970-01-01T00:01:00Z","segment":"main","header":"10700123"}
{"type":"frame","ti`)
	got := run(t, Monitor, "--url", address, "--raw")
	want := `(1700000000.000042) main 195B4123#0102
(0000000060.000000) the_s_d_staging 023#R2
(0000000060.000000) main 10700123#
`
	if got.stdout != want || !strings.Contains(got.stderr, "missed 7 frames") {
		t.Errorf("got %+v, want %s", got, want)
	}
	if got.code != 1 || !strings.Contains(got.stderr, "lost the gateway") {
		t.Errorf("the end of the stream gave %+v", got)
	}
}

func TestDecodedOutput(t *testing.T) {
	const lines = `{"type":"message","segment":"main","source":"A","source_name":"Panel\u001b[2J` + "\u009b\xff" + `","destination":"B","title":"Datagram","detail":"reboot"}
{"type":"of a later version"}
{"type":"missed","missed":7}
`
	args := []string{"--url", serveStream(t, "node=05.01.01.01.8C.01&node=05.01.01.01.8C.02&segment=main", lines),
		"--node", "050101018C01", "--node=050101018C02", "--segment", "main"}
	got := run(t, Monitor, args...)
	words := strings.Join(strings.Fields(got.stdout), " ")
	if !strings.Contains(words, "main Panel\uFFFD[2J\uFFFD\uFFFD -> B Datagram: reboot") ||
		!strings.Contains(words, "missed 7 messages") || strings.Count(got.stdout, "\n") != 2 {
		t.Errorf("got %+v", got)
	}
	want := strings.NewReplacer("\u009b", `\u009b`, "\xff", "\uFFFD").Replace(lines)
	if got := run(t, Monitor, append(args, "--json")...); got.stdout != want {
		t.Errorf("got %q, want %q", got.stdout, want)
	}
}

func TestUnknownSegmentIsAUsageMistake(t *testing.T) {
	address := serve(t, answerText(400, "text/plain", "there is no segment shed\n"))
	if got := run(t, Monitor, "--url", address, "--segment", "shed"); got.code != 2 || !strings.Contains(got.stderr, "no segment shed") {
		t.Errorf("got %+v", got)
	}
}

type interruptingWriter context.CancelFunc

func (interrupt interruptingWriter) Write(text []byte) (int, error) {
	interrupt()
	return len(text), nil
}

func TestInterruptEndsTheMonitorWithSuccess(t *testing.T) {
	address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		answerText(200, "application/x-ndjson", `{"type":"message"}`+"\n")(w, r)
		w.(http.Flusher).Flush()
		<-r.Context().Done()
	})
	ctx, interrupt := context.WithCancel(t.Context())
	if code := Monitor.Execute(ctx, []string{"--url", address}, interruptingWriter(interrupt), io.Discard); code != 0 {
		t.Errorf("exit status %d", code)
	}
}

func TestANodeIsAskedForByItsName(t *testing.T) {
	t.Parallel()
	mux := http.NewServeMux()
	mux.Handle("/api/status", answerText(200, "application/json", `{"node_id":"05.01.01.01.8C.00"}`))
	mux.Handle("/api/nodes", answerText(200, "application/json", `[{"id":"05.01.01.01.8C.01","name":"Yard ladder"},{"id":"05.01.01.01.8C.02","name":"Yard"}]`))
	mux.HandleFunc("/api/monitor", func(w http.ResponseWriter, r *http.Request) {
		answerText(200, "application/x-ndjson", `{"type":"message","title":"`+r.URL.RawQuery+`"}`+"\n")(w, r)
	})
	address := serve(t, mux.ServeHTTP)
	if got := run(t, Monitor, "--node", "yard", "ladder", "--url", address); !strings.HasSuffix(got.stdout, " node=05.01.01.01.8C.01\n") {
		t.Errorf("got %+v", got)
	}
	if got := run(t, Monitor, "--node", "shed", "--url", address); got.code != 2 || !strings.Contains(got.stderr, `no node is named "shed"`) {
		t.Errorf("got %+v", got)
	}
}

func TestAGatewaysQuestionsAreHiddenOnlyInWords(t *testing.T) {
	address := serveStream(t, "", `{"type":"message","title":"Verify node ID","question":"loop check"}`+"\n")
	for option, want := range map[string]string{"--questions=false": "", "--questions": "[gateway's loop check]", "--json": "Verify node ID"} {
		if got := run(t, Monitor, "--url", address, option).stdout; !strings.Contains(got, want) || (want == "") != (got == "") {
			t.Errorf("%s: got %q, want %q", option, got, want)
		}
	}
}
