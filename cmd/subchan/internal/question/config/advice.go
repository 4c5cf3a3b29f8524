package config

import (
	"fmt"
	"strings"
	"time"

	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/sizing"
)

// advisable holds the settings that advice can change. Each gives its value in a question as a
// flag takes it, or "" if the setting must be left out.
var advisable = []struct {
	key   Key
	value func(q *sizing.Question) string
}{
	{Bandwidth, func(q *sizing.Question) string { return rateText(q.Link.Bandwidth) }},
	{Channels, func(q *sizing.Question) string { return countText(q.Link.Channels) }},
	{Tuners, func(q *sizing.Question) string { return countText(q.Receiver.Tuners) }},
	{ReceiverBandwidth, func(q *sizing.Question) string { return rateText(q.Receiver.Bandwidth) }},
	{ReceiverStorage, func(q *sizing.Question) string { return storageText(q.Receiver.Storage) }},
	{Outage, func(q *sizing.Question) string { return timeText(q.Link.Outage) }},
	{Preload, func(q *sizing.Question) string { return timeText(q.Video.Preload) }},
	{MaxWait, func(q *sizing.Question) string { return waitText(q.Video.MaxWait) }},
	{FirstWindow, func(q *sizing.Question) string { return countText(q.Pages.FirstWindow) }},
	{PageSize, func(q *sizing.Question) string { return countText(q.Pages.Size) }},
	{PageDuration, func(q *sizing.Question) string { return waitText(q.Pages.Duration) }},
}

// Advise returns an alternative's sentence, and the flags that ask for it. Those replace any of
// the same name.
func (c *Config) Advise(a sizing.Alternative) string {
	var flags, leftOut []string
	for _, s := range advisable {
		flag := "--" + settingOf(string(s.key)).flag
		switch value := s.value(&a.Question); {
		case value == s.value(&c.Question):
		case value != "":
			flags = append(flags, flag+" "+value)
		default:
			leftOut = append(leftOut, c.nameOf(s.key))
		}
	}
	if leftOut != nil {
		flags = append(flags, "without "+strings.Join(leftOut, " and "))
	}
	sentence := a.String()
	if flags == nil {
		return sentence
	}
	return strings.TrimSuffix(sentence, ".") + ": " + strings.Join(flags, " ")
}

func countText[N int | int64](n N) string {
	if n == 0 {
		return ""
	}
	return fmt.Sprint(n)
}

func rateText(rate int64) string {
	if rate == 0 {
		return ""
	}
	return digits.Scaled(float64(rate), "bps", "kbps", "Mbps", "Gbps")
}

func storageText(s sizing.Storage) string {
	if s.Bytes > 0 {
		return digits.Scaled(float64(s.Bytes), "B", "kB", "MB", "GB", "TB")
	}
	return digits.Scaled(100*s.Share, "%")
}

func timeText(d time.Duration) string {
	return strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(d.String())
}

func waitText(d time.Duration) string {
	switch d {
	case 0:
		return ""
	case sizing.NoWait:
		return timeText(0)
	}
	return timeText(d)
}
