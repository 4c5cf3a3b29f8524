package sizing

// waitLimit holds each title to its MaxWait. Meeting that is the search's own work.
type waitLimit struct{ plainLimit }

func newWaitLimit(*Question) limit { return waitLimit{} }

func (waitLimit) setting() Setting { return MaxWait }

func (waitLimit) check(s *Setup, v *Verdict) {
	if s.Slot() == nil {
		return
	}
	for i := range s.Items {
		limit, slots := s.Items[i].MaxWait, s.FirstWindows[i]
		if limit > 0 && slots > s.Slots(limit) {
			v.Report.Reject("viewers of %s wait %s, but its max_wait is %s", s.ItemName(i), Above(s.Seconds(float64(slots))), Above(limit.Seconds()))
		}
	}
}
