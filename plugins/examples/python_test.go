package examples_test

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/strategy/conformance"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/plugins/host"
	"github.com/subchan/subchan/plugins/internal/pb"
)

const sqrt = "python/subchan-strategy-sqrt"

// needPython skips a test where Python has no gRPC, except in CI.
func needPython(t *testing.T) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("the Python example needs a Unix socket")
	}
	if out, err := exec.Command("/usr/bin/python3", "-c", "import grpc, google.protobuf").CombinedOutput(); err != nil {
		report := t.Skipf
		if os.Getenv("CI") != "" {
			report = t.Fatalf
		}
		report("/usr/bin/python3 needs python3-grpcio and python3-protobuf: %v\n%s", err, out)
	}
}

func TestPythonExample(t *testing.T) {
	t.Parallel()
	needPython(t)
	p := start(t, "python", "sqrt")
	for _, offset := range []string{"0", "2", "-100", "100"} {
		if err := conformance.Check(t.Context(), p, strategy.Options{"offset": offset}); err != nil {
			t.Errorf("offset %s: %v", offset, err)
		}
	}
	wantTrees(t, p, request(window.Harmonic(9), 1, strategy.Options{"offset": "0"}), "[((1-3) (4-7) (8-12))]")
	wantTrees(t, p, request(window.Harmonic(9), 1, strategy.Options{"offset": "-1"}), "[((1-4) (5-10))]")

	// This list is past gRPC's default limit of 4 MiB.
	windows := []int64{1}
	for i := range int64(1 << 20) {
		windows = append(windows, 1e11+i)
	}
	long := list(t, windows...)
	wantTrees(t, p, request(long, 1, strategy.Options{"offset": "0"}), "[(1)]")

	testExits(t, sqrt)
}

// TestPythonExampleCanBeCopied takes an author's first steps. It is not parallel,
// since another test's fork could hold the new file open, and so keep it from running.
func TestPythonExampleCanBeCopied(t *testing.T) {
	needPython(t)
	dir := filepath.Join(t.TempDir(), "my idea")
	source, err := os.ReadFile(sqrt)
	edited := strings.Replace(string(source), "round(math.sqrt(m))", "2", 1)
	if err := errors.Join(
		err,
		os.CopyFS(dir, os.DirFS("python")),
		os.Remove(filepath.Join(dir, filepath.Base(sqrt))),
		os.WriteFile(filepath.Join(dir, host.Prefix+"halves"), []byte(edited), 0o755),
	); err != nil {
		t.Fatal(err)
	}
	const halves = "[((1-4) (5-10))]"
	req := request(window.Harmonic(9), 1, strategy.Options{"offset": "0"})
	t.Chdir(t.TempDir())
	wantTrees(t, start(t, dir, "halves"), req, halves)

	// A link installs it, with no need to bring the library along.
	if err := os.Symlink(filepath.Join(dir, host.Prefix+"halves"), host.Prefix+"halves"); err != nil {
		t.Fatal(err)
	}
	wantTrees(t, start(t, ".", "halves"), req, halves)
}

// TestPythonContract covers what the example's own strategy leaves unused.
func TestPythonContract(t *testing.T) {
	p := startProbe(t)
	ask := func(ctx context.Context, act string) (strategy.Proposal, error) {
		return p.Propose(ctx, strategy.Request{
			Windows: window.Harmonic(4).Take(3), Channels: 2, Policy: policy.FixedStart,
			Unsynchronized: true, Options: strategy.Options{"act": act}, Effort: strategy.Low,
		})
	}

	description := strategy.Description{
		Name: "probe", Summary: "does as it is told", Policies: []policy.Policy{policy.FixedStart}, MultiChannel: true, Universal: true,
		Options: []strategy.Option{{Name: "act", Summary: "what", Kind: strategy.Choice, Default: "echo", Choices: []string{"echo", "raise"}}},
	}
	if got := p.Describe(); !reflect.DeepEqual(got, description) {
		t.Errorf("got %+v, want %+v", got, description)
	}
	echo := strategy.Proposal{
		Trees: []layout.Tree{layout.Page(1), layout.Page(2)}, Proven: true, Note: "[4, 5, 6] 2 fixed-start True -1", Work: 7,
	}
	if got, err := ask(t.Context(), "echo"); err != nil || !reflect.DeepEqual(got, echo) {
		t.Errorf("got %+v, %v; want %+v", got, err, echo)
	}
	if _, err := ask(t.Context(), "decline"); !reflect.DeepEqual(err, strategy.Decline("not today")) {
		t.Errorf("got %v, want a refusal", err)
	}
	if _, err := ask(t.Context(), "raise"); err == nil || !strings.HasPrefix(err.Error(), "it raised ValueError: oops\n  in propose, ") {
		t.Errorf("got %v, want the exception and its place", err)
	}
	if _, err := ask(t.Context(), "assert"); err == nil || !strings.HasPrefix(err.Error(), "it raised AssertionError\n") {
		t.Errorf("got %v, want the name of an exception that has no text", err)
	}
	if _, err := ask(t.Context(), "break"); err == nil || !strings.Contains(err.Error(), "plugin try --debug") {
		t.Errorf("got %v, want the flag that a debugger needs", err)
	}
	expired, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	if _, err := ask(expired, "echo"); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("past the deadline: got %v", err)
	}
}

func TestPythonRunByHand(t *testing.T) {
	t.Parallel()
	needPython(t)
	cmd := exec.Command(sqrt)
	out, _ := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != 2 || !strings.Contains(string(out), "subchan plugin check "+sqrt) {
		t.Errorf("%v:\n%s", cmd.ProcessState, out)
	}
}

func TestPythonProtocolIsCurrent(t *testing.T) {
	data, err := os.ReadFile("python/subchan_plugin/strategy.binpb")
	if err != nil {
		t.Fatal(err)
	}
	got, want := &descriptorpb.FileDescriptorSet{}, &descriptorpb.FileDescriptorSet{
		File: []*descriptorpb.FileDescriptorProto{protodesc.ToFileDescriptorProto(pb.File_subchan_strategy_v1_strategy_proto)},
	}
	if err := proto.Unmarshal(data, got); err != nil || !proto.Equal(got, want) {
		t.Errorf("strategy.binpb differs from the Go code (%v); run go generate ./plugins/...", err)
	}
}
