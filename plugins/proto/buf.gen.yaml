# Read by "go generate ./plugins/...", which runs in plugins/internal/pb.
version: v2
inputs:
  - directory: ../../proto
plugins:
  - local: [go, run, google.golang.org/protobuf/cmd/protoc-gen-go@v1.36.12]
    out: .
    opt: module=github.com/subchan/subchan/plugins/internal/pb
  - local: [go, run, google.golang.org/grpc/cmd/protoc-gen-go-grpc@v1.6.2]
    out: .
    opt: module=github.com/subchan/subchan/plugins/internal/pb
