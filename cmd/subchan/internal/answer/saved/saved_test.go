package saved

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/suite"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/strategies"
	"github.com/subchan/subchan/strategies/fdpb"
	"github.com/subchan/subchan/strategies/grouped"
)

type inProcess struct{}

func (inProcess) Own(c plan.Contender) plan.Contender { return c }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// save runs a suite, and returns its folder.
func save(t testing.TB, s *suite.Suite) string {
	t.Helper()
	dir := t.TempDir()
	w, err := Create(t.Context(), dir)
	must(t, err)
	defer w.Discard()
	w.Relocate = func([]*media.Item, string) error { return nil }
	s.KeepsPlans = true
	origin := &compare.Origin{Version: "1.2.3", Sums: make([]string, len(s.Runs())), IsFolded: s.Over != nil}
	must(t, w.Begin(Comparison{Suite: s.Name, Questions: len(s.Instances), Runs: s.Runs(), Over: s.Over, Origin: origin}))
	must(t, s.Run(t.Context(), []suite.Worker{inProcess{}, inProcess{}}, func(r *suite.Result) error { return w.Add(r.Name, r.Family, &r.Row) }))
	must(t, w.Commit(t.Context()))
	return dir
}

func check(t testing.TB, dir string) *Verdict {
	t.Helper()
	v, err := Check(t.Context(), dir)
	must(t, err)
	return v
}

func list(channels int, windows ...int64) sizing.Question {
	return sizing.Question{Pages: sizing.Pages{Windows: windows, KeepOrder: true}, Link: sizing.Link{Channels: channels, Fewest: channels == 0}}
}

func film(change func(*sizing.Question)) sizing.Question {
	q := sizing.Question{Video: media.Item{Duration: 10 * time.Minute, Bitrate: 4e6}, Pages: sizing.Pages{Size: 1e6}, Link: sizing.Link{Channels: 3}}
	change(&q)
	return q
}

func tables(every time.Duration) sizing.Question {
	return sizing.Question{Items: []media.Item{{Name: "a", Size: 188, Every: every}, {Name: "b", Size: 900, Every: 3 * time.Second}}, Pages: sizing.Pages{Size: 188}}
}

func suiteOf(contenders []plan.Contender, questions ...sizing.Question) *suite.Suite {
	s := &suite.Suite{Name: "own", Contenders: contenders}
	for i, q := range questions {
		s.Instances = append(s.Instances, suite.Instance{Name: fmt.Sprint("q", i), Family: "all", Question: q})
	}
	return s
}

func readCSV(t *testing.T, dir string) [][]string {
	text, err := os.ReadFile(filepath.Join(dir, rowsFile))
	must(t, err)
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	must(t, err)
	return rows
}

func writeCSV(t *testing.T, dir string, rows [][]string, comma rune) {
	var text bytes.Buffer
	w := csv.NewWriter(&text)
	w.Comma, w.UseCRLF = comma, true
	must(t, w.WriteAll(rows))
	must(t, os.WriteFile(filepath.Join(dir, rowsFile), append([]byte("\ufeff"), text.Bytes()...), 0o600))
}

func TestAChangeToAnyCellNamesItsRow(t *testing.T) {
	s := suiteOf(nil, list(1, 5, 2, 4, 3), list(0, 2, 3, 4, 5), film(func(*sizing.Question) {}), tables(time.Second))
	var (
		runs []plan.Contender
		err  error
	)
	for _, groups := range []string{"1", "2"} {
		runs = append(runs, plan.Contender{Strategy: grouped.New(), Options: map[string]string{"max_groups": groups}, Label: "=a, b:max_groups=" + groups})
	}
	s.Contenders, s.Over, err = compare.Fold(runs, "max_groups")
	must(t, err)
	dir := save(t, s)
	rows := readCSV(t, dir)
	if v := check(t, dir); !v.Valid || v.Rows != 4 || v.Plans != 12 {
		t.Fatalf("got %+v", v)
	}
	for i := 1; i < len(rows); i++ {
		for j, cell := range rows[i] {
			rows[i][j] = cell + "1"
			if n, err := strconv.ParseFloat(cell, 64); err == nil {
				rows[i][j] = fmt.Sprint(n*1.000001 + 1e-7)
			}
			writeCSV(t, dir, rows, ',')
			faults := check(t, dir).Faults
			if len(faults) == 0 || faults[len(faults)-1].Row != i+1 || slices.ContainsFunc(faults, func(f Fault) bool { return f.Row != 0 && f.Row != i+1 }) {
				t.Errorf("row %d has the %s %q for %q: %v", i+1, rows[0][j], rows[i][j], cell, faults)
			}
			rows[i][j] = cell
		}
	}

	// A spreadsheet sorts the rows, and saves them in its own way.
	slices.Reverse(rows[1:])
	for _, row := range rows {
		for j, cell := range row {
			if n, err := strconv.ParseFloat(cell, 64); err == nil {
				row[j] = strings.Replace(fmt.Sprintf("%.10G", n), ".", ",", 1)
			} else if cell == "true" || cell == "false" {
				row[j] = strings.ToUpper(cell)
			}
		}
	}
	writeCSV(t, dir, rows, ';')
	if v := check(t, dir); !v.Valid {
		t.Error(v.Faults)
	}
}

