package report

import (
	"io"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
)

// WriteCSV writes one row for each run of pages that share a longest gap or, for
// several items, one for each of those.
func (v Verdict) WriteCSV(w io.Writer) error {
	if v.Plan.Service || !v.Paging.IsSingle() {
		return v.View().WriteCSV(w)
	}
	records := render.NewRecords(w, render.CSV, "first_page", "last_page", "channel", "gap", "window")
	for _, g := range v.Report.Gaps {
		if err := records.Write(g.First, g.Last, g.Channel, g.Slots, v.window(g.First)); err != nil {
			return err
		}
	}
	return records.Close()
}

// WriteJSON writes the whole verdict. A cycle is text, for it can have any length.
func (v Verdict) WriteJSON(w io.Writer) error {
	if v.Plan.Service {
		return v.writeService(w)
	}
	type (
		wait struct {
			MaxSlots    float64 `json:"max_wait_slots"`
			MeanSlots   float64 `json:"mean_wait_slots"`
			MaxSeconds  float64 `json:"max_wait_seconds,omitempty"`
			MeanSeconds float64 `json:"mean_wait_seconds,omitempty"`
		}
		channel struct {
			Pages int64              `json:"pages"`
			Depth int                `json:"depth"`
			Once  bool               `json:"one_leaf_per_page"`
			Cycle string             `json:"cycle_slots"`
			Take  *evaluate.Interval `json:"listen,omitempty"`
		}
		item struct {
			Name     string  `json:"name"`
			Pages    int64   `json:"pages"`
			MaxWait  float64 `json:"max_wait_seconds"`
			Deadline any     `json:"deadline_seconds"`
			UsedRate float64 `json:"used_bps"`
		}
		gap struct {
			First   int64 `json:"first_page"`
			Last    int64 `json:"last_page"`
			Channel int   `json:"channel"`
			Slots   int64 `json:"gap"`
			Window  any   `json:"window"`
		}
	)
	p, r := v.Plan, v.Report
	out := struct {
		Valid       bool             `json:"valid"`
		FaultCount  int64            `json:"fault_count"`
		Faults      []evaluate.Fault `json:"faults"`
		Policy      policy.Policy    `json:"policy"`
		FirstWindow int64            `json:"first_window"`
		plan.Figures
		findings
		Cycle    string                 `json:"cycle_slots"`
		Waits    map[policy.Policy]wait `json:"waits"`
		Channels []channel              `json:"channels"`
		Gaps     []gap                  `json:"gaps"`
		Items    []item                 `json:"items,omitempty"`

		// Renumbered is the verdict under the other numbering of windows, where it differs.
		Renumbered *bool `json:"valid_if_renumbered,omitempty"`
	}{
		Valid: v.Fault() == "", findings: findings{v.False, v.Claims}, FaultCount: r.FaultCount, Faults: append([]evaluate.Fault{}, r.Faults...),
		Policy: p.Policy, FirstWindow: p.FirstWindow, Figures: p.Figures,
		Cycle: r.Cycle().String(), Waits: map[policy.Policy]wait{}, Gaps: []gap{},
	}
	if !r.Valid() {
		out.MaxWaitSeconds, out.MeanWaitSeconds = 0, 0
	}
	for _, start := range v.policies() {
		longest, mean := start.Wait(p.FirstWindow)
		out.Waits[start] = wait{longest, mean, longest * p.SlotSeconds, mean * p.SlotSeconds}
	}
	if v.renumbered != nil {
		out.Renumbered = new(v.renumbered.Valid())
	}
	for _, it := range p.Items {
		out.Items = append(out.Items, item{it.Name, it.Pages, it.MaxWaitSeconds, render.OrNil(deadline(it)), it.UsedRate})
	}
	for i, c := range p.Channels {
		out.Channels = append(out.Channels, channel{c.Pages, c.Depth, hasDepth(p, c), r.Channels[i].Cycle().String(), c.Listen})
	}
	for _, g := range r.Gaps {
		out.Gaps = append(out.Gaps, gap{g.First, g.Last, g.Channel, g.Slots, v.window(g.First)})
	}
	return render.WriteJSON(w, out)
}

// findings are what a verdict says of the figures that its plan stated.
type findings struct {
	False  []plan.Figure `json:"false_figures,omitempty"`
	Claims []plan.Figure `json:"claims,omitempty"`
}

// writeService writes the verdict on a service, and its main figures.
func (v Verdict) writeService(w io.Writer) error {
	faults := []string{}
	for _, f := range v.Report.Faults {
		faults = append(faults, f.Message)
	}
	return render.WriteJSON(w, struct {
		Valid  bool     `json:"valid"`
		Faults []string `json:"faults"`
		findings
		Bandwidth int64   `json:"bandwidth_bps"`
		MaxWait   float64 `json:"max_wait_seconds"`
		MeanWait  float64 `json:"mean_wait_seconds"`
		Floor     float64 `json:"floor_wait_seconds,omitempty"`
	}{v.Fault() == "", faults, findings{v.False, v.Claims}, v.Plan.Bandwidth, v.Plan.MaxWaitSeconds, v.Plan.MeanWaitSeconds, v.Plan.FloorWaitSeconds})
}
