package compare

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

// Document returns every figure if the first windows are few, and a summary if not.
func (s *Summary) Document() *render.Document {
	d := &render.Document{Answer: s.headline()}
	inSeconds := slices.ContainsFunc(s.Rows, func(r Row) bool { return r.inSeconds })
	for i := range s.Rows {
		s.Rows[i].inSeconds = inSeconds
	}
	for _, line := range s.verdicts() {
		d.Line("%s", line)
	}
	if s.HasPlan() {
		d.Chart(s.Chart())
	}
	switch {
	case !s.IsFew():
		for i := range s.ChannelCounts {
			s.sweep(d, i)
		}
		for _, note := range s.InTurnNotes() {
			d.Line("%s", note)
		}
	case len(s.Rows) > 1:
		s.fewRows(d)
	case s.hasBothKinds():
		s.sideBySide(d)
	default:
		s.oneRow(d)
	}
	if len(s.Rows) == 1 {
		s.items(d)
	}
	for _, line := range slices.Concat(s.terms(), s.proofs()) {
		d.Line("%s", line)
	}
	for i, r := range s.named {
		if t := s.total(i); t.declined != "" && t.plans > 0 {
			d.Line("%s gave no plan in some cases. In the first: %s", r.name, t.declined)
		} else if t.declined != "" {
			d.Line("%s gave no plan: %s", r.name, t.declined)
		}
	}
	return d
}

// tableNotes explains the figures in a table of them.
func (s *Summary) tableNotes() []string {
	notes := append(s.levelNotes(), s.InTurnNotes()...)
	if s.Over.Folds() {
		notes = append(notes, s.Over.Note(InBrackets))
	}
	return notes
}

// InTurnNotes says which figures are not of a strategy's answer for all channels at once,
// although it can give one.
func (s *Summary) InTurnNotes() (notes []string) {
	var better []string
	for i, r := range s.named {
		switch t := s.total(i); {
		case t.inTurn == 0:
		case !s.IsFew():
			notes = append(notes, fmt.Sprintf("In %d of its %s, %s was asked for one channel at a time; the column \"filled\" of the CSV says which.",
				t.inTurn, digits.Count(t.plans, "plan"), r.name))
		case t.notAtOnce != "":
			notes = append(notes, fmt.Sprintf("%s %s was asked for one channel at a time%s. It gave no layout for all at once: %s.",
				InTurnMark, r.name, s.whereInTurn(i), strings.TrimSuffix(t.notAtOnce, ".")))
		default:
			better = append(better, r.name+s.whereInTurn(i))
		}
	}
	if better != nil {
		notes = append(notes, InTurnMark+" Did better when asked for one channel at a time than for all at once: "+strings.Join(better, "; ")+".")
	}
	return notes
}

// whereInTurn names the rows in which a contender's cell is InTurn, if there are several rows.
func (s *Summary) whereInTurn(contender int) string {
	var rows []string
	for i := range s.Rows {
		if s.Rows[i].Cells[contender].InTurn {
			rows = append(rows, s.title(&s.Rows[i]))
		}
	}
	if len(s.Rows) == 1 {
		return ""
	}
	return " (" + strings.Join(rows, ", ") + ")"
}

// title tells a row from the others.
func (s *Summary) title(row *Row) string {
	var parts []string
	if len(s.FirstWindows) > 1 {
		parts = append(parts, fmt.Sprint("m=", row.FirstWindow))
	}
	if len(s.ChannelCounts) > 1 {
		parts = append(parts, fmt.Sprint("c=", row.question.Link.Channels))
	}
	return strings.Join(parts, " ")
}

// lastRow returns the row that has the most channels.
func (s *Summary) lastRow() *Row { return &s.Rows[len(s.Rows)-1] }

