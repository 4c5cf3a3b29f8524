package receive

import (
	"fmt"
	"hash/maphash"
	"time"

	"github.com/subchan/subchan/core/flute"
)

// An object's symbols are written together, once they are so many bytes or so old. A small
// object is thus whole before it needs a part file at all.
const (
	maxUnsaved = 32 << 10
	saveAfter  = 250 * time.Millisecond
)

// takeTable reads a table from the air, unless the same bytes have been read before.
func (r *Receiver) takeTable(s *session, text []byte) {
	hash := maphash.Bytes(r.seed, text)
	if s.tables[hash] {
		s.packets.Repeated++
		return
	}
	t, err := flute.ParseTable(text)
	if err != nil {
		s.packets.refuse(err)
		return
	}
	r.isDirty = true
	if !s.hasSums() {
		if s.standing == listed && s.contradicts(t) && (r.options.Follow || s.unconfirmed > 0) {
			r.log.Info("The broadcast has changed, though its session (TSI) has not", "tsi", s.tsi)
			r.startOver()
			s = r.addCandidate(s.tsi)
		}
		// Only a heading tells a plain broadcast from a service's item at the same address.
		if (t.Heading != nil || s.standing == listed) && !r.adopt(s) {
			return
		}
	}
	isNew, isRead := r.list(s, t, false)
	if isNew {
		r.saveTable(s, t.Objects[0].TOI, text)
	}
	if len(s.tables) >= flute.TableIDs {
		clear(s.tables)
	}
	if isRead {
		s.tables[hash] = true
	} else {
		s.packets.Refused++
	}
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
func (r *Receiver) list(s *session, t flute.Table, isStored bool) (isNew, isRead bool) {
	if t.Heading != nil && !s.knowsAllItems() {
		isNew = r.addItem(s, *t.Heading, t.Objects[0].TOI, isStored)
	}
	isRead = true
	for _, entry := range t.Objects {
		if s.wantsNothingOf(entry.TOI) {
			continue
		}
		// The sums will show which of two entries is right, but only if each has its turn.
		if o := s.objects[entry.TOI]; s.hasSums() && o != nil && o.entry != nil && *o.entry != entry && o.state == collecting {
			r.forget(s, entry.TOI)
			clear(s.tables)
		}
		if !r.couldHold(s, entry) {
			isRead = false
			continue
		}
		o := r.object(s, entry.TOI)
		if o == nil {
			isRead = false
			continue
		}
		s.setUnconfirmed(o, isStored && !s.hasSums())
		if o.entry == nil {
			isNew = true
			o.entry = &entry
			o.pageSize = t.PageSize
			r.admit(s, entry.TOI)
		}
	}
	return isNew, isRead
}

// addItem reports whether a table's heading is that of a new item.
func (r *Receiver) addItem(s *session, h flute.Heading, first uint32, isStored bool) bool {
	// With no sums, the session and the TOIs stand in for a version.
	it := &item{Heading: h, first: first, version: fmt.Sprint(s.tsi, " ", first, " ", h.Objects), want: r.wantOf(h, h.Lookahead > 0)}
	if it.want == whole {
		it.start = s.start
	}
	if !s.add(it) {
		return false
	}
	if isStored {
		r.resumeViewing(it)
	}
	for toi := it.first; toi < it.end(); toi++ {
		r.admit(s, toi)
	}
	return true
}

func (s *session) setUnconfirmed(o *object, unconfirmed bool) {
	if o.unconfirmed {
		s.unconfirmed--
	}
	o.unconfirmed = unconfirmed
	if unconfirmed {
		s.unconfirmed++
	}
}

// object returns the object of a TOI, which it makes if there is room. There always is
// for one of a known item, whose objects are counted.
func (r *Receiver) object(s *session, toi uint32) *object {
	o := s.objects[toi]
	if o == nil {
		o = &object{part: s.file(toi, ".part")}
		if !r.quota.holdEarly(o, objectCost) && s.itemOf(toi) == nil {
			return nil
		}
		s.objects[toi] = o
	}
	return o
}

// admit starts to count an object's symbols, if it now has its entry and its item.
func (r *Receiver) admit(s *session, toi uint32) {
	o, it := s.objects[toi], s.itemOf(toi)
	switch {
	case o == nil || it == nil:
		return
	case it.want == nothing:
		r.forget(s, toi)
		return
	case o.entry == nil:
		return
	case s.names[s.prefix+o.entry.Name] != nil:
		s.packets.Malformed++
		o.entry = nil
		return
	}
	o.item = it
	s.names[o.name()] = o
	r.quota.releaseEarly(o)
	it.noteStart(o)
	if !it.keeps(o, r.now) {
		r.free(o)
		return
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
	if file := r.earlierCopy(o); file != "" {
		r.reuse(o, file)
	} else {
		r.finish(o)
	}
}

func (r *Receiver) takeSymbol(s *session, p *flute.Packet) {
	if it := s.itemOf(p.TOI); it == nil && s.knowsAllItems() || it != nil && !it.needs(p.TOI, s.objects[p.TOI], r.now) {
		return
	}
	o := r.object(s, p.TOI)
	id := symbolID{p.Block, p.Symbol, p.Repair}
	length := int64(len(p.Data))
	if o == nil {
		s.packets.Refused++
		return
	}
	var block int64
	if o.item != nil {
		var ok bool
		block, ok = o.locate(id, length)
		if !ok {
			s.packets.Malformed++
			return
		}
	}
	held, isHeld := o.symbols[id]
	if o.state != collecting || isHeld && held.length() >= length {
		s.packets.Repeated++
		return
	}
	if isHeld { // the early one was cut short
		s.packets.Malformed++
	}
	if !r.charge(o, max(minSymbolCost, recordHeader+length)) {
		s.packets.Refused++
		return
	}
	r.keepSymbol(o, id, p.Data)
	if o.item != nil {
		o.count(block)
		r.finish(o)
	}
}

func (r *Receiver) keepSymbol(o *object, id symbolID, symbol []byte) {
	if len(r.unsaved) == 0 {
		r.saveAt = r.now.Add(saveAfter)
	}
	if len(o.unsaved) == 0 {
		r.unsaved = append(r.unsaved, o)
	}
	o.unsaved = appendRecord(o.unsaved, id, symbol)
	o.note(id, int64(len(symbol)))
	if len(o.unsaved) >= maxUnsaved {
		r.saveSymbolsOf(o)
	}
}

// saveSymbols writes all the symbols that are only in memory.
func (r *Receiver) saveSymbols() {
	for _, o := range r.unsaved {
		r.saveSymbolsOf(o)
	}
	r.unsaved = nil
}

func (r *Receiver) saveSymbolsOf(o *object) {
	if len(o.unsaved) == 0 || o.state != collecting && r.ctx.Err() == nil {
		return
	}
	records, offset := o.unsaved, o.size-int64(len(o.unsaved))
	o.unsaved = nil
	r.disk.write(func() error { return r.store.writeAt(o.part, records, offset) }, r.unlessFreed(o, nil))
}

// dropSymbols removes an object's symbols, and gives back its quota.
func (r *Receiver) dropSymbols(o *object) {
	if o.size > int64(len(o.unsaved)) {
		r.discard(o.part)
	}
	r.quota.release(o)
	o.symbols = nil
	o.held = nil
	o.unsaved = nil
	o.size = 0
}

// free gives up an object's bytes, but not its entry, so that it can be collected again.
// A file that is to be seen in the folder stays there.
func (r *Receiver) free(o *object) {
	r.dropSymbols(o)
	o.freed++
	if o.item == nil {
		return
	}
	if o.file != "" && o.file != o.name() {
		r.discard(o.file)
	}
	o.setState(collecting)
	o.file = ""
	o.line = ""
	o.short = flute.RepairBlocks(o.entry.Source, o.pageSize).Count
	r.isDirty = true
}

// forget drops all that is known of an object.
func (r *Receiver) forget(s *session, toi uint32) {
	o := s.objects[toi]
	r.free(o)
	if o.item != nil {
		delete(s.names, o.name())
	}
	s.setUnconfirmed(o, false)
	delete(s.objects, toi)
}

// takeAgain has an object received afresh. That begins with its entry, since the entry may be
// what was wrong, and is all that ever comes of an empty file.
func (r *Receiver) takeAgain(o *object) {
	if o.item == nil {
		r.free(o)
		return
	}
	s := o.item.session
	r.forget(s, o.entry.TOI)
	clear(s.tables)
}
