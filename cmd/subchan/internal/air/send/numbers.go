package send

import (
	"crypto/sha256"
	"encoding/binary"
	"time"

	"github.com/subchan/subchan/core/flute"
)

const (
	// renewEvery is the least time between renewals of the tables.
	renewEvery = 24 * time.Hour

	// ntpEpoch is the Unix epoch in NTP seconds.
	ntpEpoch = 2_208_988_800
)

// numbers are the TOIs and the table IDs that a session uses. Those of a file's next version
// come after them, since FLUTE forbids giving a TOI to other bytes, and has IDs count up.
type numbers struct {
	FirstTOI uint32 `json:"toi"`
	Objects  int64  `json:"objects"`

	// The IDs of so many Tables run on from FirstID at the time Since. They move up by Tables
	// at each renewal.
	Tables  int64     `json:"tables"`
	FirstID int64     `json:"table_id"`
	Since   time.Time `json:"since"`
}

// numberFrom returns a number below a limit that depends only on a text.
func numberFrom(text string, limit int64) int64 {
	sum := sha256.Sum256([]byte(text))
	return int64(binary.BigEndian.Uint32(sum[:])) % limit
}

// nextTOI returns the first TOI of the next version. They start again from 1 after the last
// that a first object can have.
func (n numbers) nextTOI() uint32 {
	if next := int64(n.FirstTOI) + n.Objects; next <= flute.FirstTOIs {
		return uint32(next)
	}
	return 1
}

// period returns which period a time is in, and how many seconds they last.
func (s *session) period(at time.Time) (period, seconds int64) {
	seconds = int64(max(renewEvery, s.longest)/time.Second) + 1
	return at.Unix() / seconds, seconds
}

// numberTables gives the tables their IDs. If nothing came before them, they depend only on
// the offset and the date, so a restarted sender gives them the same.
func (s *session) numberTables(before *numbers, offset int64) {
	s.Since = time.Now()
	period, _ := s.period(s.Since)
	if before == nil {
		s.FirstID = (offset + period%(flute.TableIDs/s.Tables)*s.Tables) % flute.TableIDs
		return
	}
	// The old tables may still be renewed in the packets that are waiting.
	last, _ := s.period(s.Since.Add(time.Minute))
	first, _ := s.period(before.Since)
	s.FirstID = (before.FirstID + (max(0, last-first)+1)*before.Tables) % flute.TableIDs
}

// edition returns the ID under which a table is sent at a time, and when that
// expires, in NTP seconds, which wrap in 2036. Each period has fresh IDs, and its
// tables last through the next, so they outlive every deadline of those who get them.
func (s *session) edition(table int64, at time.Time) (id, expires uint32) {
	period, seconds := s.period(at)
	first, _ := s.period(s.Since)
	return uint32(s.FirstID+(period-first)*s.Tables+table) % flute.TableIDs, uint32(ntpEpoch + (period+2)*seconds)
}
