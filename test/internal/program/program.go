//go:build (integration || vm) && linux

// Package program runs the daemon and other programs for the integration tests.
package program

import (
	"bytes"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// patience only ends a test that has failed already.
const (
	patience     = 90 * time.Second
	pollInterval = 50 * time.Millisecond
)

// BuildDaemon builds lcbgwd into a directory, and returns its path.
func BuildDaemon(dir string) (string, error) {
	binary := filepath.Join(dir, "lcbgwd")
	if output, err := exec.Command("go", "build", "-buildvcs=false", "-o", binary, "lcbgwd/cmd/lcbgwd").CombinedOutput(); err != nil {
		return "", fmt.Errorf("building the daemon: %w\n%s", err, output)
	}
	return binary, nil
}

// Await waits until check returns nil, and fails with its last error if that never happens.
func Await(t *testing.T, check func() error) {
	t.Helper()
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	deadline := time.Now().Add(patience)
	for err := check(); err != nil; err = check() {
		if (<-ticker.C).After(deadline) {
			t.Fatal(err)
		}
	}
}

// Run runs a command that must succeed, and returns its output.
func Run(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, output)
	}
	return string(output)
}

// Program runs in the background until its test ends.
type Program struct {
	t      *testing.T
	cmd    *exec.Cmd
	output lockedBuffer
	ended  chan struct{}
}

// Start starts a command. If the test fails, its output is logged.
func Start(t *testing.T, cmd *exec.Cmd) *Program {
	t.Helper()
	p := &Program{t: t, cmd: cmd, ended: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &p.output, &p.output
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		defer close(p.ended)
		_ = cmd.Wait() // Stop reports the exit code.
	}()
	t.Cleanup(func() {
		_ = cmd.Process.Kill() // It may have ended already.
		<-p.ended
		if t.Failed() {
			t.Logf("%v:\n%s", cmd, p.Output())
		}
	})
	return p
}

// PID returns the process's ID.
func (p *Program) PID() int { return p.cmd.Process.Pid }

// Output returns both output streams so far.
func (p *Program) Output() string { return p.output.String() }

// AwaitOutput waits for a pattern in the output, and returns the match and its groups.
func (p *Program) AwaitOutput(pattern string) (match []string) {
	p.t.Helper()
	expression := regexp.MustCompile(pattern)
	Await(p.t, func() error {
		ended := p.hasEnded()
		match = expression.FindStringSubmatch(p.Output())
		if match != nil {
			return nil
		}
		if ended {
			p.t.Fatalf("%v ended without printing %q", p.cmd, pattern)
		}
		return fmt.Errorf("%v has not printed %q", p.cmd, pattern)
	})
	return match
}

// WantCount checks how often some text is in the output.
func (p *Program) WantCount(text string, want int) {
	p.t.Helper()
	if got := strings.Count(p.Output(), text); got != want {
		p.t.Errorf("%q was printed %d times, want %d", text, got, want)
	}
}

// Signal sends a signal.
func (p *Program) Signal(signal syscall.Signal) {
	p.t.Helper()
	if err := p.cmd.Process.Signal(signal); err != nil {
		p.t.Fatalf("%v: %v", p.cmd, err)
	}
}

// Stop sends a signal, waits for the end, and returns the exit code.
func (p *Program) Stop(signal syscall.Signal) int {
	p.t.Helper()
	p.Signal(signal)
	Await(p.t, func() error {
		if !p.hasEnded() {
			return fmt.Errorf("%v still runs", p.cmd)
		}
		return nil
	})
	return p.cmd.ProcessState.ExitCode()
}

func (p *Program) hasEnded() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

type lockedBuffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *lockedBuffer) Write(data []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(data)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.String()
}
