package fdpb_test

import (
	"testing"

	"github.com/subchan/subchan/strategies/fdpb"
)

func TestOptima(t *testing.T) {
	// The ranges at m = 1545 are 36.3 to 66.5, 34.96 to 60.5, and 39.3.
	for search, want := range map[string][2]int64{"proven": {1, 1545}, "Paper": {36, 67}, "theorem": {34, 61}, "sqrt": {39, 39}} {
		optima, err := fdpb.Optima(t.Context(), search, []int64{1545})
		if err != nil {
			t.Fatal(err)
		}
		o := optima[0]
		if [2]int64{o.Fewest, o.Most} != want || o.Subchannels < o.Fewest || o.Subchannels > o.Most || (o.Pages == 2577) != (search == "proven") {
			t.Errorf("%s gives %+v", search, o)
		}
	}
	if _, err := fdpb.Optima(t.Context(), "guess", []int64{9}); err == nil {
		t.Error("an unknown search is accepted")
	}
}
