package report

import (
	"io"
	"math"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/simulate"
)

// A seenItem is one item of a replay, in real units. What does not apply is left out.
type seenItem struct {
	Name        string   `json:"name"`
	Late        int      `json:"late"`
	Deadline    float64  `json:"deadline_seconds,omitempty"`
	MaxWait     float64  `json:"max_wait_seconds,omitempty"`
	LongestGap  float64  `json:"longest_gap_seconds,omitempty"`
	ShortestGap *float64 `json:"shortest_gap_seconds,omitempty"`
	PeakBuffer  float64  `json:"peak_buffer_bytes,omitempty"`
	UsedRate    float64  `json:"used_bps"`
	Share       float64  `json:"share"`
	Random      *float64 `json:"random_on_time_share,omitempty"`
	Bursty      *float64 `json:"bursty_on_time_share,omitempty"`
	Broken      *float64 `json:"outage_on_time_share,omitempty"`
}

func (r *Replay) seenItem(i int) seenItem {
	seen := r.Result.Items[i]
	it := seenItem{
		Late: seen.Late, MaxWait: r.seconds(seen.MaxWait), LongestGap: r.seconds(float64(seen.LongestGap)),
		PeakBuffer: math.Ceil(seen.PeakBuffer * r.plan.PageBytes()),
	}
	if len(r.plan.Items) > 0 {
		planned := r.plan.Items[i]
		it.Name, it.Deadline, it.UsedRate, it.Share = planned.Name, deadline(planned), planned.UsedRate, render.Tidy(r.share(i))
		if planned.MinGap > 0 {
			it.ShortestGap = new(r.seconds(float64(seen.ShortestGap)))
		}
	}
	if r.Result.Random != nil {
		it.Random, it.Bursty = new(onTime(r.Result.Random, i)), new(onTime(r.Result.Bursty, i))
	}
	if r.Result.Broken != nil {
		it.Broken = new(onTime(r.Result.Broken, i))
	}
	return it
}

// WriteJSON writes the result with its figures in real units too.
func (r *Replay) WriteJSON(w io.Writer) error {
	seen, items := r.Result, make([]seenItem, len(r.plan.Items))
	for i := range items {
		items[i] = r.seenItem(i)
	}
	return render.WriteJSON(w, struct {
		*simulate.Result
		Sampled           bool       `json:"sampled"`
		Seed              uint64     `json:"seed"`
		MaxWaitSeconds    float64    `json:"max_wait_seconds,omitempty"`
		MeanWaitSeconds   float64    `json:"mean_wait_seconds,omitempty"`
		PeakBufferBytes   float64    `json:"peak_buffer_bytes,omitempty"`
		PeakBufferShare   float64    `json:"peak_buffer_share"`
		PeakRate          float64    `json:"peak_bps,omitempty"`
		ReceiverBandwidth int64      `json:"receiver_bandwidth_bps,omitempty"`
		Loss              float64    `json:"loss,omitempty"`
		Fault             string     `json:"fault,omitempty"`
		Items             []seenItem `json:"items,omitempty"`
	}{
		seen, seen.Cycle == 0, r.Options.Seed, r.seconds(seen.MaxWait), r.seconds(seen.MeanWait), math.Ceil(seen.PeakBuffer * r.plan.PageBytes()),
		r.bufferShare(seen.BufferItem), r.peakRate(), r.bandwidth, r.Options.Loss, r.Fault(), items,
	})
}

// WriteCSV writes one row for each item, which for a single video is the whole result.
func (r *Replay) WriteCSV(w io.Writer) error {
	records := render.NewRecords(w, render.CSV, "viewers", "sampled", "stalled", "max_wait_slots", "mean_wait_slots",
		"max_wait_seconds", "mean_wait_seconds", "peak_buffer_pages", "peak_buffer_bytes", "peak_buffer_share", "peak_tuners", "peak_bps",
		"name", "deadline_seconds", "longest_gap_seconds", "shortest_gap_seconds", "used_bps", "share",
		"loss_viewers", "random_on_time_share", "bursty_on_time_share", "outage_on_time_share")
	var (
		mean        float64
		lossViewers int64
	)
	if r.paging.IsSingle() {
		mean = r.Result.MeanWait
	}
	if r.Result.Random != nil {
		lossViewers = int64(r.Result.Random.Viewers)
	}
	for i, seen := range r.Result.Items {
		it := r.seenItem(i)
		if err := records.Write(r.Result.Viewers, r.Result.Cycle == 0, it.Late, render.OrNil(seen.MaxWait), render.OrNil(mean),
			render.OrNil(it.MaxWait), render.OrNil(r.seconds(mean)), seen.PeakBuffer, render.OrNil(it.PeakBuffer), r.bufferShare(i),
			r.Result.PeakTuners, render.OrNil(r.peakRate()), it.Name, render.OrNil(it.Deadline), render.OrNil(it.LongestGap),
			valueOf(it.ShortestGap), render.OrNil(it.UsedRate), render.OrNil(it.Share),
			render.OrNil(lossViewers), valueOf(it.Random), valueOf(it.Bursty), valueOf(it.Broken)); err != nil {
			return err
		}
	}
	return records.Close()
}

func valueOf(x *float64) any {
	if x == nil {
		return nil
	}
	return *x
}
