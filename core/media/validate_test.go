package media_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/core/media"
)

func TestAnItemsFaultNamesItsKey(t *testing.T) {
	const second = time.Second
	parts := []media.Part{part("a.ts", 0, 1, 1000)}
	for _, c := range []struct {
		item media.Item
		key  string
	}{
		{media.Item{Duration: second}, ""},
		{media.Item{Duration: second, Bitrate: 8, Weight: 0.5}, ""},
		{media.Item{Parts: parts, MaxWait: second}, ""},
		{media.Item{Size: 188, File: "pat.bin", Every: second, MinGap: second - 1}, ""},

		{media.Item{}, "duration"},
		{media.Item{Bitrate: 8}, "duration"},
		{media.Item{Duration: -second}, "duration"},
		{media.Item{Duration: second, Parts: parts}, "duration"},
		{media.Item{Bitrate: 8, Parts: parts}, "bitrate"},
		{media.Item{Duration: time.Hour, Bitrate: media.MaxBytes}, "bitrate"},
		{media.Item{Parts: []media.Part{part("a.ts", 0, 1, 0)}}, "playlist"},
		{media.Item{Parts: []media.Part{part("a.ts", -1, 1, 1)}}, "playlist"},
		{media.Item{Parts: parts, Weight: math.NaN()}, "weight"},
		{media.Item{Parts: parts, Weight: -1}, "weight"},
		{media.Item{Parts: parts, Name: strings.Repeat("n", media.MaxName+1)}, "name"},
		{media.Item{Size: 188}, "every"},
		{media.Item{Every: second}, "size"},
		{media.Item{Size: -1, Every: second}, "size"},
		{media.Item{Size: 188, Every: second, MinGap: second}, "min_gap"},
		{media.Item{Size: 188, Every: second, MaxWait: second}, "max_wait"},
	} {
		err := c.item.Validate()
		if bad, ok := errors.AsType[*media.ItemError](err); c.key == "" && err != nil || c.key != "" && (!ok || bad.Key != c.key) {
			t.Errorf("%+v gives %#v; want a fault in %q", c.item, err, c.key)
		}
	}
}
