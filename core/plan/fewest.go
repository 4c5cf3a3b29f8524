package plan

import "context"

// wholeSlack is how many channels above the page bound's are offered to whole
// proposals. Each one more allows e times the pages.
const wholeSlack = 8

// fewestChannels returns the outcome on the fewest channels that were found to
// hold every page, or one that does not fit if there were none.
func (c *contest) fewestChannels(ctx context.Context, m int64) outcome {
	// A chain stops by itself when the pages run out. Only a proposal for all
	// channels at once can do with fewer.
	chained := c.run(ctx, m, MaxChannels, false)
	chained.channels = len(chained.best().channels)
	least := chained.windows.ChannelBound(MaxChannels)
	most := min(least+wholeSlack, MaxChannels)
	if chained.fits() {
		most = min(most, chained.channels)
	}
	for channels := least; channels <= most; channels++ {
		o := c.run(ctx, m, channels, true)
		if !o.fits() {
			o = c.lookBelow(ctx, o)
		}
		if o.fits() {
			o.channels = len(o.best().channels)
			return o
		}
	}
	if !chained.fits() {
		chained.channels = min(chained.channels, most) // for the best that can be had
	}
	return chained
}
