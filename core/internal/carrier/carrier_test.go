package carrier

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/subchan/subchan/core/media"
)

func randomFiles(random *rand.Rand) []media.Item {
	items := make([]media.Item, 1+random.IntN(8))
	for i := range items {
		items[i] = media.Item{Name: string(rune('a' + i)), Size: 1 + random.Int64N(1200), Every: time.Duration(1+random.IntN(20)) * time.Second}
	}
	return items
}

func clockOf(c Carrier, rate int64) Clock {
	return Clock{Slot: media.Video{PageSize: c.PageSize() + c.Overhead(), ChannelRate: rate}, PageBytes: c.PageSize()}
}

// Every kind is held to this, so a new one is tested as soon as it is listed.
func TestEveryKindCarriesAllBytesInTime(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, kind := range Kinds {
		if same, ok := KindOf(kind.Transport, kind.Whole); !ok || !slices.Equal(same.Settings, kind.Settings) {
			t.Errorf("transport %q with whole %v picks another kind", kind.Transport, kind.Whole)
		}
		for range 200 {
			items := randomFiles(random)
			c, err := kind.New(Order{Items: items})
			if err != nil {
				t.Fatal(err)
			}
			clock := clockOf(c, 1_000_000)
			longest := int64(20 + random.IntN(2000))
			var carried, needed float64 // bytes in each slot
			for i := range items {
				d := Delivery{Index: i, Item: &items[i], Clock: clock, Deadline: clock.Period(&items[i])}
				needed += float64(items[i].Size) / float64(d.Deadline)
				for run := range c.Runs(d) {
					if run.Window < 1 || run.Window > d.Deadline*max(1, run.Pages) || !run.TakesTurns && run.Window > d.Deadline {
						t.Fatalf("%T: %+v has the run %+v, but is due in %d slots", c, items[i], run, d.Deadline)
					}
					carried += float64(run.Pages*c.PageSize()) / float64(run.Window)
				}
				d.Cap(longest)
				for run := range c.Runs(d) {
					if run.Window > longest {
						t.Fatalf("%T: %+v has the run %+v under a cap of %d", c, items[i], run, longest)
					}
				}
			}
			if carried < needed*(1-1e-9) {
				t.Fatalf("%T carries %g bytes a slot of %+v, which need %g", c, carried, items, needed)
			}
		}
	}
}

func TestBarePagesOfAPlaylistAreDueWithTheirFirstByte(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for range 100 {
		const pageSize, wait = 100, 7
		var (
			title media.Item
			due   []int64 // of each byte
			start time.Duration
		)
		for range 1 + random.IntN(10) {
			part := media.Part{Extent: media.Extent{Length: 1 + random.Int64N(500)}, Duration: time.Duration(500+random.IntN(3000)) * time.Millisecond}
			title.Parts = append(title.Parts, part)
			due = append(due, slices.Repeat([]int64{wait + int64(start/(100*time.Millisecond))}, int(part.Length))...)
			start += part.Duration
		}
		var want, got []int64
		for page := range slices.Chunk(due, pageSize) {
			want = append(want, page[0])
		}
		c := Bare{Order{PageSize: pageSize}}
		for run := range c.Runs(Delivery{Item: &title, Clock: clockOf(c, 8000), Deadline: wait}) {
			got = append(got, slices.Repeat([]int64{run.Window}, int(run.Pages))...)
		}
		if !slices.Equal(got, want) {
			t.Fatalf("%+v has the windows %v, want %v", title.Parts, got, want)
		}
	}
}

func TestWholeItemsShareAPageButNoByte(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	for range 300 {
		items := randomFiles(random)
		c, err := newWhole(Order{Items: items})
		if err != nil {
			t.Fatal(err)
		}
		pageBytes := c.PageSize() + random.Int64N(2000)
		owners := map[[3]int64]int{} // by host, turn and offset
		for i, at := range c.(*Whole).Places(pageBytes) {
			if at.Offset+items[i].Size > pageBytes {
				t.Fatalf("%+v at %+v is not within %d bytes", items[i], at, pageBytes)
			}
			for n := range at.Copies {
				for offset := range items[i].Size {
					spot := [3]int64{int64(at.Host), at.Turn + n*at.Step, at.Offset + offset}
					if other, isTaken := owners[spot]; isTaken {
						t.Fatalf("items %d and %d of %+v overlap", other, i, items)
					}
					owners[spot] = i
				}
			}
		}
	}
}

func TestABreakTakesNoMoreOfASpreadThanItsAllowance(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	for range 200 {
		window := 16 + random.Int64N(200)
		outage := 1 + random.Int64N(window/2)
		s := NewSpread(outage, window)
		round := window / s.Subchannels
		first, pages := random.Int64N(2*window), 1+random.Int64N(2*window)
		for start := range s.Subchannels * round {
			lost := map[int64]bool{}
			for slot := start; slot < start+outage; slot++ {
				for channel := range 4*window/(s.Subchannels*round) + 1 {
					subchannel := channel*s.Subchannels + slot%s.Subchannels
					if page := subchannel*round + slot/s.Subchannels%round; page >= first && page < first+pages {
						lost[page] = true
					}
				}
			}
			if most := s.allowance(pages, window, outage); int64(len(lost)) > most {
				t.Fatalf("a break of %d takes %d of %d pages with window %d, but %d are allowed for", outage, len(lost), pages, window, most)
			}
		}
	}
}
