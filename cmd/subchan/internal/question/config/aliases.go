package config

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// aliases holds the headings that lists have for a key, by their letters. Where a list has two
// for one key, the earlier wins. The last two rows are not keys. Their columns only show where one
// message ends and the next begins.
var aliases = []struct {
	key   string
	stems []string
}{
	{"name", strings.Fields("name title message msg frame pdu packet telegram botschaft table item label mnemonic 报文名称 消息名称")},
	{"size", strings.Fields("size bytes datalength datasize payloadsize payloadlength payloadbytes bytecount filesize tablesize " +
		"dlc datalengthcode length len payload länge laenge 报文长度 数据长度")},
	{"every", strings.Fields("every cycletime period cyclictime cycleperiod periodicity interval maxinterval repetitiontime cycle " +
		"zykluszeit zyklus periode 报文周期时间 报文周期 周期")},
	{"rate", strings.Fields("frequency freq frequenz hz rate 频率")},
	{"duration", strings.Fields("runtime runningtime length")},
	{idColumn, strings.Fields("id identifier pgn 报文标识符")},
	{signalColumn, strings.Fields("signalname signal signals signame parametername parameter fieldname field 信号名称")},
}

const (
	idColumn     = "id"
	signalColumn = "signal"
)

var (
	// ofMessage matches the words that say a heading is about the message, and not about a signal in it.
	ofMessage = regexp.MustCompile(`^(?:gen|can)?(?:msg|message|frame|pdu|packet|telegram|botschafts?|can|pgn?|parametergroup)`)

	// ofSending matches those that may stand before a period or a rate.
	ofSending = regexp.MustCompile(`^(?:tx|transmit|transmission|send|update|refresh|repetition|repeat|发送)+`)

	brackets   = regexp.MustCompile(`[(\[] *(?:in )?([^()\[\]]*?) *[)\]]`)
	unitSuffix = regexp.MustCompile(`(?:in)?(ms|us|hz|bytes?|bits?)$`)
)

// An alias is how a heading that is no key may stand for one.
type alias struct {
	stem, unit string

	// rank is lower for the likelier of two headings.
	rank int
}

// A heading is the text of a header's cell, in the forms that an alias may match.
type heading struct {
	forms []alias
	units []string // whatever stands in brackets
}

func parseHeading(text string) (h heading) {
	const longest = 200
	if len(text) > longest {
		return h
	}
	text = narrow(text)
	for _, m := range brackets.FindAllStringSubmatch(text, -1) {
		h.units = append(h.units, m[1])
	}
	// A heading may be in two languages, of which English comes first.
	bare := brackets.ReplaceAllString(text, "")
	bare = strings.TrimSpace(cmp.Or(latinPart(bare), bare))
	h.forms = []alias{{stem: letters(bare)}}
	if m := withUnit.FindStringSubmatch(bare); m != nil {
		h.forms = append(h.forms, alias{stem: letters(m[1]), unit: m[3]})
	}
	if m := unitSuffix.FindStringSubmatch(letters(bare)); m != nil {
		h.forms = append(h.forms, alias{stem: strings.TrimSuffix(letters(bare), m[0]), unit: m[1]})
	}
	return h
}

// stem returns the heading's letters, without what it has in brackets or in a second language.
func (h heading) stem() string {
	if h.forms == nil {
		return ""
	}
	return h.forms[0].stem
}

// latinPart returns a text without the letters of other scripts, or "" if it has no Latin ones.
func latinPart(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return unicode.Is(unicode.Latin, r) }) {
		return ""
	}
	return strings.Trim(strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul, unicode.Cyrillic) {
			return -1
		}
		return r
	}, text), " /")
}

// as returns how the heading stands for a key, and whether it does.
func (h heading) as(name string) (alias, bool) {
	var (
		key   = keyHeaded(name)
		stems []string
	)
	for _, a := range aliases {
		if a.key == name {
			stems = a.stems
		}
	}
	for _, form := range h.forms {
		if form.unit != "" && !key.takes(form.unit) {
			continue
		}
		own := ofMessage.ReplaceAllString(form.stem, "")
		tries := []string{own, form.stem}
		if key.isTiming() {
			tries = append(tries, ofSending.ReplaceAllString(own, ""))
		}
		for _, stem := range tries {
			rank := slices.Index(stems, stem)
			if rank < 0 {
				continue
			}
			if stem == form.stem { // it does not say that it is the message's
				rank += len(stems)
			}
			return alias{stem: stem, unit: cmp.Or(form.unit, h.unitOf(key), impliedUnit(name, stem)), rank: rank}, true
		}
	}
	return alias{}, false
}

// unitOf returns the unit that the heading's brackets give a key's numbers, or "".
func (h heading) unitOf(key *itemKey) string {
	if i := slices.IndexFunc(h.units, key.takes); i >= 0 {
		return h.units[i]
	}
	if len(h.units) > 0 && key.hasDefaultUnit() {
		return h.units[0] // which is refused, where a bare number would pass for bytes or hertz
	}
	return ""
}

func impliedUnit(key, stem string) string {
	if key == "rate" && stem != "rate" { // a "Tx rate" of 100 is as often in ms
		return "Hz"
	}
	return ""
}
