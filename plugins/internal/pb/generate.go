// Package pb is generated from the protocol in plugins/proto.
package pb

//go:generate go run github.com/bufbuild/buf/cmd/buf@v1.75.0 generate --template ../../proto/buf.gen.yaml
