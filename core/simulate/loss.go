package simulate

import (
	"math"
	"math/rand/v2"
)

const (
	// Promise is the share of each item's viewings that repair pages are to keep on time
	// under independent losses.
	Promise = 0.99

	// DefaultBurst is the mean length of a burst, in packets, unless another is given.
	DefaultBurst = 10

	// MaxBurst is the longest mean that can be given.
	MaxBurst = 1_000_000

	// falseAlarm bounds the chance that a plan which keeps the promise is said to break it.
	falseAlarm = 0.001
)

// A Loss is the outcome of a replay in which each viewer loses packets of their own.
type Loss struct {
	// Burst is the mean number of packets lost in a row, or 0 if losses are independent.
	Burst float64 `json:"burst_packets,omitempty"`

	// Each viewer wants every item, which makes one viewing of each. OnTime is the share
	// of viewings that miss no deadline, and Late counts the others by item.
	Viewers int     `json:"viewers"`
	OnTime  float64 `json:"on_time_share"`
	Late    []int   `json:"-"`
}

// Worst returns the item with the most late viewings.
func (l *Loss) Worst() (item int) {
	for i, late := range l.Late {
		if late > l.Late[item] {
			item = i
		}
	}
	return item
}

// BreaksPromise reports whether more viewings are late than chance can explain, of any
// one item or of all together. Half of falseAlarm goes to each of those two tests.
func (l *Loss) BreaksPromise() bool {
	items, viewers := float64(len(l.Late)), float64(l.Viewers)
	return chanceOfLate(float64(l.Late[l.Worst()]), viewers) < falseAlarm/2/items ||
		chanceOfLate(math.Round((1-l.OnTime)*viewers*items), viewers*items) < falseAlarm/2
}

// chanceOfLate returns the chance that at least k of n viewings are late if the promise
// is only just kept: the binomial tail. Up to the mean, where that is large, it returns 1.
func chanceOfLate(k, n float64) (chance float64) {
	const risk = 1 - Promise
	if k <= n*risk {
		return 1
	}
	logFactorial := func(x float64) float64 {
		log, _ := math.Lgamma(x + 1)
		return log
	}
	term := math.Exp(logFactorial(n) - logFactorial(k) - logFactorial(n-k) + k*math.Log(risk) + (n-k)*math.Log(Promise))
	for ; chance+term > chance; k++ {
		chance, term = chance+term, term*(n-k)/(k+1)*risk/Promise
	}
	return chance
}

// losses decides which packets each viewer loses, by Gilbert's model: a viewer's link is
// good and delivers all, or bad and loses all, and each spell has a geometric length.
// Packets follow one another slot by slot, and in a slot channel by channel. An idle slot
// counts as a packet, since a fade lasts as long whatever is sent.
type losses struct {
	random    *rand.Rand
	loss      float64
	good, bad spell

	// Each viewer's current or next burst, counted from the next packet.
	bursts []span
	lost   []crowd

	// Each viewer may also have one break of outage slots, counted in the same way.
	outage  int64
	outages []span
}

type span struct{ from, to int64 }

// breaks reports whether viewers have a break. Repair pages serve only a receiver that also
// keeps symbols which come before their file table, so those viewers have one.
func (l *losses) breaks() bool { return l != nil && l.outage > 0 }

// A spell is a geometric length of at least 1. It holds the mean of the exponential that
// gives such a length when it is rounded up.
type spell float64

func newSpell(mean float64) spell { return spell(-1 / math.Log1p(-1/mean)) }

func (s spell) draw(random *rand.Rand) int64 {
	const longest = 1 << 60
	return 1 + int64(min(random.ExpFloat64()*float64(s), longest))
}

// newLosses takes a burst of 0 for independent losses, which are the case in which the
// chance of a loss is the same after a loss as after a delivery.
func newLosses(loss, burst float64, outage int64, viewers int, random *rand.Rand) *losses {
	if burst == 0 {
		burst = 1 / (1 - loss)
	}
	return &losses{
		random: random, loss: loss, good: newSpell(burst * (1 - loss) / loss), bad: newSpell(burst),
		bursts: make([]span, viewers), outage: outage, outages: make([]span, viewers),
	}
}

// begin starts every viewer's link afresh, at a random moment of its life. Early breaks do
// most harm, so the logarithm of a break's moment is spread evenly over a viewing.
func (l *losses) begin(arrivals []int64, slots, channels int64) {
	for i := 0; l != nil && i < len(l.bursts); i++ {
		if l.outage > 0 && i < len(arrivals) {
			from := arrivals[i] + int64(float64(l.outage)*math.Expm1(l.random.Float64()*math.Log1p(float64(slots)/float64(l.outage))))
			l.outages[i] = span{from * channels, (from + l.outage) * channels}
		}
		b := &l.bursts[i]
		if l.loss == 0 {
			b.from = never
			continue
		}
		if b.from = 0; l.random.Float64() >= l.loss {
			b.from = l.good.draw(l.random)
		}
		b.to = b.from + l.bad.draw(l.random)
	}
}

// next returns who loses each of the next packets, or nil if none is lost.
func (l *losses) next(packets int64) []crowd {
	if l == nil {
		return nil
	}
	l.lost = append(l.lost[:0], make([]crowd, packets)...)
	lose := func(viewer int, s span) {
		for i := max(0, s.from); i < min(s.to, packets); i++ {
			l.lost[i] |= 1 << viewer
		}
	}
	for viewer, outage := range l.outages {
		lose(viewer, outage)
		l.outages[viewer] = span{outage.from - packets, outage.to - packets}
	}
	for viewer, b := range l.bursts {
		for b.from < packets {
			if lose(viewer, b); b.to > packets {
				break
			}
			b.from = b.to + l.good.draw(l.random)
			b.to = b.from + l.bad.draw(l.random)
		}
		l.bursts[viewer].from, l.bursts[viewer].to = b.from-packets, b.to-packets
	}
	return l.lost
}
