package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const (
	testVersion = "1.2.3-test"
	// patience ends a test that hangs; no test that passes waits for it.
	patience = 2 * time.Minute
)

var binary string

func TestMain(m *testing.M) {
	directory, err := os.MkdirTemp("", "lcbgwd")
	if err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
	binary = filepath.Join(directory, "lcbgwd.exe")
	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-X main.version="+testVersion, "-o", binary, ".")
	status := 1
	if output, err := build.CombinedOutput(); err != nil {
		fmt.Printf("go build: %v\n%s", err, output)
	} else {
		status = m.Run()
	}
	os.RemoveAll(directory)
	os.Exit(status)
}

// command runs the real binary, under the emulator that LCBGWD_TEST_EXEC names if there is one.
func command(t testing.TB, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	words := append(append(strings.Fields(os.Getenv("LCBGWD_TEST_EXEC")), binary), args...)
	return exec.CommandContext(ctx, words[0], words[1:]...)
}

type outcome struct {
	status         int
	stdout, stderr string
}

func runToEnd(t testing.TB, args ...string) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := command(t, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// expectRefusal checks for the exit status and a single line, on standard error.
func (o outcome) expectRefusal(t testing.TB, status int, parts ...string) {
	t.Helper()
	if o.status != status || o.stdout != "" || strings.Count(o.stderr, "\n") != 1 {
		t.Errorf("got %+v, want status %d and one line on standard error", o, status)
	}
	for _, part := range parts {
		if !strings.Contains(o.stderr, part) {
			t.Errorf("%q lacks %q", o.stderr, part)
		}
	}
}

func writeFile(t testing.TB, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func configFile(t testing.TB, text string) string {
	t.Helper()
	return writeFile(t, filepath.Join(t.TempDir(), "lcbgwd.toml"), text)
}

type process struct {
	*exec.Cmd
	t      testing.TB
	stderr *os.File
	lines  *bufio.Scanner
}

func launch(t testing.TB, cmd *exec.Cmd) process {
	t.Helper()
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer writer.Close()
	cmd.Stderr = writer
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = cmd.Wait() // The test's context has killed it, unless it had ended.
		reader.Close()
	})
	return process{Cmd: cmd, t: t, stderr: reader, lines: bufio.NewScanner(reader)}
}

func (p process) awaitLog(part string) string {
	p.t.Helper()
	for p.lines.Scan() {
		p.t.Log(p.lines.Text())
		if strings.Contains(p.lines.Text(), part) {
			return p.lines.Text()
		}
	}
	p.t.Fatalf("the log ended without %q", part)
	return ""
}

func (p process) signal(signal os.Signal) {
	p.t.Helper()
	if err := p.Process.Signal(signal); err != nil {
		p.t.Fatal(err)
	}
}

func (p process) expectCleanExit() {
	p.t.Helper()
	if err := p.Wait(); err != nil {
		p.t.Errorf("want exit status 0, got %v", err)
	}
}