// headline names whoever wins most often, on the most channels.
func (s *Summary) headline() string {
	tallies := s.tallies[len(s.tallies)-1]
	where := s.scope(len(s.tallies) - 1)
	best, tied := 0, 0
	for i, t := range tallies {
		if t.wins > tallies[best].wins {
			best, tied = i, 0
		} else if i > 0 && t.wins == tallies[best].wins {
			tied++
		}
	}
	who := s.named[best].name
	isFlat := Spec(s.Contenders[best]) == Spec(s.Flat)
	if isFlat && tallies[best].plans > 0 {
		who += " (flat subchannels)"
	}
	switch {
	case tallies[best].plans == 0:
		return "No strategy gave a plan " + where
	case len(s.FirstWindows) > 1 && tied > 0 && tallies[best].wins < s.Done: // their figures need not be equal
		who += " wins as often as any other"
	case tied > 0:
		who += " ties with " + digits.Count(tied, "other")
	case len(s.named) > 1 && len(s.FirstWindows) > 1:
		who += " wins most often"
	case len(s.named) > 1:
		who += " " + s.measure.wins
	}
	var results []string
	if len(s.FirstWindows) == 1 {
		results = append(results, s.lastRow().result(best))
	}
	if !isFlat {
		results = append(results, s.overFlat(tallies[best].overFlat.change))
	}
	lead := who + " " + where
	if len(s.named) > 1 && where != "" {
		lead = render.Capital(where) + ", " + who
	}
	return strings.TrimSuffix(lead+": "+strings.Join(results, ", "), ": ")
}

// result puts a contender's figure in words.
func (r *Row) result(contender int) string {
	c := &r.Cells[contender]
	text := r.Say(c.Figure)
	if r.PlacesList() && c.Pages < r.Listed() {
		text += fmt.Sprint(" of ", r.Listed())
	}
	if c.Spread != nil {
		text += fmt.Sprintf(" in the median of %d runs", c.Spread.Runs)
	}
	return text
}

// overFlat puts a contender's change from flat in words.
func (s *Summary) overFlat(change mean) string {
	var average, noun string
	if len(s.FirstWindows) > 1 {
		average = "on average "
		noun = " pages"
		if s.measure.isCost {
			noun = " waiting"
		}
	}
	direction := "more"
	switch {
	case change.n == 0:
		return "where flat subchannels give no plan"
	case render.Tidy(change.value()) == 0:
		return average + "the same as flat subchannels"
	case change.value() < 0 && s.measure.isCost && s.measure != leastChannels:
		direction = "less"
	case change.value() < 0:
		direction = "fewer"
	}
	return fmt.Sprintf("%s%s %s%s than flat subchannels", average, render.Percent(math.Abs(change.value())), direction, noun)
}

// scope returns the condition of the figures on the channel count at a position.
func (s *Summary) scope(position int) string {
	var clauses []string
	setup := s.lastRow().setup
	channels := s.ChannelCounts[position]
	if n := len(s.Question.Items); n > 0 {
		clauses = append(clauses, "for "+digits.Count(n, "item"))
	}
	if s.measure == leastChannels {
		clauses = append(clauses, "for a list of "+digits.Count(s.lastRow().Listed(), "window"))
	}
	if s.Question.Link.Bandwidth > 0 {
		clauses = append(clauses, "on "+setup.DescribeLink())
	}
	if channels > 0 && s.Question.Link.Bandwidth > 0 {
		clauses = append(clauses, "in "+digits.Count(channels, "channel"))
	} else if channels > 0 {
		clauses = append(clauses, "on "+digits.Count(channels, "channel"))
	}
	if m := s.FirstWindows[:max(1, s.Done)]; len(m) > 1 {
		clauses = append(clauses, "at first windows m = "+render.Series(m))
	} else if m[0] > 0 {
		clauses = append(clauses, fmt.Sprint("at first window ", m[0]))
	}
	setup.Channels = cmp.Or(int(channels), setup.Channels)
	if s.measure.opensLink && setup.Limited {
		receiver := s.Question.Receiver
		setup = sizing.Setup{Channels: math.MaxInt, Tuners: max(1, receiver.Tuners), ReceiverBandwidth: receiver.Bandwidth}
	}
	if setup.IsLimited() {
		clauses = append(clauses, "for "+setup.DescribeReceiver())
	}
	return strings.Join(clauses, " ")
}

