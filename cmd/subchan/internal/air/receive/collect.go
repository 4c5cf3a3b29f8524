package receive

import (
	"errors"
	"hash/maphash"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/core/flute"
)

const (
	// earlyShare divides the quota, to give the part for objects that are not yet admitted.
	earlyShare = 4

	// objectCost is the quota that such an object holds beside its symbols, which
	// bounds their number.
	objectCost = 16 << 10
)

// takeTable reads a table, unless the same bytes have been read before.
func (r *Receiver) takeTable(s *session, at time.Time, text []byte) error {
	hash := maphash.Bytes(r.seed, text)
	if s.tables[hash] {
		s.packets.Repeated++
		return nil
	}
	t, err := flute.ParseTable(text)
	if err != nil {
		s.packets.refuse(err)
		return nil
	}
	r.adopt(s)
	defer r.review()
	if t.Heading != nil {
		it := &item{Heading: *t.Heading, first: t.Objects[0].TOI, wanted: r.options.Item == "" || r.options.Item == t.Heading.Name}
		if s.add(it) {
			for toi := it.first; toi < it.end(); toi++ {
				if err := r.admit(s, toi, at); err != nil {
					return err
				}
			}
		}
	}
	read := true
	for _, entry := range t.Objects {
		if it := s.itemOf(entry.TOI); it != nil && !it.wanted {
			continue
		}
		if 2*entry.Length > r.spool.quota { // once in the buffer, and once as a file
			if s.itemOf(entry.TOI) != nil {
				r.warn("%.80q is skipped: its %s need twice that of disk, and --quota is %s", entry.Name,
					render.Size(float64(entry.Length)), render.Size(float64(r.spool.quota)))
			}
			read = false
		} else if o := r.object(s, entry.TOI); o == nil {
			read = false
		} else if o.entry == nil {
			o.entry, o.pageSize = &entry, t.PageSize
			if err := r.admit(s, entry.TOI, at); err != nil {
				return err
			}
		}
	}
	if !read {
		s.packets.Refused++
		return nil
	}
	if len(s.tables) >= flute.TableIDs {
		clear(s.tables)
	}
	s.tables[hash] = true
	return nil
}

// object returns the object of a TOI, which it makes if there is room. There always is
// for one of a known item, whose objects are counted.
func (r *Receiver) object(s *session, toi uint32) *object {
	o := s.objects[toi]
	if o == nil {
		o = &object{symbols: map[symbolID]cell{}}
		if !r.holdEarly(o, objectCost) && s.itemOf(toi) == nil {
			return nil
		}
		s.objects[toi] = o
	}
	return o
}

func (r *Receiver) holdEarly(o *object, bytes int64) bool {
	if r.early+bytes > r.spool.quota/earlyShare {
		return false
	}
	r.early, o.early = r.early+bytes, o.early+bytes
	return true
}

// admit starts to count an object's symbols, if it now has its entry and its item.
func (r *Receiver) admit(s *session, toi uint32, at time.Time) error {
	o, it := s.objects[toi], s.itemOf(toi)
	switch {
	case o == nil || it == nil:
		return nil
	case !it.wanted:
		r.forget(s, toi)
		return nil
	case o.entry == nil:
		return nil
	case s.names[o.entry.Name] != nil:
		s.packets.Malformed++
		o.entry = nil
		return nil
	}
	s.names[o.entry.Name], o.item = o, it
	r.early, o.early = r.early-o.early, 0
	o.held, o.short = map[int64]int64{}, flute.RepairBlocks(o.entry.Source, o.pageSize).Count
	for id, c := range o.symbols {
		if block, ok := o.locate(id, c.length()); ok {
			o.count(block)
		} else {
			s.packets.Malformed++
			r.spool.release(c)
			delete(o.symbols, id)
		}
	}
	return r.finish(s, o, at)
}

func (r *Receiver) takeSymbol(s *session, at time.Time, p *flute.Packet) error {
	if it := s.itemOf(p.TOI); it != nil && !it.wanted {
		return nil
	}
	o, id, length := r.object(s, p.TOI), symbolID{p.Block, p.Symbol, p.Repair}, int64(len(p.Data))
	if o == nil {
		s.packets.Refused++
		return nil
	}
	var block int64
	if o.item != nil {
		var ok bool
		if block, ok = o.locate(id, length); !ok {
			s.packets.Malformed++
			return nil
		}
	}
	if held, ok := o.symbols[id]; o.state != collecting || ok && held.length() >= length {
		s.packets.Repeated++
		return nil
	} else if ok { // the early one was cut short
		s.packets.Malformed++
		r.spool.release(held)
		delete(o.symbols, id)
	}
	if o.item == nil && !r.holdEarly(o, cellSize(length)) {
		s.packets.Refused++
		return nil
	}
	c, err := r.spool.put(p.Data)
	if err != nil {
		return err
	}
	if o.symbols[id] = c; o.item == nil {
		return nil
	}
	o.count(block)
	return r.finish(s, o, at)
}

// finish has an object delivered, if it has enough symbols.
func (r *Receiver) finish(s *session, o *object, at time.Time) error {
	if o.short > 0 {
		return nil
	}
	o.state, o.whole = assembling, at
	if err := r.spool.charge(o.entry.Length); err != nil {
		return err
	}
	r.run(func() {
		r.coding.Lock()
		rebuilt, err := o.deliver(r.ctx, r.dir, &r.spool, &r.coder)
		r.coding.Unlock()

		r.mu.Lock()
		defer r.mu.Unlock()
		switch {
		case errors.Is(err, errChecksum):
			// Any of its symbols may be at fault, or its entry. All of them will come again.
			r.warn("the checksum of %.80q failed, so it is being received again", o.entry.Name)
			s.packets.Corrupt++
			_ = r.spool.charge(-o.entry.Length)
			r.forget(s, o.entry.TOI)
			clear(s.tables)
		case err != nil:
			r.end(err)
		default:
			r.empty(o)
			o.state, o.item.delivered, s.delivered = delivered, o.item.delivered+1, s.delivered+1
			s.packets.Repaired += rebuilt
			r.review()
		}
	})
	return nil
}

// empty releases an object's symbols.
func (r *Receiver) empty(o *object) {
	for _, c := range o.symbols {
		r.spool.release(c)
	}
	r.early -= o.early
	o.symbols, o.held, o.early = nil, nil, 0
}

// forget drops all that is known of an object.
func (r *Receiver) forget(s *session, toi uint32) {
	o := s.objects[toi]
	if r.empty(o); o.item != nil {
		delete(s.names, o.entry.Name)
	}
	delete(s.objects, toi)
}
