package main

import (
	"encoding/json"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// advice matches a piece of advice, with its sentence, its flags and those that it leaves out.
var advice = regexp.MustCompile(`(?m)^(.* would .*?):((?: --\S+ \S+)*)(?: without (.*))?$`)

// An outcome is the figures of a plan that advice can promise.
type outcome struct {
	Wait          float64 `json:"mean_wait_seconds"`
	Bandwidth     float64 `json:"bandwidth_bps"`
	Advice, Notes []string
}

func outcomeOf(t *testing.T, file []byte) (o outcome) {
	t.Helper()
	if err := json.Unmarshal(file, &o); err != nil {
		t.Fatal(err)
	}
	return o
}

// without returns some arguments less a flag and its value.
func without(args []string, flag string) []string {
	short := map[string]string{"--channels": "-c", "--first-window": "-m"}[flag]
	if i := slices.IndexFunc(args, func(arg string) bool { return arg == flag || arg == short }); i >= 0 {
		return slices.Delete(slices.Clone(args), i, i+2)
	}
	return args
}

// followAdvice asks each question that a text advises, and wants what was promised. It returns
// how many there were.
func followAdvice(t *testing.T, args []string, text string) int {
	t.Helper()
	pieces := advice.FindAllStringSubmatch(text, -1)
	for _, piece := range pieces {
		asked, flags := args, strings.Fields(piece[2])
		for _, word := range slices.Concat(flags, strings.Fields(piece[3])) {
			if strings.HasPrefix(word, "--") {
				asked = without(asked, word)
			}
		}
		out, status, stderr := attempt(t, slices.Concat(asked, flags)...)
		if status != 0 {
			t.Errorf("%s\nbut that gives status %d: %s", piece[0], status, stderr)
		} else if got := outcomeOf(t, out); !got.keeps(piece[1]) {
			t.Errorf("%s\nbut that gives %v s on %v bit/s", piece[0], got.Wait, got.Bandwidth)
		}
	}
	return len(pieces)
}

func (o outcome) keeps(promise string) bool {
	if m := regexp.MustCompile(`(?:wait|give|wait of) (\d\S*s)\b`).FindStringSubmatch(promise); m != nil {
		wait, err := time.ParseDuration(m[1])
		return err == nil && o.Wait <= wait.Seconds()
	}
	if m := regexp.MustCompile(`(\S+) (k|M)bit/s would do`).FindStringSubmatch(promise); m != nil {
		rate, err := strconv.ParseFloat(m[1], 64)
		return err == nil && o.Bandwidth <= rate*map[string]float64{"k": 1e3, "M": 1e6}[m[2]]+0.5
	}
	return !strings.Contains(promise, "at once") || o.Wait == 0
}

func TestEveryPieceOfAdviceHolds(t *testing.T) {
	const film = "--duration 10min --bitrate 100kbps "
	list := t.TempDir() + "/list.csv"
	writeFile(t, list, "name,duration,bitrate,size,every\nA,72s,113kbps,,\nB,68s,52kbps,,\nGuide,,,30000,2s\n")
	questions := []string{
		"--duration 10min --bitrate 500kbps --transport flute --receiver-storage 10% --bandwidth 1Mbps",
		film + "--bandwidth 300kbps --max-wait 10s",
		film + "--bandwidth 400kbps --max-wait 12s -m 5",
		film + "--bandwidth 600kbps --max-wait 5s --receiver-bandwidth 130kbps",
		film + "-c 6 --tuners 1 --max-wait 20s --page-size 2000",
		film + "--bandwidth 400kbps --preload 5s",
		film + "--bandwidth 500kbps --receiver-storage 2MB --max-wait 3s",
		film + "--max-wait 30s --transport flute --outage 2s --receiver-storage 20%",
		film + "--bandwidth 500kbps --transport flute --outage 2s --receiver-bandwidth 250kbps",
		"--duration 1h -c 3 --max-wait 10s",
		list + " --bandwidth 100kbps",
		list + " --bandwidth 600kbps --preload 3s",
		list + " --bandwidth 400kbps --max-wait 5s",
		list + " --bandwidth 400kbps --max-wait 10s --service",
	}
	for i, question := range questions {
		if testing.Short() && i%4 != 1 {
			continue
		}
		t.Run(strconv.Itoa(i), func(t *testing.T) {
			t.Parallel()
			args := strings.Fields("plan -s recursive -s fdpb --format json " + question)
			out, status, text := attempt(t, args...)
			if status == 0 {
				text = strings.Join(outcomeOf(t, out).Notes, "\n")
			}
			if followAdvice(t, args, text) == 0 {
				t.Errorf("%s gives no advice: %s", question, text)
			}
		})
	}
}

// Each chain of limits is ever looser. The others stay as they were drawn.
func TestALooserLimitNeverGivesALongerWait(t *testing.T) {
	const tolerance = 1.04      // the search's own aim, and one slot of a wait
	const receiverBandwidth = 1 // among the chains
	chains := [][]string{
		{"--receiver-storage 20%", "--receiver-storage 28%", "--receiver-storage 40%", ""},
		{"--receiver-bandwidth 1500kbps", "--receiver-bandwidth 2500kbps", ""},
		{"--outage 4s", "--outage 1s", ""},
		{"--loss 2%", "--loss 0.5%", ""},
	}
	random, trials := rand.New(rand.NewPCG(7, 1)), 8
	if testing.Short() {
		trials = 1
	}
	for i := range trials {
		question := "plan --duration 30min --bitrate 500kbps --bandwidth 3500kbps --transport flute --receiver-kind subchan -s recursive --format json"
		for j, chain := range chains {
			if j != i%len(chains) {
				question += " " + chain[random.IntN(len(chain))]
			}
		}
		t.Run(strconv.Itoa(i), func(t *testing.T) {
			t.Parallel()
			var tighter float64
			for _, limit := range chains[i%len(chains)] {
				if limit == "" && i%len(chains) == receiverBandwidth && strings.Contains(question, "--receiver-storage") {
					continue // the exception that docs/together.md states
				}
				wait := outcomeOf(t, subchan(t, strings.Fields(question+" "+limit)...)).Wait
				if tighter > 0 && wait > tolerance*tighter {
					t.Errorf("%s %s waits %v s, but a tighter limit only %v", question, limit, wait, tighter)
				}
				tighter = wait
			}
		})
	}
}
