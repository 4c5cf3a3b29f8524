package forest

import (
	"testing"

	"github.com/subchan/subchan/core/strategy/conformance"
)

func TestConformance(t *testing.T) {
	if err := conformance.Check(t.Context(), New(), nil); err != nil {
		t.Fatal(err)
	}
}
