package suite

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
)

// Published results refer to these instances by name, so none of them ever changes; new
// ones go into a new suite. They are drawn in whole numbers from fixed seeds, and so are
// the same on every machine.
var families = []struct {
	name string
	draw func(generator) []Instance
}{{"constant", constant}, {"pinwheel", pinwheel}, {"variable", variable}, {"carousel", carousel}}

// Standard is the suite of all the families.
const Standard = "standard"

// Names returns those of the built-in suites.
func Names() []string {
	names := []string{Standard}
	for _, f := range families {
		names = append(names, f.name)
	}
	return names
}

// BuiltIn returns the instances of a built-in suite, or nil if there is none of that name.
func BuiltIn(name string) (instances []Instance) {
	for seed, f := range families {
		if name != f.name && name != Standard {
			continue
		}
		for _, in := range f.draw(generator{rand.NewPCG(1, uint64(seed))}) {
			in.Family = f.name
			in.Name = f.name + "-" + in.Name
			instances = append(instances, in)
		}
	}
	return instances
}

// A generator draws from PCG's own stream, which unlike the methods of rand.Rand is a fixed standard.
type generator struct{ *rand.PCG }

func (g generator) between(least, most int64) int64 {
	return least + int64(g.Uint64()%uint64(most-least+1))
}

func (g generator) oneOf(values ...int64) int64 { return values[g.between(0, int64(len(values))-1)] }

// constant asks for the most pages of a video of constant bitrate.
func constant(generator) (instances []Instance) {
	for _, m := range []int64{1, 2, 3, 5, 9, 20, 100} {
		for _, channels := range []int{1, 2, 3, 5} {
			instances = append(instances, Instance{
				Name:     fmt.Sprintf("m%d-c%d", m, channels),
				Question: sizing.Question{Pages: sizing.Pages{FirstWindow: m}, Link: sizing.Link{Channels: channels}},
			})
		}
	}
	return instances
}

// pinwheel asks whether lists of 4 to 24 windows fit one channel. Each band of density is
// above one edge and up to the next. Every list up to 5/6 has a schedule, and above that
// some have none.
func pinwheel(g generator) (instances []Instance) {
	const listsInBand = 20
	edges := []string{"0.75", "0.8", "5/6", "0.88", "0.94", "1"}
	for band := range len(edges) - 1 {
		above, _ := new(big.Rat).SetString(edges[band])
		upTo, _ := new(big.Rat).SetString(edges[band+1])
		for len(instances) < (band+1)*listsInBand {
			pages := 4 + int64(len(instances)%listsInBand)*20/(listsInBand-1)
			windows := make([]int64, pages)
			for i := range windows {
				windows[i] = g.between(max(2, pages/3), 3*pages)
			}
			if isInBand(windows, above, upTo) {
				slices.Sort(windows)
				instances = append(instances, Instance{
					Name: fmt.Sprintf("%03d", len(instances)+1), Band: edges[band] + "-" + edges[band+1],
					Question: sizing.Question{Pages: sizing.Pages{Windows: windows}, Link: sizing.Link{Channels: 1}},
				})
			}
		}
	}
	return instances
}

// isInBand reports, exactly, whether a list's density is above one edge and up to another.
func isInBand(windows []int64, above, upTo *big.Rat) bool {
	const rounding = 1e-9
	var rough float64
	for _, w := range windows {
		rough += 1 / float64(w)
	}
	low, _ := above.Float64()
	high, _ := upTo.Float64()
	if rough < low-rounding || rough > high+rounding { // as most are
		return false
	}
	density := new(big.Rat)
	for _, w := range windows {
		density.Add(density, big.NewRat(1, w))
	}
	return density.Cmp(above) > 0 && density.Cmp(upTo) <= 0
}

// variable asks for the shortest wait of videos whose scenes have from a quarter to twice
// a usual bitrate, on channels of their mean.
func variable(g generator) (instances []Instance) {
	const usualBytesPerSecond = 500_000
	for i := range 8 {
		var (
			video           media.Item
			offset, percent int64
		)
		seconds := g.oneOf(2, 4, 6)
		minutes := g.between(10, 60)
		for segment := range minutes * 60 / seconds {
			if segment == 0 || g.between(1, 8) == 1 { // a new scene
				percent = g.between(25, 200)
			}
			length := seconds * usualBytesPerSecond * percent / 100 * g.between(90, 110) / 100
			video.Parts = append(video.Parts, media.Part{
				Extent: media.Extent{File: "video", Offset: offset, Length: length}, Duration: time.Duration(seconds) * time.Second,
			})
			offset += length
		}
		instances = append(instances, Instance{
			Name:     fmt.Sprintf("%02d", i+1),
			Question: sizing.Question{Video: video, Pages: sizing.Pages{Size: offset / g.between(500, 2000)}, Link: sizing.Link{Channels: 1 + i%4}},
		})
	}
	return instances
}

// carousel asks for the least link that repeats some tables in time, in transport packets.
func carousel(g generator) (instances []Instance) {
	const packet = 188
	for i := range 12 {
		tables := make([]media.Item, 4+3*i)
		for j := range tables {
			tables[j] = media.Item{
				Name: fmt.Sprint("table ", j+1), Size: packet * g.between(1, g.oneOf(1, 1, 4, 16)),
				Every: time.Duration(g.oneOf(100, 250, 400, 500, 1000, 1500, 2000, 5000, 10_000, 30_000)) * time.Millisecond,
			}
		}
		instances = append(instances, Instance{Name: fmt.Sprintf("%02d", i+1), Question: sizing.Question{Items: tables, Pages: sizing.Pages{Size: packet}}})
	}
	return instances
}
