package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/subchan/subchan/core/plan"
)

// kindsOfPlan holds a small question for each kind of plan.
var kindsOfPlan = map[string]string{
	"pages":     "-m 9 -c 2 -s recursive -s fdpb",
	"list":      "--windows 2,3,7,50 -c 1 -s recursive",
	"film":      "--duration 100s --bitrate 8kbps --page-size 1000 --bandwidth 30kbps -s recursive --max-wait 20s",
	"tuners":    "--duration 100s --bitrate 8kbps --page-size 1000 -c 4 --receiver-bandwidth 16kbps -s recursive",
	"storage":   "--duration 100s --bitrate 8kbps --page-size 100 -c 4 --receiver-storage 25% --preload 2s -s recursive",
	"missed":    "--duration 100s --page-duration 1s -c 2 --max-wait 2s -s recursive",
	"tables":    "$CONFIGS/tables.yaml -s recursive",
	"whole":     "$CONFIGS/tables.yaml --whole -s recursive",
	"frames":    "testdata/format4/frames.yaml -s recursive",
	"catalogue": "$CONFIGS/mixed.yaml --page-size 1316 -s recursive",
	"flute":     "$CONFIGS/broadcast.yaml --loss 1% --outage 200ms -s recursive",
	"limited":   "$CONFIGS/broadcast.yaml --outage 1s --bandwidth 400kbps --receiver-bandwidth 200kbps --receiver-storage 75% --page-size 576",
	"service":   "$CONFIGS/service.yaml --loss 1% --receiver-bandwidth 300kbps --receiver-storage 95% -s recursive",
	"outage":    "$CONFIGS/service.yaml --outage 200ms --receiver-kind subchan -s recursive",
}

// Each field of each kind of plan is changed in turn. Some change must alter the verdict,
// unless the manual lists the field as a remark.
func TestEveryFieldOfAPlanIsJudgedOrIsARemark(t *testing.T) {
	remarks := listedRemarks(t)
	for kind, question := range kindsOfPlan {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			decoder := json.NewDecoder(bytes.NewReader(planFile(t, question)))
			decoder.UseNumber()
			var file any
			if err := decoder.Decode(&file); err != nil {
				t.Fatal(err)
			}
			honest := verdictOn(file)
			if !strings.HasPrefix(honest, "valid") {
				t.Fatal(honest)
			}
			isJudged := map[string]bool{}
			eachField(file, "", func(path string, value any, set func(any)) {
				if isJudged[path] || remarks.MatchString(path) {
					return
				}
				isJudged[path] = slices.ContainsFunc(changesOf(value), func(other any) bool {
					set(other)
					defer set(value)
					return verdictOn(file) != honest
				})
			})
			for _, path := range slices.Sorted(maps.Keys(isJudged)) {
				if !isJudged[path] {
					t.Errorf("%s can be changed at will", path)
				}
			}
		})
	}
}

// planFile returns the plan for a question, whether or not it meets its goal.
func planFile(t *testing.T, question string) []byte {
	args := strings.Fields(strings.ReplaceAll("plan --format json "+question, "$CONFIGS", filepath.Join(root, "configs")))
	out, status, stderr := attempt(t, args...)
	if status > 1 {
		t.Fatal(stderr)
	}
	return out
}

// listedRemarks returns what matches the paths of the fields that the manual calls remarks.
func listedRemarks(t *testing.T) *regexp.Regexp {
	_, section, _ := strings.Cut(string(mustRead(t, filepath.Join(root, "docs", "plan-file.md"))), "## Remarks")
	var fields []string
	for _, row := range regexp.MustCompile(`(?m)^\| (.*?) \|`).FindAllStringSubmatch(section, -1) {
		for _, field := range regexp.MustCompile("`(.*?)`").FindAllStringSubmatch(row[1], -1) {
			fields = append(fields, regexp.QuoteMeta(field[1]))
		}
	}
	return regexp.MustCompile(`^(\.items\[\]\.plan)?\.(` + strings.Join(fields, "|") + `)($|[.\[])`)
}

// eachField visits the numbers, texts and switches of a JSON value. Of a long list it visits the
// first few.
func eachField(value any, path string, visit func(path string, value any, set func(any))) {
	descend := func(child any, path string, set func(any)) {
		switch child.(type) {
		case map[string]any, []any:
			eachField(child, path, visit)
		default:
			visit(path, child, set)
		}
	}
	switch v := value.(type) {
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			descend(v[key], path+"."+key, func(other any) { v[key] = other })
		}
	case []any:
		for i := range min(len(v), 4) {
			descend(v[i], path+"[]", func(other any) { v[i] = other })
		}
	}
}

func changesOf(value any) []any {
	switch v := value.(type) {
	case bool:
		return []any{!v}
	case string:
		return []any{v + "x"}
	case json.Number:
		if n, err := v.Int64(); err == nil {
			return []any{2*n + 1, n / 2, n / 100, 100 * n}
		}
		x, _ := v.Float64()
		return []any{x / 2, 2 * x, 10 * x}
	}
	return nil
}

func verdictOn(file any) string {
	text, _ := json.Marshal(file)
	p, err := plan.Parse("plan.json", text)
	if err != nil {
		return err.Error()
	}
	v, err := p.Judge()
	switch {
	case err != nil:
		return err.Error()
	case v.Fault() != "":
		return v.Fault()
	}
	return fmt.Sprint("valid ", v.Claims)
}
