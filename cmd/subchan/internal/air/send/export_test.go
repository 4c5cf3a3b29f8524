package send

import "time"

const MaxWrite, MaxLag, NTPEpoch = maxWrite, maxLag, ntpEpoch

func (s *Sender) Tables() int64 { return s.tables }

func (s *Sender) Edition(table int64, at time.Time) (id, expires uint32) { return s.edition(table, at) }
