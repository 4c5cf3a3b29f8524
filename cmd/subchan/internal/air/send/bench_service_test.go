//go:build unix

package send_test

import (
	"fmt"
	"net"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

func cpuSeconds() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// BenchmarkService compares the packets for each second of CPU, on loopback, of 100 titles
// and of one on the same link. They take turns, and each keeps its best.
func BenchmarkService(b *testing.B) {
	for _, size := range []int{300e3, 10e6} {
		b.Run(fmt.Sprint(size, "B"), func(b *testing.B) {
			one, hundred := serviceOf(b, 1, size), serviceOf(b, 100, size)
			var alone, among float64
			for b.Loop() {
				alone, among = max(alone, one()), max(among, hundred())
			}
			b.ReportMetric(among, "packets/cpu-s")
			b.ReportMetric(among/alone, "of-one-title")
		})
	}
}

// serviceOf returns what measures a service of titles of a size. They are as long as gives each
// five times its bitrate, so that their trees are alike however many there are.
func serviceOf(b *testing.B, titles, size int) func() float64 {
	const bandwidth, segments = 3e9, 30
	sink, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	airtest.Check(b, err)
	b.Cleanup(func() { sink.Close() })
	each := time.Duration(5 * 8 * float64(size*titles) / segments / bandwidth * float64(time.Second))
	r := sizing.Question{Link: sizing.Link{Bandwidth: bandwidth}, Service: new(sizing.Service)}
	r.Items = slices.Repeat([]media.Item{airtest.Title(b, b.TempDir(), "", "film", segments, size/segments, each)}, titles)
	for i := range r.Items {
		r.Items[i].Name, r.Items[i].Weight = fmt.Sprint(i), float64(100+i)
	}
	p, err := airtest.Planner.Answer(b.Context(), r)
	airtest.Check(b, err)
	s, err := send.NewService(b.Context(), func() (*plan.Plan, error) { return p, nil }, nil, send.Options{To: link.Address{AddrPort: sink.LocalAddr().(*net.UDPAddr).AddrPort()}})
	airtest.Check(b, err)
	b.Cleanup(s.Close)
	transmitter, err := s.Transmitter(1, "")
	airtest.Check(b, err)
	b.Cleanup(func() { transmitter.Close() })
	return func() float64 {
		start := cpuSeconds()
		sent, err := s.Send(b.Context(), transmitter, send.Transmission{For: 2 * time.Second})
		airtest.Check(b, err)
		return float64(sent.Packets) / (cpuSeconds() - start)
	}
}
