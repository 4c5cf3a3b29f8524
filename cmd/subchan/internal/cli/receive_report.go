package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/sizing"
)

// A receptionReport is what receive prints at its end.
type receptionReport struct{ receive.Reception }

// Document says how each item came, and what became of the packets.
func (r receptionReport) Document() *render.Document {
	var objects, bytes int64
	for _, a := range r.Items {
		objects += a.Objects
		bytes += a.Bytes
	}
	d := &render.Document{Answer: fmt.Sprintf("On time: %s, %s", digits.Count(objects, "file"), render.Size(float64(bytes)))}
	if fault := r.Fault(); fault != "" {
		d.Answer = render.Capital(fault)
	} else if len(r.Items) == 0 {
		d.Answer = "The broadcast was heard, and nothing of it was asked for"
	}
	switch {
	case len(r.Items) == 1:
		describeArrival(d, r.Items[0])
	case len(r.Items) > 1:
		r.tabulate(d)
	case !r.Heard && r.Elsewhere.IsValid():
		d.Line("The capture has packets to another address, %s.", r.Elsewhere)
		return d
	}
	for _, trouble := range r.Troubles {
		d.Line("At the end, %s.", trouble)
	}
	for _, a := range r.Items {
		if a.Opening > a.Promised {
			d.Line("The preloaded opening of %q was not here yet, and took %s. The wait is that of a receiver which holds it.", a.Name, render.Time(a.Opening))
		}
	}
	if slices.ContainsFunc(r.Items, func(a receive.Arrival) bool { return a.OnDemand }) {
		d.Line("Titles count only as far as players asked for them.")
	}
	d.Line("Packets: %d received, %d lost. Pages rebuilt from repair pages: %d.", r.Received, r.Lost, r.Repaired)
	d.Line("Skipped: %d repeated, %d malformed, %d foreign, %d over the quota.", r.Repeated, r.Malformed, r.Foreign, r.Refused)
	if r.Corrupt > 0 {
		d.Line("A checksum failed %s, and those bytes were discarded.", digits.Count(r.Corrupt, "time"))
	}
	if r.Untrusted > 0 {
		d.Line("A directory was refused %s, as not signed by the trusted key or older than the last.", digits.Count(r.Untrusted, "time"))
	}
	return d
}

func describeArrival(d *render.Document, a receive.Arrival) {
	promised, needed := sizing.Above(a.Promised), sizing.Above(a.Needed)
	switch {
	case a.Title && a.Missing == a.Objects:
		d.Line("The wait is %s.", promised)
	case a.Title && a.Overdue > 0:
		d.Line("After a wait of %s it plays with %s, and stops at a file that is overdue.", promised, digits.Count(a.Stalls, "stall"))
	case a.Title && a.Missing > 0:
		d.Line("The wait is %s. The files that came would play with %s.", promised, digits.Count(a.Stalls, "stall"))
	case a.Title:
		d.Line("After a wait of %s it plays with %s; it could have started after %s.", promised, digits.Count(a.Stalls, "stall"), needed)
	case a.Missing > 0:
		d.Line("It is due within %s.", promised)
	default:
		d.Line("It was due within %s, and took %s.", promised, needed)
	}
}

func (r receptionReport) tabulate(d *render.Document) {
	t := d.Table("item", "files", "missing", "late", "stalls", "promised", "needed")
	for _, a := range r.Items {
		var stalls, needed string
		if a.Title {
			stalls = fmt.Sprint(a.Stalls)
		}
		if a.Missing == 0 {
			needed = sizing.Above(a.Needed)
		}
		t.Row(render.Words(cmp.Or(a.Name, "(no name)")), a.Objects, a.Missing, a.Late, stalls, sizing.Above(a.Promised), needed)
	}
	t.DropEmpty()
}

// WriteJSON writes all the figures.
func (r receptionReport) WriteJSON(w io.Writer) error { return render.WriteJSON(w, r.Reception) }

// WriteCSV writes a row for each item.
func (r receptionReport) WriteCSV(w io.Writer) error {
	records := render.NewRecords(w, render.CSV,
		"name", "title", "objects", "missing", "bytes", "promised_seconds", "needed_seconds", "late", "stalls")
	for _, a := range r.Items {
		if err := records.Write(a.Name, a.Title, a.Objects, a.Missing, a.Bytes, a.Promised, a.Needed, a.Late, a.Stalls); err != nil {
			return err
		}
	}
	return records.Close()
}
