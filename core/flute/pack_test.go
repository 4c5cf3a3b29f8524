package flute

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/internal/erasure"
	"github.com/subchan/subchan/core/media"
)

// film returns a title of 4-second segments of about a megabyte.
func film(name string, parts int, rng *rand.Rand) media.Item {
	it := media.Item{Name: name, Playlists: []media.Playlist{{Name: "index.m3u8", Text: strings.Repeat("#", 25*parts)}}}
	for range parts {
		extent := media.Extent{File: "film.m4s", Length: 500_000 + rng.Int64N(1_000_000)}
		it.Parts = append(it.Parts, media.Part{Extent: extent, Duration: 4 * time.Second})
	}
	return it
}

func pack(t testing.TB, p Profile, items ...media.Item) []Cargo {
	t.Helper()
	cargo, err := p.Pack(items)
	if err != nil {
		t.Fatal(err)
	}
	return cargo
}

func TestTheDefaultPageIsTheLargestThatFitsTheMTU(t *testing.T) {
	for _, p := range []Profile{{}, {Loss: 0.01}, {Limited: true}, {Loss: 0.01, Limited: true}} {
		p.PageSize = p.DefaultPageSize()
		larger := p
		larger.PageSize++
		if p.PageSize+p.Overhead() > 1500 || larger.PageSize+larger.Overhead() <= 1500 {
			t.Errorf("%+v has an overhead of %d", p, p.Overhead())
		}
	}
}

func TestTablesFitASlotAndReadBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	items := []media.Item{
		film(`Tom & "Jerry" <é> 100%`, 40, rng),
		{Name: "../x", File: "data/.guide?.xml", Size: 300_000_000, Every: time.Second},
		{Name: "News", Duration: 61 * time.Second, Bitrate: 2e6},
		{Name: "news", Size: 188, Every: time.Second},
	}
	items[0].Playlists[0].Text = ""
	for range 60 {
		p := Profile{PageSize: 600 + rng.Int64N(2000), Loss: []float64{0, 0.01, MaxLoss}[rng.IntN(3)], Limited: rng.IntN(2) == 0}
		names := map[string]bool{}
		for _, c := range pack(t, p, items...) {
			for _, table := range c.Tables {
				if table.Heading != nil {
					table.Heading.Due = media.MaxDuration
				}
				packet := Packet{Data: table.AppendXML(nil, math.MaxUint32)}
				if p.Limited {
					packet.Tuning.Tuners = 1
				}
				if size := int64(48 + len(packet.AppendHeader(nil)) + len(packet.Data)); size > p.PageSize+p.Overhead() {
					t.Fatalf("%+v: a table takes %d bytes", p, size)
				}
				table.Pages = 0
				if got, err := ParseTable(packet.Data); err != nil || !reflect.DeepEqual(got, table) {
					t.Fatalf("%s\nreads as %+v, %v", packet.Data, got, err)
				}
				for _, o := range table.Objects {
					names[strings.ToLower(o.Name)] = true
				}
			}
		}
		if len(names) != 41+1+16+1 || !names["_x/guide_.xml"] || !names["news-4/news"] {
			t.Fatalf("the objects are %v", names)
		}
	}
}

func TestAFilmHasEightEntriesInATable(t *testing.T) {
	it := media.Item{Duration: 2 * time.Hour, Bitrate: 2e6}
	tables := pack(t, Profile{PageSize: Profile{}.DefaultPageSize()}, it)[0].Tables
	for i, table := range tables[1 : len(tables)-1] {
		if len(table.Objects) < 8 {
			t.Fatalf("table %d has %d entries", i+2, len(table.Objects))
		}
	}
}

// tail returns the chance of losing more than r of k+r packets, term by term.
func tail(k, r int64, loss float64) float64 {
	var sum float64
	for lost := r + 1; lost <= k+r; lost++ {
		all, _ := math.Lgamma(float64(k + r + 1))
		gone, _ := math.Lgamma(float64(lost + 1))
		kept, _ := math.Lgamma(float64(k + r - lost + 1))
		sum += math.Exp(all - gone - kept + float64(lost)*math.Log(loss) + float64(k+r-lost)*math.Log(1-loss))
	}
	return sum
}

