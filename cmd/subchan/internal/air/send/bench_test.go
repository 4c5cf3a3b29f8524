package send_test

import (
	"math/big"
	"net"
	"runtime"
	"testing"
	"time"

	"golang.org/x/net/ipv4"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/layout"
)

// busy returns a sender of one file on five channels with no idle slot. Each has
// some 400 subchannels, so that it reads in many places by turns, as for a real plan.
func busy(b *testing.B, to link.Address, size, packetsPerSecond int64) *send.Sender {
	const channels = 5
	broadcast := airtest.Carousel(b, flute.Profile{PageSize: flute.Profile{}.DefaultPageSize()}, channels, channels, airtest.FileItem(b, size))
	broadcast.Slot = big.NewRat(channels, packetsPerSecond)
	for c, tree := range broadcast.Trees {
		var subchannels []layout.Tree
		for run := range tree.Runs() {
			each := (run.Last-run.First)/400 + 1
			for first := run.First; first <= run.Last; first += each {
				subchannels = append(subchannels, layout.Node(layout.Pages(first, min(first+each-1, run.Last))))
			}
		}
		broadcast.Trees[c] = layout.Node(subchannels...)
	}
	s, err := send.New(b.Context(), broadcast, send.Options{To: to})
	airtest.Check(b, err)
	b.Cleanup(s.Close)
	return s
}

// BenchmarkSend compares the sender's packet rate on loopback with that of a loop that
// writes the same batch again and again. They take turns, and each keeps its best.
func BenchmarkSend(b *testing.B) {
	const packets = 2_000_000
	sink, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	airtest.Check(b, err)
	defer sink.Close()
	conn, err := net.ListenUDP("udp4", nil)
	airtest.Check(b, err)
	defer conn.Close()
	to := link.Address{AddrPort: sink.LocalAddr().(*net.UDPAddr).AddrPort()}
	s := busy(b, to, 400e6, 1e6)
	transmitter, err := s.Transmitter(1, "")
	airtest.Check(b, err)
	defer transmitter.Close()

	socket, batch := ipv4.NewPacketConn(conn), make([]ipv4.Message, send.MaxWrite)
	for i := range batch {
		batch[i] = ipv4.Message{Buffers: [][]byte{make([]byte, 1452)}, Addr: sink.LocalAddr()}
	}
	var bare, ours float64
	for b.Loop() {
		start, written := time.Now(), 0
		for written < packets {
			n, err := socket.WriteBatch(batch, 0)
			airtest.Check(b, err)
			written += n
		}
		bare = max(bare, float64(written)/time.Since(start).Seconds())

		start = time.Now()
		sent, err := s.Send(b.Context(), transmitter, send.Transmission{For: packets * time.Microsecond})
		airtest.Check(b, err)
		ours = max(ours, float64(sent.Packets)/time.Since(start).Seconds())
	}
	b.ReportMetric(ours, "packets/s")
	b.ReportMetric(ours/bare, "of-bare-loop")
}

func heap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // which empties the pools
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// BenchmarkMemory compares the heap that is in use near the end of a large file and of
// a small one, and gives the receiver's as a share of what it holds on disk.
func BenchmarkMemory(b *testing.B) {
	const small, large = 10e6, 400e6
	measure := func(size int64) (sending, receiving float64) {
		before := heap()
		s := busy(b, airtest.Group, size, 5000)
		nearly := send.Transmission{Start: airtest.Noon, For: s.Longest() * 49 / 100}
		_, err := s.Send(b.Context(), airtest.WriterFunc(func(batch []link.Datagram) {
			if sending == 0 && batch[0].At.After(airtest.Noon.Add(nearly.For*9/10)) {
				sending = heap() - before
			}
		}), nearly)
		airtest.Check(b, err)

		before = heap()
		r, err := receive.New(b.Context(), receive.Options{From: airtest.Group})
		airtest.Check(b, err)
		defer r.Close()
		airtest.Check(b, r.Attach(airtest.Everywhere{}))
		_, err = s.Send(b.Context(), airtest.WriterFunc(func(batch []link.Datagram) {
			for _, d := range batch {
				r.Hear(0, d.At, d.Payload)
			}
		}), nearly)
		airtest.Check(b, err)
		return sending, (heap() - before) / float64(r.Status().HeldBytes)
	}
	for b.Loop() {
		least, _ := measure(small)
		most, receiving := measure(large)
		b.ReportMetric(most/1e6, "send-MB")
		b.ReportMetric(most/least, "send-growth-for-40x")
		b.ReportMetric(receiving, "receive-heap/buffer")
	}
}
