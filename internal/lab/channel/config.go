package channel

import (
	"errors"
	"fmt"

	"github.com/wz-codec/wz/internal/container"
)

// A Config describes a chain of channels. Shares are from 0 to 1, and a zero
// leaves its channel out.
type Config struct {
	Seed uint64
	Only string // "base" or "enhancement"; empty for all packets

	Macroblocks float64
	Link        *Link
	Radio       *Radio
	Trace       []bool
	Loss, Burst float64
	Duplicate   float64
	Reorder     float64
	Depth       int
	BitErrors   float64
}

const maxCount = 1 << 16

// Channel returns the chain, in the order of c's fields.
func (c Config) Channel() (Channel, error) {
	role, only := map[string]container.Role{"base": container.RoleBase, "enhancement": container.RoleEnhancement}[c.Only]
	if err := c.validate(only); err != nil {
		return nil, err
	}
	var whole, each []Channel // the first need to see whole GOFs
	add := func(to *[]Channel, wanted bool, next Channel) {
		if wanted {
			*to = append(*to, next)
		}
	}
	add(&whole, c.Macroblocks > 0, Macroblocks(c.Macroblocks, c.Seed))
	if c.Link != nil {
		whole = append(whole, c.Link.Channel(c.Seed))
	}
	if c.Radio != nil {
		whole = append(whole, c.Radio.Channels()(c.Seed))
	}
	add(&each, len(c.Trace) > 0, Trace(c.Trace))
	add(&each, c.Burst == 0, Loss(c.Loss, c.Seed))
	add(&each, c.Burst > 0, Bursts(c.Loss, c.Burst, c.Seed))
	add(&each, c.Duplicate > 0, Duplicate(c.Duplicate, c.Seed))
	add(&each, c.Reorder > 0, Reorder(c.Reorder, c.Depth, c.Seed))
	add(&each, c.BitErrors > 0, BitErrors(c.BitErrors, c.Seed))
	if only {
		each = []Channel{Only(role, Chain(each...))}
	}
	return Chain(append(whole, each...)...), nil
}

func (c Config) validate(only bool) error {
	between := func(v, low, high float64) bool { return low <= v && v <= high }
	counts := func(v, low int) bool { return low <= v && v <= maxCount }
	switch l := c.Link; {
	case c.Only != "" && !only:
		return fmt.Errorf("unknown part %q: choose base or enhancement", c.Only)
	case only && (l != nil || c.Radio != nil) || c.Only == "enhancement" && c.Macroblocks > 0:
		return errors.New("a radio carries every packet, and macroblocks are in the base layer; run wzlab channel once for each")
	case c.Burst != 0 && (c.Loss == 0 || c.Loss == 1):
		return errors.New("bursts need a loss that is over 0 and under 100%")
	case c.Burst != 0 && !between(c.Burst, shortestBurst(c.Loss), maxCount):
		return fmt.Errorf("the mean burst is %v packets, but at this loss must be from %.3g to %d", c.Burst, shortestBurst(c.Loss), maxCount)
	case c.Reorder > 0 && !counts(c.Depth, 1):
		return fmt.Errorf("the reordering depth is %d, but must be from 1 to %d", c.Depth, maxCount)
	case l != nil && (!counts(l.PDU, 1) || !counts(l.Source, 1) || !counts(l.Parity, 0)):
		return fmt.Errorf("a PDU must have 1 to %d bytes, and a block 1 to %[1]d source PDUs and 0 to %[1]d of parity", maxCount)
	case l != nil && (!between(l.Rate, 0, 1e9) || !between(l.Delay, 1e-9, 1e9)):
		return errors.New("the link's rate and delay limit must be more than 0")
	case c.Radio != nil:
		return c.Radio.validate()
	}
	return nil
}