func TestRepairIsTheLeastThatMeetsTheRisk(t *testing.T) {
	for _, k := range []int64{1, 2, 30, 711, maxRepairBlock} {
		for _, loss := range []float64{1e-7, 0.001, 0.01, 0.05, MaxLoss} {
			for _, limit := range []float64{9e-3, 5e-6, 4e-9} {
				r := erasure.Repair(k, loss, limit)
				if tail(k, r, loss) > limit || r > 0 && tail(k, r-1, loss) <= limit {
					t.Errorf("%d symbols at loss %g and risk %g get %d repair symbols", k, loss, limit, r)
				}
			}
		}
	}
}

func TestAViewingSurvivesLoss99TimesIn100(t *testing.T) {
	for _, loss := range []float64{0.001, 0.01, 0.05} {
		p := Profile{PageSize: 1408, Loss: loss}
		file := media.Item{Name: "File", Size: 50_000_000, Every: time.Minute}
		for _, c := range pack(t, p, film("Film", 200, rand.New(rand.NewPCG(1, 2))), file) {
			met := 1.0
			for _, table := range c.Tables {
				met *= 1 - math.Pow(loss, float64(table.Pages))
				for _, o := range table.Objects {
					blocks := RepairBlocks(o.Source, p.PageSize)
					for b := range blocks.Count {
						_, k := blocks.Span(b)
						met *= 1 - tail(k, o.Repair/blocks.Count, loss)
					}
				}
			}
			if met < 0.99 || met > 0.999 {
				t.Errorf("at loss %g, %s is whole with chance %g", loss, c.Tables[0].Heading.Name, met)
			}
		}
	}
}

func TestBlocksCoverEverySymbolOnce(t *testing.T) {
	for symbols := int64(1); symbols < 40; symbols++ {
		for count := int64(1); count <= symbols; count++ {
			b, next := Blocks{symbols, count}, int64(0)
			for block := range count {
				first, length := b.Span(block)
				if first != next || length != arith.CeilDiv(symbols-next, count-block) {
					t.Fatalf("block %d of %+v is %d from %d", block, b, length, first)
				}
				for place := range length {
					if gotBlock, gotPlace := b.Find(next); gotBlock != block || gotPlace != place {
						t.Fatalf("symbol %d of %+v is found at %d, %d", next, b, gotBlock, gotPlace)
					}
					next++
				}
			}
		}
	}
}

func TestPackRefuses(t *testing.T) {
	file := media.Item{Name: "A", Size: 1, Every: time.Second}
	usual := Profile{PageSize: 1432}
	for _, c := range []struct {
		profile Profile
		item    media.Item
		want    string
	}{
		{Profile{PageSize: 188}, file, "too small"},
		{Profile{PageSize: 65500}, file, "too large for a UDP packet; use 65487"},
		{Profile{PageSize: 1408, Loss: 0.6}, file, "loss is 60%"},
		{Profile{PageSize: 1408, Loss: math.NaN()}, file, "loss is NaN"},
		{usual, media.Item{Name: strings.Repeat("n", 1200), File: "a", Size: 1, Every: 1}, "shorter names"},
		{usual, media.Item{Name: "A", Size: math.MaxInt64, Every: 1}, "cannot number"},
		{usual, media.Item{Name: "A", Duration: time.Hour}, `item "A": a title needs`},
		{usual, media.Item{Duration: media.MaxDuration, Bitrate: 1}, "at most 2097152"},
		{usual, media.Item{Parts: []media.Part{{Duration: -1}}}, "part 1"},
		{usual, media.Item{Parts: []media.Part{{}}, Playlists: []media.Playlist{{Name: "../a"}}}, "safely"},
	} {
		if _, err := c.profile.Pack([]media.Item{c.item}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	pack(t, Profile{PageSize: minPageSize, Loss: 0.01}, file)
}

func BenchmarkPack(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	var items []media.Item
	for i := range 100 {
		items = append(items, film(fmt.Sprint("Film ", i), 3600, rng))
	}
	for b.Loop() {
		pack(b, Profile{PageSize: 1408, Loss: 0.01}, items...)
	}
}
