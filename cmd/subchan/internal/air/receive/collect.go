package receive

import (
	"fmt"
	"hash/maphash"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/core/flute"
)

const (
	// earlyShare divides the quota, to give the part for objects that are not yet admitted.
	earlyShare = 4

	// objectCost is the quota that such an object holds beside its symbols, which
	// bounds their number.
	objectCost = 16 << 10

	// minSymbolCost makes a short symbol cost enough of the quota to bound the memory that
	// finds it again.
	minSymbolCost = 512
)

// takeTable reads a table from the air, unless the same bytes have been read before.
func (r *Receiver) takeTable(s *session, text []byte) error {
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
	defer r.review()
	if s == r.own && s.contradicts(t) && (r.options.Follow || s.unconfirmed > 0) {
		r.log.Info("The broadcast has changed, though its session (TSI) has not", "tsi", s.tsi)
		r.startOver()
		return r.takeTable(r.candidate(s.tsi), text)
	}
	// Only a heading tells an ordinary broadcast from a service's item at the same address.
	if s.entry == nil && (t.Heading != nil || s == r.own) {
		if s != r.own && !r.mayChange() {
			r.disown(s)
			return nil
		} else if err := r.adopt(s); err != nil {
			return err
		}
	}
	isNew, isRead, err := r.list(s, t, false)
	if err == nil && isNew {
		err = r.store.put(s.file(t.Objects[0].TOI, ".table"), text)
	}
	if len(s.tables) >= flute.TableIDs {
		clear(s.tables)
	}
	if isRead {
		s.tables[hash] = true
	} else {
		s.packets.Refused++
	}
	return err
}

// contradicts reports whether a table gives a known TOI to other bytes.
func (s *session) contradicts(t flute.Table) bool {
	for _, entry := range t.Objects {
		if o := s.objects[entry.TOI]; o != nil && o.entry != nil && *o.entry != entry {
			return true
		}
	}
	return false
}

// list notes a table's heading and entries. It reports whether any was new, and whether
// there was room for all.
func (r *Receiver) list(s *session, t flute.Table, stored bool) (isNew, isRead bool, err error) {
	if t.Heading != nil && s.entry == nil {
		it := &item{Heading: *t.Heading, first: t.Objects[0].TOI}
		if it.want = r.wantOf(it.Heading, it.Lookahead > 0); it.want == whole {
			it.start = s.start
		}
		if isNew = s.add(it); isNew && stored {
			r.resumeViewing(it)
		}
		for toi := it.first; isNew && err == nil && toi < it.end(); toi++ {
			err = r.admit(s, toi)
		}
	}
	isRead = true
	for _, entry := range t.Objects {
		it := s.itemOf(entry.TOI)
		if err != nil || it == nil && s.entry != nil || it != nil && it.want == nothing {
			continue
		}
		if r.store.quota > 0 && 2*entry.Length > r.store.quota { // once as symbols, and once as a file
			if isRead = false; it != nil {
				r.warn("%.80q is skipped: its %s need twice that of disk, and --quota is %s", entry.Name,
					render.Size(float64(entry.Length)), render.Size(float64(r.store.quota)))
			}
			continue
		}
		o := r.object(s, entry.TOI)
		if o == nil {
			isRead = false
			continue
		}
		if s.setConfirmed(o, !stored); o.entry == nil {
			o.entry, o.pageSize, isNew = &entry, t.PageSize, true
			err = r.admit(s, entry.TOI)
		}
	}
	return isNew, isRead, err
}

func (s *session) setConfirmed(o *object, confirmed bool) {
	if o.unconfirmed {
		s.unconfirmed--
	}
	if o.unconfirmed = !confirmed && s.entry == nil; o.unconfirmed {
		s.unconfirmed++
	}
}

// object returns the object of a TOI, which it makes if there is room. There always is
// for one of a known item, whose objects are counted.
func (r *Receiver) object(s *session, toi uint32) *object {
	o := s.objects[toi]
	if o == nil {
		o = &object{part: s.file(toi, ".part")}
		if !r.holdEarly(o, objectCost) && s.itemOf(toi) == nil {
			return nil
		}
		s.objects[toi] = o
	}
	return o
}

