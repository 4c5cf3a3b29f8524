package directory

import (
	"crypto/ed25519"
	"crypto/x509"
	"encoding/pem"
	"fmt"
)

// ParsePrivateKey reads an Ed25519 key in PEM.
func ParsePrivateKey(text []byte) (ed25519.PrivateKey, error) {
	return parseKey[ed25519.PrivateKey](text, x509.ParsePKCS8PrivateKey,
		"an unencrypted Ed25519 private key in PEM; make one with: openssl genpkey -algorithm ed25519 -out private.pem")
}

// ParsePublicKey reads the public half of an Ed25519 key in PEM.
func ParsePublicKey(text []byte) (ed25519.PublicKey, error) {
	return parseKey[ed25519.PublicKey](text, x509.ParsePKIXPublicKey,
		"an Ed25519 public key in PEM; make one with: openssl pkey -in private.pem -pubout -out public.pem")
}

func parseKey[K any](text []byte, parse func([]byte) (any, error), wanted string) (key K, err error) {
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		parsed, _ := parse(block.Bytes)
		if key, ok := parsed.(K); ok {
			return key, nil
		}
	}
	return key, fmt.Errorf("this is not %s", wanted)
}