// restate changes a folder's record, as a forger who knows its format would.
func restate(t *testing.T, dir string, change func(*record)) {
	r, err := readRecord(t.Context(), dir)
	must(t, err)
	change(r)
	var text bytes.Buffer
	must(t, render.WriteJSON(&text, r))
	must(t, os.WriteFile(filepath.Join(dir, recordFile), text.Bytes(), 0o600))
}

func TestAPlanForAnEasierQuestionIsFoundOut(t *testing.T) {
	easy := film(func(*sizing.Question) {})
	for want, pair := range map[string][2]sizing.Question{
		"the windows":       {list(1, 2, 4, 8), list(1, 2, 4, 7)},
		"the channels":      {list(2, 2, 4, 8), list(1, 2, 4, 8)},
		"what is asked for": {list(2, 2, 2, 2), list(0, 2, 2, 2)},
		"what is carried":   {tables(2 * time.Second), tables(time.Second)},
		"the pages":         {easy, film(func(q *sizing.Question) { q.Pages.Size *= 2 })},
		"tuners":            {easy, film(func(q *sizing.Question) { q.Receiver.Tuners = 2 })},
		"unsynchronized":    {easy, film(func(q *sizing.Question) { q.Link.Unsynchronized = true })},
		"receiver_storage":  {easy, film(func(q *sizing.Question) { q.Receiver.Storage.Share = 0.2 })},
	} {
		dir := save(t, suiteOf([]plan.Contender{{Strategy: fdpb.New()}}, pair[0]))
		restate(t, dir, func(r *record) { r.Questions[0].Question = sparse(pair[1]) })
		if got := check(t, dir).Fault(); !strings.HasSuffix(got, "they differ in "+want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAQuestionCannotPassForThatOfABuiltInSuite(t *testing.T) {
	instances := suite.BuiltIn("pinwheel")[:2]
	instances[1].Question = list(1, 2, 4)
	v := check(t, save(t, &suite.Suite{Name: "pinwheel", Instances: instances, Contenders: []plan.Contender{{Strategy: fdpb.New()}}}))
	if want := "row 3, fdpb on pinwheel-002: its question is not that of the suite pinwheel"; len(v.Faults) != 1 || v.Fault() != want {
		t.Errorf("got %v", v.Faults)
	}
}

func FuzzRecord(f *testing.F) {
	const stored = "../../../testdata/comparison1"
	text, err := os.ReadFile(filepath.Join(stored, recordFile))
	must(f, err)
	f.Add(text)
	f.Fuzz(func(t *testing.T, text []byte) {
		r, err := parseRecord(text)
		if err != nil {
			return
		}
		rows, err := checker{record: r, dir: stored}.remake(t.Context(), &r.Questions[0])
		if err == nil && len(rows[0].values) != len(r.columns()) {
			t.Errorf("a row has %d values", len(rows[0].values))
		}
	})
}

// BenchmarkCheck gives the time to check the standard suite, over the time to run it.
func BenchmarkCheck(b *testing.B) {
	searches := slices.DeleteFunc(strategies.All(), func(c plan.Contender) bool { return c.Reserve || c.String() == "hhb" })
	start := time.Now()
	dir := save(b, &suite.Suite{Name: suite.Standard, Instances: suite.BuiltIn(suite.Standard), Contenders: searches})
	took := time.Since(start)
	for b.Loop() {
		if v := check(b, dir); !v.Valid {
			b.Fatal(v.Fault())
		}
	}
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/took.Seconds(), "verify/suite")
}
