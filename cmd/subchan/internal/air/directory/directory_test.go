package directory

import (
	"bytes"
	"compress/flate"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/subchan/subchan/core/flute"
)

var key = ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))

func sample(items int) *Directory {
	d := &Directory{Serial: 1, Period: 1000}
	for i := range items {
		name := fmt.Sprint("Film ", i)
		d.Entries = append(d.Entries, Entry{Name: name, Version: flute.Version(name), Session: uint32(i), Group: i + 1, First: 1, Objects: 9, List: 2})
	}
	return d
}

func TestADirectoryComesWholeThroughLoss(t *testing.T) {
	want, rng := sample(100), rand.New(rand.NewPCG(1, 2))
	packets := Packets(want.Encode(key), 1, 448)
	var a Assembler
	var encoded []byte
	for encoded == nil {
		sent := packets[rng.IntN(len(packets))]
		p, err := flute.ParsePacket(append(sent.AppendHeader(nil), sent.Data...))
		if err == nil && Carries(&p) {
			encoded, err = a.Add(&p)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if got, err := Decode(encoded, key.Public().(ed25519.PublicKey)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestOnlyWhatTheKeySignedIsTrusted(t *testing.T) {
	other := ed25519.NewKeyFromSeed(bytes.Repeat([]byte{1}, ed25519.SeedSize))
	refused := [][]byte{sample(1).Encode(nil), sample(1).Encode(other)}
	for i := range sample(1).Encode(key) {
		altered := sample(1).Encode(key)
		altered[i] ^= 1
		refused = append(refused, altered)
	}
	for i, encoded := range refused {
		if _, err := Decode(encoded, key.Public().(ed25519.PublicKey)); !errors.Is(err, ErrUntrusted) {
			t.Errorf("case %d: %v", i, err)
		}
	}
}

// FuzzDecode varies the JSON, which deflating would hide from the fuzzer.
func FuzzDecode(f *testing.F) {
	text, _ := json.Marshal(sample(2))
	f.Add(text)
	f.Add(bytes.ReplaceAll(text, []byte("Film 1"), []byte("../..")))
	f.Fuzz(func(t *testing.T, text []byte) {
		b := bytes.NewBuffer(make([]byte, ed25519.SignatureSize))
		w, _ := flate.NewWriter(b, flate.NoCompression)
		_, _ = w.Write(text)
		_ = w.Close()
		d, err := Decode(b.Bytes(), nil)
		if err != nil {
			return
		}
		for _, e := range d.Entries {
			if folder := flute.Folder(e.Name); folder[0] == '.' || strings.ContainsAny(folder+e.Version, `/\`) || int64(e.First)+e.Objects > 1<<32 {
				t.Errorf("%+v is let through", e)
			}
		}
		if _, err := Decode(d.Encode(nil), nil); err != nil {
			t.Errorf("%+v does not read back: %v", d, err)
		}
	})
}

func FuzzAssembler(f *testing.F) {
	var seeds [][]byte
	for _, p := range Packets(sample(9).Encode(nil), 1, 448) {
		seeds = append(seeds, append(p.AppendHeader(nil), p.Data...))
	}
	f.Add(seeds[0], seeds[1])
	f.Fuzz(func(t *testing.T, first, second []byte) {
		var a Assembler
		for _, b := range [][]byte{first, second} {
			if p, err := flute.ParsePacket(b); err == nil {
				if encoded, _ := a.Add(&p); encoded != nil && int64(len(encoded)) != p.Length {
					t.Errorf("%d bytes came of %d", len(encoded), p.Length)
				}
			}
		}
	})
}

func FuzzKeys(f *testing.F) {
	f.Add([]byte("-----BEGIN PUBLIC KEY-----\nMCowBQYDK2VwAyEAO2onvM62pC1io6jQKm8Nc2UyFXcd4kOmOsBIoYtZ2ik=\n-----END PUBLIC KEY-----\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		public, publicErr := ParsePublicKey(text)
		private, privateErr := ParsePrivateKey(text)
		if (publicErr == nil) != (len(public) == ed25519.PublicKeySize) || (privateErr == nil) != (len(private) == ed25519.PrivateKeySize) {
			t.Errorf("got %x (%v) and %x (%v)", public, publicErr, private, privateErr)
		}
	})
}
