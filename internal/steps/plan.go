package steps

import (
	"context"
	"slices"

	"github.com/pwcompanion/pwcompanion/planner"
)

// rounds is how often the changes are put in order, if doing so alters them.
const rounds = 3

// Plan returns the steps, best first, and any note from the algorithm. With one of the
// paper's heuristics, the changes lead towards its partition as far as the rules allow.
func (p *Problem) Plan(ctx context.Context, algorithm planner.Algorithm) (steps []Step, note string, err error) {
	if len(p.Accounts) == 0 {
		return nil, "", nil
	}
	if steps, note, err = p.plan(ctx, algorithm, nil); err != nil || IsHeuristic(algorithm) {
		return steps, note, err
	}
	steps, err = p.refine(ctx, algorithm, steps)
	return steps, note, err
}

// plan returns the steps that leave the least loss in the end, given some changes that they must have.
func (p *Problem) plan(ctx context.Context, algorithm planner.Algorithm, pins []Step) (steps []Step, note string, err error) {
	s := p.newSearch()
	// An account that got a password of its own by being the last on its old one may not be last again.
	s.pin(slices.DeleteFunc(slices.Clone(pins), p.isMakeshift))
	s.part()
	if IsHeuristic(algorithm) {
		note, err = s.follow(ctx, algorithm)
	} else {
		err = s.partition(ctx, algorithm)
	}
	if err != nil {
		return nil, "", err
	}
	s.placeLeaked()
	s.improve()
	cautious, promised, pinned := s.withoutOptional(), s.allocation(), slices.Clone(s.pinned)
	steps = s.order(nil)
	if slices.ContainsFunc(s.those(func(j int) bool { return !s.Accounts[j].Leaked }), func(j int) bool { return s.at(j) != promised[j] }) {
		// The search counted on a change that could never gain by itself. Try again, with each one gaining.
		score := s.score()
		s.restore(cautious)
		s.pinned, s.stepwise = pinned, true
		s.improve()
		if other := s.order(nil); s.beats(score, s.score()) {
			steps = other
		}
	}
	return p.useFirstBlanks(s.withBestFew(steps)), note, nil
}

// order puts the search's changes in order among the other steps. Those that were placed
// before keep their order. Where that drops a change or gives it another target, the
// search takes that in and spends what is freed.
func (s *search) order(placed []Step) []Step {
	for round := 1; ; round++ {
		q := s.newQueue(s.candidates(placed), s.weights)
		q.run()
		to := s.allocation()
		for j, a := range s.Accounts {
			// A lone account's change is left out only because others move, and they may yet not.
			if a.Side != Alone {
				to[j] = s.start[j]
			}
		}
		for _, step := range q.wanted {
			if step.Kind == Change {
				to[step.Account] = step.To
			}
		}
		altered := !slices.Equal(to, s.allocation())
		for j, g := range to {
			s.pinned[j] = s.pinned[j] || g != s.at(j)
			s.move(j, g)
		}
		if !altered || round == rounds {
			return q.steps
		}
		s.spend()
	}
}

func (s *search) candidates(placed []Step) (all []candidate) {
	type at struct {
		account int
		kind    Kind
	}
	has := make(map[at]bool, len(placed))
	add := func(step Step, placed bool) {
		if step.Kind == Change {
			step.To = s.at(step.Account)
		}
		if key := (at{step.Account, step.Kind}); !has[key] && (step.Kind != Change || s.moved(step.Account)) {
			has[key], all = true, append(all, candidate{Step: step, placed: placed})
		}
	}
	for _, step := range placed {
		add(step, true)
	}
	for _, j := range s.those(func(j int) bool { return s.moved(j) || len(s.Accounts[j].Others) > 0 }) {
		add(Step{Kind: Change, Account: j}, false)
		for _, kind := range s.Accounts[j].Others {
			add(Step{Kind: kind, Account: j}, false)
		}
	}
	return all
}

// IsHeldBack reports whether some steps use up the budget, although one more change would gain.
func (p *Problem) IsHeldBack(steps []Step) bool {
	roomier := *p
	roomier.Budget++
	s := roomier.newSearch()
	s.pin(steps)
	s.setPrice()
	return s.spent == p.Budget && s.spend()
}

// useFirstBlanks renumbers the blank passwords, so that the steps take them in order.
func (p *Problem) useFirstBlanks(steps []Step) []Step {
	var blanks, taken []int
	for g, pw := range p.Passwords {
		if pw.Blank {
			blanks = append(blanks, g)
		}
	}
	for i, s := range steps {
		if s.Kind == Change && s.To != own && p.Passwords[s.To].Blank {
			if !slices.Contains(taken, s.To) {
				taken = append(taken, s.To)
			}
			steps[i].To = blanks[slices.Index(taken, s.To)]
		}
	}
	return steps
}
