package simulate

// A recording has one bit for each tick's worth of each page.
type recording []uint64

const (
	pagesPerWord = 64 / ticksPerSlot
	wholePage    = 1<<ticksPerSlot - 1
)

func newRecording(pages int64) recording { return make(recording, pages/pagesPerWord+1) }

// add records one part of a page, and reports whether it was new.
func (r recording) add(page, part int64) bool {
	word, bit := &r[page/pagesPerWord], uint64(1)<<(page%pagesPerWord*ticksPerSlot+part)
	isNew := *word&bit == 0
	*word |= bit
	return isNew
}

func (r recording) hasPage(page int64) bool {
	return r[page/pagesPerWord]>>(page%pagesPerWord*ticksPerSlot)&wholePage == wholePage
}
