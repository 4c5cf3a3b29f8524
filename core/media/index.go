package media

import (
	"cmp"
	"slices"
)

// An Index finds the bytes of a video's pages.
type Index struct {
	parts    []Part
	ends     []int64 // where each part ends, in the video's bytes
	pageSize int64
	section  int64 // the bytes after which a page ends early, or 0
}

// Index returns an index of the video's pages.
func (v Video) Index() Index {
	x := Index{parts: v.Parts, ends: make([]int64, len(v.Parts)), pageSize: v.PageBytes()}
	var end int64
	for i, p := range v.Parts {
		end += p.Length
		x.ends[i] = end
	}
	return x
}

// Index returns an index of the item's pages, if those are of some size.
func (it Item) Index(pageSize int64) Index {
	v := Video{Parts: it.Parts, PageSize: pageSize}
	for _, file := range it.Extents() {
		if file.Length > 0 {
			v.Parts = append(v.Parts, Part{Extent: file})
		}
	}
	x := v.Index()
	x.section = it.Section
	return x
}

// Page returns the extents that make up a page, in order: several if the page
// crosses from one file into another, and none if there is no such page.
func (x Index) Page(page int64) []Extent {
	if page < 1 || x.pageSize == 0 || page > MaxBytes/min(x.pageSize, cmp.Or(x.section, MaxBytes))+1 {
		return nil
	}
	var extents []Extent
	at, stop := (page-1)*x.pageSize, page*x.pageSize
	if each := (x.section + x.pageSize - 1) / x.pageSize; each > 0 {
		start := (page - 1) / each * x.section
		at = start + (page-1)%each*x.pageSize
		stop = min(at+x.pageSize, start+x.section)
	}
	for i, _ := slices.BinarySearch(x.ends, at+1); i < len(x.parts) && at < stop; i++ {
		p := x.parts[i]
		e := Extent{File: p.File, Offset: p.Offset + p.Length - (x.ends[i] - at), Length: min(stop, x.ends[i]) - at}
		at += e.Length
		if n := len(extents) - 1; n >= 0 && extents[n].File == e.File && extents[n].Offset+extents[n].Length == e.Offset {
			extents[n].Length += e.Length
		} else {
			extents = append(extents, e)
		}
	}
	return extents
}
