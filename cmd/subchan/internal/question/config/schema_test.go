package config

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"gopkg.in/yaml.v3"

	"github.com/subchan/subchan/strategies"
)

const examples = "../../../../../configs"

func compileSchema(t *testing.T) *jsonschema.Schema {
	t.Helper()
	schema, err := jsonschema.NewCompiler().Compile(filepath.Join(examples, "subchan.schema.json"))
	if err != nil {
		t.Fatal(err)
	}
	return schema
}

func TestTheSchemaHasTheLoadersKeys(t *testing.T) {
	var keys []string
	for name, property := range compileSchema(t).Properties {
		if len(property.Properties) == 0 {
			keys = append(keys, name)
		}
		for inner := range maps.Keys(property.Properties) {
			keys = append(keys, name+"."+inner)
		}
	}
	if got, want := slices.Sorted(slices.Values(keys)), slices.Sorted(slices.Values(fileKeys())); !slices.Equal(got, want) {
		t.Errorf("the schema has %v\nthe loader has %v", got, want)
	}
}

// Every key and every option of a built-in is tried with values of every kind.
func TestTheSchemaAcceptsWhatTheLoaderDoes(t *testing.T) {
	values := []string{
		`null`, `true`, `0`, `1`, `-1`, `9.5`, `31`, `32`, `1000`, `1001`, `1000001`, `1000000000001`, `""`, `"5"`, `"010"`, `"1_0"`, `"0x1"`,
		`"1..5"`, `"9, 21"`, `"1.."`, `[]`, `[1, "2..3"]`, `[0]`, `{}`, `"yes"`, `"Off"`, `"2h"`, `"1h 30m"`, `"120 min"`, `"2:00:00"`,
		`"1:30"`, `"1,5h"`, `"16 KiB"`, `"16K"`, `"5Mbps"`, `"5 Mbit/s"`, `"5MBps"`,
		`"1/3 s"`, `"20 msec"`, `"2000 bytes/sec"`, `"4000k"`, `"4mbit"`, `"PT1H40M"`, `"P1M"`, `"1%"`, `"0.5 %"`, `"50%"`, `"51%"`,
	}
	words := []string{`"fixed-start"`, `"Fixed_Delay"`, `"max"`, `"paper"`, `"other"`, `"Idle"`, `"flute"`}
	list, err := filepath.Abs(filepath.Join(examples, "catalogue.csv"))
	if err != nil {
		t.Fatal(err)
	}
	var documents []string
	try := func(format string, values []string) {
		for _, value := range values {
			documents = append(documents, fmt.Sprintf(format, value))
		}
	}
	lists := []string{
		`null`, `3`, `"fdpb"`, `"fdpb:search=paper"`, `"fdpb:"`, `["fdpb", {"name": "cycle"}]`, `[{}]`, `[["fdpb"]]`,
		`{"name": "fdpb", "path": "x"}`, `{"name": "fdpb", "options": null}`, `{"name": "forest", "options": {"width": 1}}`,
		`{"name": "fdpb", "sha256": "` + strings.Repeat("a", 64) + `"}`,
	}
	for _, key := range append(fileKeys(), "unknown", "x-anchor", "video.unknown", "plugin_timeout") {
		switch section, inner, dotted := strings.Cut(key, "."); {
		case key == string(Playlist): // the loader also reads the file
		case key == string(Items):
			try(`{"items": %s}`, []string{`[]`, `[{}]`, `[3]`, `{"size": 1}`, `[{"size": 1}]`, `[{"duration": "1h"}]`, `[{"size": 1, "every": "1s", "pid": 0}]`})
			for _, k := range itemKeyNames() {
				for _, others := range []map[string]string{{"size": "1", "every": `"9h"`}, {"duration": `"1s"`, "bitrate": `"1k"`}} {
					item := `{"items": [{`
					for other, value := range others {
						if other != k {
							item += `"` + other + `": ` + value + ", "
						}
					}
					if k != "playlist" && k != "file" && k != "folder" {
						try(item+`"`+k+`": %s}]}`, []string{`null`, `""`, `-1`, `2`, `0.5`, `"1/2"`, `"2h"`, `"4Mbps"`, `"1 kB"`})
					}
				}
			}
		case key == string(ItemsEncoding): // the schema lists no code pages
		case key == string(ItemsSheet): // the loader also reads the file
		case key == string(ItemsColumns):
			try(`{"items": "`+filepath.ToSlash(list)+`", "items_columns": %s}`, []string{`null`, `{}`, `{"name": "name"}`, `{"id": "name"}`, `{"name": ""}`, `["name"]`})
		case key == string(PeriodicOnly):
			try(`{"items": [{"size": 1, "every": "1s"}], "periodic_only": %s}`, values)
		case key == string(Strategies):
			try(`{"strategies": %s}`, lists)
		case key == string(PerChannel):
			try(`{"per_channel": {"2": %s}}`, lists)
			try(`{"per_channel": {%s: "fdpb"}}`, []string{`"0"`, `"one"`})
		case dotted:
			try(`{"`+section+`": {"`+inner+`": %s}}`, slices.Concat(values, words))
		case key == string(Reserve):
			try(`{"service": true, "reserve": %s}`, values)
		default:
			try(`{"`+key+`": %s}`, slices.Concat(values, words))
		}
	}
	for _, builtIn := range strategies.All() {
		d := builtIn.Strategy.Describe()
		for _, o := range d.Options {
			choices := []string{}
			for _, choice := range o.Choices {
				choices = append(choices, `"`+choice+`"`)
			}
			try(`{"strategies": [{"name": "`+d.Name+`", "options": {"`+o.Name+`": %s}}]}`, slices.Concat(values, words, choices))
		}
	}

	schema := compileSchema(t)
	for _, text := range documents {
		document, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
		if err != nil {
			t.Fatal(text, err)
		}
		_, _, loaded := load(t, text, true)
		if valid := schema.Validate(document); (valid == nil) != (loaded == nil) {
			t.Errorf("%s\nthe schema says %v\nthe loader says %v", text, valid, loaded)
		}
	}
}

func TestTheExamplesMatchTheSchema(t *testing.T) {
	schema := compileSchema(t)
	paths, _ := filepath.Glob(filepath.Join(examples, "*.yaml"))
	for _, path := range append(paths, "../../cli/starter.yaml") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		var document any
		if err := yaml.Unmarshal([]byte(strings.ReplaceAll(string(text), " 1:", ` "1":`)), &document); err != nil {
			t.Fatal(err)
		}
		if err := schema.Validate(document); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}
