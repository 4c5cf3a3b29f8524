// Package send puts a plan on the air as FLUTE.
package send

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"os"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"

	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/media"
)

// maxOpenFiles keeps a few films' segments open. Beyond it, they are reopened.
const maxOpenFiles = 1 << 14

// A Broadcast is what a sender needs of a plan.
type Broadcast struct {
	Profile flute.Profile
	Items   []media.Item
	Cargo   []flute.Cargo
	Due     []time.Duration // each item's wait or deadline

	Slot  *big.Rat // in seconds
	Trees []layout.Tree

	// Locate returns a page's item, from 0, and its place in that item, from 1.
	// That place is 0 for an idle slot's page, which is 0.
	Locate func(page int64) (item int, itemPage int64)

	// A limited receiver has so many Tuners, and hears each channel for its Stay, in slots.
	// Tuners is 0 if a receiver takes every channel.
	Tuners int
	Stay   []int64
}

// Bandwidth returns the bits per second of the channels' slots.
func (b Broadcast) Bandwidth() float64 {
	slot, _ := b.Slot.Float64()
	return float64(8*len(b.Trees)) * float64(b.Profile.PageSize+b.Profile.Overhead()) / slot
}

// A Sender is a broadcast whose media have been checked.
type Sender struct {
	Broadcast

	// TSI names the session. It is a hash of the tables, so the same media and promises
	// keep it, and a receiver never mixes other media with them.
	TSI uint32

	// Longest is the latest deadline: a receiver that listens so long has everything.
	Longest time.Duration

	clock  clock
	runs   [][]run // by item
	tables int64
	files  *fileCache

	// Repair symbols are coded once, into a file, since an object's pages are spread
	// over its whole window, and every object is under way at once.
	repairs    *air.Scratch
	repairsEnd int64
}

// A run is the pages of one table, or else of one object.
type run struct {
	first int64 // in its item

	table *flute.Table
	index int64 // among the broadcast's tables

	object   *flute.Object
	body     media.Body
	repairAt int64
}

// New reads the media through, to check them against the plan and to code
// their repair pages. The caller must close the sender.
func New(ctx context.Context, b Broadcast) (*Sender, error) {
	s := &Sender{Broadcast: b, files: newFileCache(maxOpenFiles)}
	if err := s.prepare(ctx); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Close releases the sender's files.
func (s *Sender) Close() {
	s.files.close()
	if s.repairs != nil {
		s.repairs.Remove()
	}
}

func (s *Sender) prepare(ctx context.Context) (err error) {
	if s.clock, err = newClock(s.Slot); err != nil {
		return err
	}
	if s.Profile.Loss > 0 {
		if s.repairs, err = air.NewScratch(os.TempDir()); err != nil {
			return err
		}
	}
	for i, it := range s.Items {
		if err := s.load(ctx, i); err != nil && len(s.Items) > 1 {
			return fmt.Errorf("item %q: %w", it.Name, err)
		} else if err != nil {
			return err
		}
	}
	hash := sha256.New()
	var c air.Coder
	for _, runs := range s.runs {
		for i, r := range runs {
			if r.table != nil {
				hash.Write(r.table.AppendXML(nil, 0))
			} else if err := s.code(ctx, &c, &runs[i]); err != nil {
				return err
			}
		}
	}
	s.TSI = binary.BigEndian.Uint32(hash.Sum(nil)) >> 1 // some tools read it as signed
	return nil
}

// load checks an item's media, and fills in its tables.
func (s *Sender) load(ctx context.Context, item int) error {
	it := s.Items[item]
	bodies := it.Bodies()
	if len(bodies) == 0 {
		return errors.New("there is only a size or a bitrate, and no media to send; plan from a playlist or a file")
	}
	digest, sums, err := it.Checksums(ctx)
	switch {
	case err != nil:
		return err
	case it.Digest != "" && digest != it.Digest:
		return errors.New("the media have changed since the plan was made; plan again")
	}
	var runs []run
	page := int64(1)
	for _, t := range s.Cargo[item].Tables {
		t.Objects = slices.Clone(t.Objects)
		if t.Heading != nil {
			t.Heading = new(*t.Heading)
			t.Heading.Due = s.Due[item]
		}
		runs = append(runs, run{first: page, table: &t, index: s.tables})
		page, s.tables = page+t.Pages, s.tables+1
		for i := range t.Objects {
			o := &t.Objects[i]
			runs = append(runs, run{first: page, object: o, body: bodies[0]})
			o.MD5, sums, bodies = sums[0], sums[1:], bodies[1:]
			page += o.Source + o.Repair
			s.Longest = max(s.Longest, s.Due[item]+o.Start)
		}
	}
	s.runs = append(s.runs, runs)
	return nil
}

// code works out an object's repair symbols.
func (s *Sender) code(ctx context.Context, c *air.Coder, r *run) error {
	o, pageSize := r.object, s.Profile.PageSize
	if o.Repair == 0 {
		return nil
	}
	r.repairAt = s.repairsEnd
	blocks := flute.RepairBlocks(o.Source, pageSize)
	for block := range blocks.Count {
		first, length := blocks.Span(block)
		c.Reset(length, o.Repair/blocks.Count, pageSize)
		for i := range length {
			symbol := c.Symbols[i][:air.SymbolLength(o, first+i, pageSize)]
			if err := s.files.read(symbol, r.body, (first+i)*pageSize); err != nil {
				return err
			}
		}
		if err := errors.Join(ctx.Err(), c.Encode()); err != nil {
			return err
		}
		coded := c.Repair()
		if err := s.repairs.Put(coded, s.repairsEnd); err != nil {
			return err
		}
		s.repairsEnd += int64(len(coded))
	}
	return nil
}
