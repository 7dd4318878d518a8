package cli

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"lcbgwd/internal/host/httpport"
)

func portOf(address string) string { return address[strings.LastIndexByte(address, ':')+1:] }

func serveJMRI(t *testing.T) string {
	return serve(t, answerText(http.StatusNotFound, "text/html", "<title>Not found | My JMRI Railroad</title>"))
}

func TestTheFilesListenerIsTriedFirst(t *testing.T) {
	const usual = "http://127.0.0.1:12080 http://127.0.0.1:12020"
	for listen, want := range map[string]string{
		"":                  usual,
		":0":                usual,
		":12020":            "http://127.0.0.1:12020 http://127.0.0.1:12080",
		"[::]:8080":         "http://127.0.0.1:8080 " + usual,
		"192.168.1.5:12020": "http://192.168.1.5:12020 " + usual,
		"[::1]:81":          "http://[::1]:81 " + usual,
	} {
		if got := fmt.Sprint(localSearch(listen, httpport.Both)); got != "["+want+"]" {
			t.Errorf("%q: got %s, want %s", listen, got, want)
		}
	}
}

func TestASearchPassesOverOtherServers(t *testing.T) {
	gateway := serveStatus(t, "Yard", 0)
	anyJSON := serve(t, answerText(http.StatusOK, "application/json", "{}"))
	places := onPorts(url.URL{Scheme: "http"}, loopback, portOf(serveJMRI(t)), portOf(anyJSON), portOf(gateway))
	if found, err := places.find(t.Context()); err != nil || found.String() != gateway {
		t.Errorf("got %v, %v", found.base, err)
	}
}

func TestASearchInVainSaysWhatWasAtEachPlace(t *testing.T) {
	jmri, gone := serveJMRI(t), httptest.NewServer(nil)
	gone.Close()
	_, err := localSearch("", []string{portOf(jmri), portOf(gone.URL)}).find(t.Context())
	for _, want := range []string{jmri + " is not an lcbgwd gateway: it looks like JMRI's web server", "no gateway answers at " + gone.URL} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v lacks %q", err, want)
		}
	}
}

func TestAFileWithAFaultStillLeadsToItsGateway(t *testing.T) {
	file := filepath.Join(t.TempDir(), "lcbgwd.toml")
	if err := os.WriteFile(file, []byte("colour = 1\nhttp.listen = "+portOf(serveStatus(t, "Yard", 0))), 0o600); err != nil {
		t.Fatal(err)
	}
	if got := run(t, Status, "--config", file); got.code != 0 || !strings.Contains(got.stdout, "Yard") {
		t.Errorf("got %+v", got)
	}
	if got := run(t, Status, "--config", file+".absent"); got.code != 2 || !strings.Contains(got.stderr, "cannot be read") {
		t.Errorf("got %+v", got)
	}
}
