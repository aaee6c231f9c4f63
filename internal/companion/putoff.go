package companion

import (
	"context"

	"github.com/pwcompanion/pwcompanion/internal/advice"
)

// PutOff has those of some alerts that are open delivered to the desktop again in a
// week. The IDs are as [advice.Alert.IDs] gives them.
func (c *Companion) PutOff(ctx context.Context, ids []string) error {
	return c.transact(ctx, editing, func(s *session) error {
		o, err := s.overview(ctx)
		if err != nil {
			return err
		}
		var open []advice.Alert
		for _, a := range o.Alerts {
			if a.HasAny(ids) {
				open = append(open, a)
			}
		}
		advice.PutOff(&s.records.State, open, s.now)
		return nil
	})
}
