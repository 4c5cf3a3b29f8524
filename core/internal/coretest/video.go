package coretest

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/subchan/subchan/core/media"
)

// VaryingParts returns an initialisation section and segments of about two
// seconds, ten to a file. Their sizes drift from a third of mean to nearly twice it.
func VaryingParts(segments int, mean int64) []media.Part {
	random := rand.New(rand.NewPCG(uint64(segments), uint64(mean)))
	parts := []media.Part{{Extent: media.Extent{File: "init.mp4", Length: mean/20 + 1}}}
	var offset int64
	for i, level := 0, 1.0; i < segments; i++ {
		if i%10 == 0 {
			offset = 0
		}
		level = max(0.33, min(1.8, level+random.NormFloat64()/4))
		parts = append(parts, media.Part{
			Extent:   media.Extent{File: fmt.Sprintf("%d.m4s", i/10), Offset: offset, Length: int64(level * float64(mean))},
			Duration: time.Duration(1900+random.IntN(200)) * time.Millisecond,
		})
		offset += parts[i+1].Length
	}
	return parts
}
