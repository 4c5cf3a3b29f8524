package send

import "time"

const MaxWrite, MaxLag, NTPEpoch = maxWrite, maxLag, ntpEpoch

func (s *Sender) Tables() int64 { return s.lineup.airings[0].session.Tables }

func (s *Sender) Edition(table int64, at time.Time) (id, expires uint32) {
	return s.lineup.airings[0].session.edition(table, at)
}
