package steps

import (
	"context"
	"slices"

	"github.com/pwcompanion/pwcompanion/planner"
)

const (
	// Few is how many steps most people take before they stop.
	Few = 5
	// notable is the share of what those gain for which a plan is made again, at most retries times.
	notable, retries = 0.0075, 3
)

// refine makes a plan again where the least loss in the end is not all that matters. The first
// few steps are not to gain much less than they could, and lone accounts are to be parted.
func (p *Problem) refine(ctx context.Context, algorithm planner.Algorithm, steps []Step) ([]Step, error) {
	var pins []Step
	for range retries {
		sharper := p.sharpened(steps[:min(len(steps), Few)])
		if sharper == nil {
			break
		}
		other, _, err := p.plan(ctx, algorithm, sharper)
		if err != nil {
			return nil, err
		}
		if p.early(other) <= p.early(steps) || p.sparesIn(other) > p.sparesIn(steps) {
			break
		}
		steps, pins = other, sharper
	}
	parted := p.parted(steps, pins)
	if parted == nil {
		return steps, nil
	}
	other, _, err := p.plan(ctx, algorithm, parted)
	if err != nil || p.early(other) >= (1-notable)*p.early(steps) && p.sparesIn(other) <= p.sparesIn(steps) {
		return other, err
	}
	return steps, nil
}

// early returns what the first few steps gain.
func (p *Problem) early(steps []Step) float64 {
	losses := p.Losses(steps[:min(len(steps), Few)])
	return losses[0] - losses[len(losses)-1]
}

func (p *Problem) sparesIn(steps []Step) int {
	used := make(map[int]bool)
	for _, s := range Changes(steps) {
		if s.To != own && p.Passwords[s.To].Spare {
			used[s.To] = true
		}
	}
	return len(used)
}

// sharpened returns some steps with the one change of target that makes them gain most, or
// nil if none makes a notable difference.
func (p *Problem) sharpened(first []Step) (best []Step) {
	b := p.newBoard()
	gain := func(steps []Step) (total float64) {
		for _, s := range steps {
			if !b.allows(s) {
				return 0
			}
			total += s.Gain(b.ledger)
			defer b.take(s)()
		}
		return total
	}
	most := (1 + notable) * gain(first)
	for i, s := range first {
		if s.Kind != Change {
			continue
		}
		for _, g := range p.Accounts[s.Account].Targets {
			other := slices.Clone(first)
			other[i].To = g
			if total := gain(other); b.beats(total, most) {
				best, most = other, total
			}
		}
	}
	return best
}

// parted looks for lone accounts that a plan leaves sharing. Each may have the place of one change
// that lies past the first few steps. It returns the pins with their changes added, and with those
// of the lone accounts that the plan moves already. If none gets a place, it returns nil.
func (p *Problem) parted(steps, pins []Step) []Step {
	s, room := p.newSearch(), 0
	for i, step := range steps {
		s.take(step)
		if a := &p.Accounts[step.Account]; step.Kind == Change && a.Side == Alone {
			pins = append(pins, step)
		} else if step.Kind == Change && !a.Leaked && i >= Few {
			room++
		}
	}
	sharing := slices.DeleteFunc(s.unmovedLone(), s.isLast)
	if room = min(room, len(sharing)); room == 0 {
		return nil
	}
	for _, j := range sharing[:room] {
		pins = append(pins, Step{Change, j, s.targets[j][0]})
	}
	return pins
}
