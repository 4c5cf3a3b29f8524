package plan

import "context"

// Seal reads the media of a plan that has a transport, and records each item's digest.
// A sender then refuses media that have changed since. Of a plan that is not sealed, it
// can check only that they are long enough.
func (p *Plan) Seal(ctx context.Context) (err error) {
	for i := 0; err == nil && p.Transport != "" && i < len(p.Items); i++ {
		p.Items[i].Digest, _, err = p.Items[i].Checksums(ctx)
	}
	return err
}
