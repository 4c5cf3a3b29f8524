package send

import (
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
)

// A lineup is what is to be on the air from now on. It never changes.
type lineup struct {
	carriage
	airings []airing
	status  Status
}

// A carriage holds the link and the packet size that all sessions of a programme share.
type carriage struct {
	// bandwidth is the link's. With a directory, packets are spaced to keep within it.
	bandwidth, directoryRate float64
	directory                *directory.Directory // with no entries
	directoryPage            int64

	packetSize int64 // the longest, with its headers
	batchTime  time.Duration
}

// An airing is a session's place and time. Its session is nil while a file cannot be sent.
type airing struct {
	session    *session
	entry      directory.Entry
	start, end instant
}

// packetRate returns about how many packets are sent in a second.
func (l *lineup) packetRate() float64 { return l.bandwidth / 8 / float64(l.packetSize) }

// A merger puts the packets of several feeds on one link. Whenever the link is free, it
// takes the turn that ends first of those that have started. The feeds' rates fit the
// link, so each packet is through by the end of its turn, plus the time of one packet that
// had just begun. A service's plan allows for that.
type merger struct {
	to     link.Address
	lineup *lineup

	feeds     map[uint32]*sessionFeed
	directory directoryFeed

	waiting, started turns // by their starts, and by their ends

	// now is when the link is next free, and a fraction of a nanosecond is kept beside it. change is
	// when the next session starts or ends.
	now, change instant
	part        float64
}

// arrange finds the feeds that are on the air now.
func (m *merger) arrange() {
	was := m.feeds
	m.feeds = map[uint32]*sessionFeed{}
	m.change = never
	m.waiting = m.waiting[:0]
	m.started = m.started[:0]
	var entries []directory.Entry
	for _, a := range m.lineup.airings {
		if m.now >= a.end {
			continue
		}
		if m.now < a.start {
			m.change = min(m.change, a.start)
			entries = append(entries, a.entry)
			continue
		}
		m.change = min(m.change, a.end)
		a.entry.Start = time.Time{}
		entries = append(entries, a.entry)
		if a.session == nil {
			continue
		}
		f := was[a.entry.Session]
		if f == nil || f.group != a.entry.Group {
			f = newSessionFeed(a.session, m.to, a.entry.Group)
			f.skipTo(m.now)
		}
		f.session = a.session
		f.rank = len(m.feeds)
		m.feeds[a.entry.Session] = f
		m.wait(f)
	}
	if m.lineup.directory != nil {
		if m.directory.stream == nil {
			m.directory.stream = newStream(m.to.Of(0, false))
			m.directory.start = m.now
		}
		m.directory.list(m.lineup.carriage, entries)
		m.wait(&m.directory)
	}
}

// skipTo passes over all that is due before a time.
func (m *merger) skipTo(t instant) {
	if t <= m.now {
		return
	}
	m.now = t
	m.change = t
	m.directory.skipTo(t)
	for _, f := range m.feeds {
		f.skipTo(t)
	}
}

func (m *merger) wait(f feed) {
	start, end := f.turn()
	m.waiting.push(turn{start, end, f})
}

// fill packs what leaves before a time, or as much of it as the batch holds.
func (m *merger) fill(b *batch, until instant) {
	for m.now < until && !b.isFull() {
		if m.now >= m.change {
			m.arrange()
		}
		for len(m.waiting) > 0 && m.waiting[0].key <= m.now {
			t := m.waiting.pop()
			t.key = t.end
			m.started.push(t)
		}
		if len(m.started) == 0 {
			m.now = min(m.waiting[0].key, m.change, until)
			m.part = 0
			continue
		}
		f := m.started.pop().feed
		packed := len(b.datagrams)
		f.pack(b, m.now)
		m.wait(f)
		if m.lineup.directory != nil && len(b.datagrams) > packed {
			busy := m.part + 8e9*float64(b.datagrams[packed].WireSize())/m.lineup.bandwidth
			m.now += instant(busy)
			m.part = busy - float64(instant(busy))
		}
	}
	b.until = min(m.now, until)
}