func (r *Receiver) holdEarly(o *object, bytes int64) bool {
	if r.store.quota > 0 && r.early+bytes > r.store.quota/earlyShare {
		return false
	}
	r.early, o.early = r.early+bytes, o.early+bytes
	return true
}

// charge takes bytes from the quota for an object, if there are so many.
func (r *Receiver) charge(o *object, bytes int64) error {
	if r.store.quota > 0 && r.store.used+bytes > r.store.quota {
		return air.Failure{Err: fmt.Errorf("the broadcast needs more than the quota of %s of disk; raise --quota", render.Size(float64(r.store.quota)))}
	}
	r.store.used, o.charged = r.store.used+bytes, o.charged+bytes
	return nil
}

// admit starts to count an object's symbols, if it now has its entry and its item.
func (r *Receiver) admit(s *session, toi uint32) error {
	o, it := s.objects[toi], s.itemOf(toi)
	switch {
	case o == nil || it == nil:
		return nil
	case it.want == nothing:
		r.forget(s, toi)
		return nil
	case o.entry == nil:
		return nil
	case s.names[s.prefix+o.entry.Name] != nil:
		s.packets.Malformed++
		o.entry = nil
		return nil
	}
	s.names[s.prefix+o.entry.Name], o.item = o, it
	r.early, o.early = r.early-o.early, 0
	it.noteStart(o)
	if !it.needs(toi, o, r.now) {
		r.free(o)
		return nil
	}
	o.short = flute.RepairBlocks(o.entry.Source, o.pageSize).Count
	for id, c := range o.symbols {
		if block, ok := o.locate(id, c.length()); ok {
			o.count(block)
		} else {
			s.packets.Malformed++
			delete(o.symbols, id)
		}
	}
	if o.size == 0 && s.stored != nil && r.reuse(o) {
		return nil
	}
	return r.finish(o)
}

func (r *Receiver) takeSymbol(s *session, p *flute.Packet) error {
	if it := s.itemOf(p.TOI); it == nil && s.entry != nil || it != nil && !it.needs(p.TOI, s.objects[p.TOI], r.now) {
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
	}
	cost := max(minSymbolCost, recordHeader+length)
	if o.item == nil && !r.holdEarly(o, cost) {
		s.packets.Refused++
		return nil
	}
	if err := r.charge(o, cost); err != nil && !r.follows() {
		return err
	} else if err != nil { // room may come free
		s.packets.Refused++
		r.warn("%v", err)
		return nil
	}
	r.record = appendRecord(r.record[:0], id, p.Data)
	if err := r.store.writeAt(o.part, r.record, o.size); err != nil {
		return err
	}
	if o.note(id, length); o.item == nil {
		return nil
	}
	o.count(block)
	return r.finish(o)
}

// dropSymbols removes an object's part file.
func (r *Receiver) dropSymbols(o *object) {
	if o.size > 0 {
		r.store.discard(o.part)
	}
	r.early, r.store.used = r.early-o.early, r.store.used-o.charged
	o.symbols, o.held, o.size, o.early, o.charged = nil, nil, 0, 0, 0
}

// free gives up an object's bytes, but not its entry, so that it can be collected again.
// A file that is to be seen in the folder stays there.
func (r *Receiver) free(o *object) {
	r.dropSymbols(o)
	if o.item == nil {
		return
	}
	if staged := o.item.session.file(o.entry.TOI, ""); o.file == staged {
		r.store.discard(staged)
	}
	o.setState(collecting)
	o.file, o.line, o.short = "", "", flute.RepairBlocks(o.entry.Source, o.pageSize).Count
}

// forget drops all that is known of an object.
func (r *Receiver) forget(s *session, toi uint32) {
	o := s.objects[toi]
	if r.free(o); o.item != nil {
		delete(s.names, s.prefix+o.entry.Name)
	}
	s.setConfirmed(o, true)
	delete(s.objects, toi)
}
