package sdk_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/subchan/subchan/plugins/sdk"
)

// The tests of the host and of the examples cover a plugin at work.

func TestMain(m *testing.M) {
	if os.Args[len(os.Args)-1] == "serve" {
		sdk.Serve(carousel{})
		return
	}
	m.Run()
}

func TestRunByHand(t *testing.T) {
	for program, shown := range map[string]string{"./subchan-strategy-carousel": "./subchan-strategy-carousel", "subchan": "PATH"} {
		cmd := exec.Command(os.Args[0], "serve")
		cmd.Args[0] = program
		out, _ := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != 2 || !strings.HasPrefix(string(out), "carousel: ") ||
			!strings.Contains(string(out), "subchan plugin check "+shown+"\n") {
			t.Errorf("%v:\n%s", cmd.ProcessState, out)
		}
	}
}
