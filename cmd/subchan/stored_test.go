package main

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/subchan/subchan/core/plan"
)

// The files in testdata/format1 and format2 are as users stored them, and never change.

func TestAConfigOfFormat1StillPlans(t *testing.T) {
	stored, err := os.ReadFile("testdata/format1/plan.json")
	if err != nil {
		t.Fatal(err)
	}
	contains(t, "", decode(t, subchan(t, "plan", "testdata/format1/config.yaml", "--format", "json")), decode(t, stored))
	for name, want := range map[string]string{"playlist.yaml": `"first_window": 5,`, "windows.yaml": `"slot_seconds": 3,`} {
		if got := string(subchan(t, "plan", "testdata/format1/"+name, "--format", "json")); !strings.Contains(got, want) || !strings.Contains(got, `"format": 1,`) {
			t.Errorf("%s gives\n%s", name, got)
		}
	}
}

func TestConfigsOfFormat2StillPlan(t *testing.T) {
	paths, _ := filepath.Glob("testdata/format2/*.yaml")
	if len(paths) != 4 {
		t.Fatal("found", paths)
	}
	for _, path := range paths {
		stored := mustRead(t, strings.TrimSuffix(path, "yaml")+"json")
		// A better search may find other trees, but the question stays the same.
		got, want := decode(t, subchan(t, "plan", path, "--format", "json")).(map[string]any), decode(t, stored).(map[string]any)
		if want["transport"] != nil { // whose pages are now stated
			want["format"] = 3.0
		}
		if filepath.Base(path) == "items.yaml" { // the stored floor lets a title with a max_wait wait less than that
			want["floor_wait_seconds"] = 0.6669685855
		}
		for _, key := range []string{"format", "question", "pages", "bandwidth_bps", "floor_wait_seconds", "video", "windows", "tuners", "transport", "loss"} {
			contains(t, path+"."+key, got[key], want[key])
		}
	}
}

func TestAStoredPlanOpensWhole(t *testing.T) {
	paths, _ := filepath.Glob("testdata/format[1234]/*.json")
	if len(paths) != 11 {
		t.Fatal("found", paths)
	}
	for _, path := range paths {
		stored, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		p, err := plan.Parse(path, stored)
		if err != nil {
			t.Fatal(err)
		}
		again, err := json.Marshal(p)
		if err != nil {
			t.Fatal(err)
		}
		contains(t, path, decode(t, again), decode(t, stored))
		if _, err := p.Evaluate(); err != nil {
			t.Fatal(err)
		}
		if judged, _ := json.Marshal(p); p.Format > 1 { // which pins how its pages are numbered
			contains(t, path, decode(t, judged).(map[string]any)["items"], decode(t, stored).(map[string]any)["items"])
		}
		for _, command := range []string{"verify", "schedule"} {
			subchan(t, command, path)
		}
		subchan(t, "simulate", path, "--viewers", "10")
	}
}

// Its waste is by windows that kept only their first binary digits.
func TestAFilmOfFormat2OnChannelsOfAnotherRateIsValid(t *testing.T) {
	if got := string(subchan(t, "verify", "testdata/format2/rounded/plan.json")); !strings.HasPrefix(got, "Valid") {
		t.Error(got)
	}
}

// Beside each plan in format2/paged, format3 and format4 is the SHA-256 of the schedule that its release gave.
// Their page numbers depend on how many entries fit a file table, on the allowance for a
// join, and on how a minimum gap is dealt.
func TestAStoredPlanKeepsItsSchedule(t *testing.T) {
	paths, _ := filepath.Glob("testdata/format2/paged/*.json")
	stated, _ := filepath.Glob("testdata/format[34]/*.json")
	if paths = append(paths, stated...); len(paths) != 9 {
		t.Fatal("found", paths)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			subchan(t, "verify", path)
			want := strings.TrimSpace(string(mustRead(t, strings.TrimSuffix(path, "json")+"sha256")))
			if got := fmt.Sprintf("%x", sha256.Sum256(subchan(t, "schedule", path, "--slots", "20000", "--format", "csv"))); got != want {
				t.Errorf("the schedule's SHA-256 is %s; want %s", got, want)
			}
		})
	}
}

func decode(t *testing.T, text []byte) (v any) {
	t.Helper()
	if err := json.Unmarshal(text, &v); err != nil {
		t.Fatal(err)
	}
	return v
}

// contains checks that got holds all that want does. It may hold more keys.
func contains(t *testing.T, at string, got, want any) {
	t.Helper()
	switch want := want.(type) {
	case map[string]any:
		object, _ := got.(map[string]any)
		for key, value := range want {
			contains(t, at+"."+key, object[key], value)
		}
	case []any:
		list, _ := got.([]any)
		if len(list) != len(want) {
			t.Fatalf("%s has %d items; want %d", at, len(list), len(want))
		}
		for i, value := range want {
			contains(t, fmt.Sprint(at, "[", i, "]"), list[i], value)
		}
	default:
		if got != want {
			t.Errorf("%s is %v; want %v", at, got, want)
		}
	}
}

func TestEveryExampleIsRun(t *testing.T) {
	script, err := os.ReadFile("testdata/script/examples.txtar")
	paths, _ := filepath.Glob(filepath.Join(root, "configs", "*.yaml"))
	if err != nil || len(paths) == 0 {
		t.Fatal(paths, err)
	}
	for _, path := range paths {
		if !strings.Contains(string(script), "plan $ROOT/configs/"+filepath.Base(path)) {
			t.Errorf("examples.txtar does not plan %s", path)
		}
	}
}