// terms defines the words of the tables and charts, and says what the bound holds for.
func (s *Summary) terms() (lines []string) {
	if line := s.kinds(); line != "" {
		lines = append(lines, line)
	}
	lines = append(lines, s.flat())
	row := s.lastRow()
	if size := row.setup.PageSize; len(s.Rows) == 1 && size > 0 && s.Question.Pages.Size == 0 {
		lines = append(lines, fmt.Sprintf("No page size was given, so all use the same pages, of %s.", digits.Count(size, "byte")))
	}
	if s.showsStaggered() {
		lines = append(lines, "A staggered broadcast repeats the whole video on every channel, at evenly spread starts.")
	}
	if row.Bound > 0 {
		lines = append(lines, s.measure.condition(row))
	}
	if s.showsFloor() {
		lines = append(lines, fmt.Sprintf("No broadcast on the same link%s beats the floor, whatever its pages.", row.forReceiver()))
	}
	return lines
}

func (s *Summary) flat() string {
	return fmt.Sprintf("Flat is the best split of each channel into equal subchannels (%s).", s.Flat)
}

// kinds says what the levels among the contenders stand for.
func (s *Summary) kinds() string {
	var sentences []string
	if s.has(namedContender.isConsecutive) {
		sentences = append(sentences, "Depth is the most levels in a channel's tree of consecutive pages (recursive).")
	}
	if s.has(namedContender.isFree) {
		sentences = append(sentences, "Free placement lets each page take any one leaf of a tree that deep (forest).")
	}
	return strings.Join(sentences, " ")
}

// proofs says whose plans are all the best that their strategies' families hold.
func (s *Summary) proofs() (lines []string) {
	var proven, claimed, open []namedContender
	for i, r := range s.named {
		switch t := s.total(i); {
		case t.failure != "":
			open = append(open, r)
		case t.plans == 0:
		case t.proven == t.plans:
			proven = append(proven, r)
		case t.proven+t.claimed == t.plans:
			claimed = append(claimed, r)
		default:
			open = append(open, r)
		}
	}
	if s.IsFew() && s.levelNotes() != nil { // which says under the table what is proven of the levels
		proven = slices.DeleteFunc(proven, func(r namedContender) bool { return !r.isOther() })
	}
	best := s.unbeaten(s.family())
	switch {
	case len(proven) == 0:
	case len(claimed)+len(open) == 0:
		lines = append(lines, "For each result, it is proven that "+best+".")
	default:
		lines = append(lines, "For "+namesOf(proven)+", it is proven that "+best+".")
	}
	if len(claimed) > 0 {
		lines = append(lines, "For "+namesOf(claimed)+", the plugin claims that "+best+". That is not checked.")
	}
	return lines
}

// unbeaten says what a proof shows, which holds among a family of layouts.
func (s *Summary) unbeaten(family string) string {
	text := "no " + family + " does better"
	switch row := s.lastRow(); {
	case len(row.setup.Listed) > 0:
		return text
	case row.FirstWindow > 0:
		return text + " at that first window"
	case s.measure == leastLink && row.setup.Rate() == 0:
		return text + " with these pages and as many channels"
	}
	return text + " with these pages"
}

// family says among which layouts a proof of a contender's result holds.
func (s *Summary) family() string {
	if s.has(namedContender.isOther) {
		return "layout that the same strategy can make"
	}
	return s.levelFamily()
}

func (s *Summary) levelFamily() string {
	if s.has(namedContender.isFree) {
		return "tree of the same depth and placement"
	}
	return "tree of the same depth with consecutive pages"
}

// showsFloor reports whether the tables have waits, and a floor below some row's bound.
func (s *Summary) showsFloor() bool {
	return s.IsFew() && s.measure == longestWait &&
		slices.ContainsFunc(s.Rows, func(r Row) bool { return r.Floor > 0 && sizing.Below(r.Floor) != sizing.Below(r.Bound) })
}

// showsStaggered reports whether every row's wait can be set beside a staggered broadcast's.
func (s *Summary) showsStaggered() bool {
	return !s.has(func(r namedContender) bool { return r.name == "staggered" }) &&
		len(s.Rows) > 1 && s.measure == longestWait && s.Question.Link.Bandwidth == 0 && s.lastRow().setup.IsHarmonic() && s.lastRow().staggered() > 0
}

// mixesPolicies reports whether mean waits tell the contenders apart.
func (s *Summary) mixesPolicies() bool {
	return s.lastRow().setup.IsSingle() && slices.ContainsFunc(s.Contenders, func(c plan.Contender) bool {
		return PolicyFor(c, s.Question) != PolicyFor(s.Flat, s.Question)
	})
}
