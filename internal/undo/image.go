package undo

import (
	"bytes"
	"cmp"
	"compress/flate"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/vaultio"
)

// An image holds the records that an edit changed, as they were before it. Its
// JSON is part of the store's format.
type image struct {
	Accounts  []*vaultio.Account  `json:"accounts,omitempty"`
	Passwords []*vaultio.Password `json:"passwords,omitempty"`
	Sources   []*vaultio.Source   `json:"sources,omitempty"`
	Absent    []vaultio.ID        `json:"absent,omitempty"` // records that did not exist yet

	Shown     *[]vaultio.Change     `json:"shown,omitempty"`
	Plan      *plan                 `json:"plan,omitempty"`
	Breaches  *[]vaultio.BreachWord `json:"breaches,omitempty"`
	Dismissed []string              `json:"dismissed,omitempty"` // facts that the edit dismissed
	Asked     []string              `json:"asked,omitempty"`     // questions that it put to rest
}

// A plan is the standing plan's part of the state.
type plan struct {
	Changes []vaultio.Change `json:"changes,omitempty"`
	Steps   []vaultio.Step   `json:"steps,omitempty"`
	Basis   string           `json:"basis,omitempty"`
	Lag     float64          `json:"lag,omitempty"`
	Worked  time.Time        `json:"worked,omitzero"`
}

func planOf(s *vaultio.State) *plan {
	return &plan{slices.Clone(s.Plan), slices.Clone(s.Steps), s.PlanBasis, s.PlanLag, s.PlanWorked}
}

func (p *plan) putIn(s *vaultio.State) {
	s.Plan, s.Steps, s.PlanBasis, s.PlanLag, s.PlanWorked = slices.Clone(p.Changes), slices.Clone(p.Steps), p.Basis, p.Lag, p.Worked
}

func accountID(r *vaultio.Account) vaultio.ID    { return r.ID }
func passwordID(pw *vaultio.Password) vaultio.ID { return pw.ID }
func sourceID(src *vaultio.Source) vaultio.ID    { return src.ID }

// clone copies all that an edit can change in place.
func clone(records *vaultio.Records) *vaultio.Records {
	copied := &vaultio.Records{Accounts: copies(records.Accounts), Passwords: copies(records.Passwords), Sources: copies(records.Sources)}
	for _, r := range copied.Accounts {
		r.Hosts, r.Names, r.Rejected = slices.Clone(r.Hosts), slices.Clone(r.Names), slices.Clone(r.Rejected)
		r.History, r.Claims, r.Origins = slices.Clone(r.History), slices.Clone(r.Claims), slices.Clone(r.Origins)
		if r.Declined = slices.Clone(r.Declined); r.Advice != nil {
			r.Advice = new(*r.Advice)
		}
	}
	for _, pw := range copied.Passwords {
		pw.Stems = slices.Clone(pw.Stems)
	}
	copied.State.Shown, copied.State.Marks = slices.Clone(records.State.Shown), slices.Clone(records.State.Marks)
	copied.State.Breaches = slices.Clone(records.State.Breaches)
	planOf(&records.State).putIn(&copied.State)
	return copied
}

func copies[T any](records []*T) []*T {
	copied := make([]*T, len(records))
	for i, r := range records {
		copied[i] = new(*r)
	}
	return copied
}

func diff(was, now *vaultio.Records) image {
	var im image
	im.Accounts = changed(was.Accounts, now.Accounts, accountID, same, &im.Absent)
	im.Passwords = changed(was.Passwords, now.Passwords, passwordID, samePassword, &im.Absent)
	im.Sources = changed(was.Sources, now.Sources, sourceID, same, &im.Absent)
	if !slices.Equal(was.State.Shown, now.State.Shown) {
		im.Shown = new(append([]vaultio.Change{}, was.State.Shown...))
	}
	if old := planOf(&was.State); !same(old, planOf(&now.State)) {
		im.Plan = old
	}
	if !slices.Equal(was.State.Breaches, now.State.Breaches) {
		im.Breaches = new(append([]vaultio.BreachWord{}, was.State.Breaches...))
	}
	marks := make(map[string]vaultio.Mark, len(was.State.Marks))
	for _, m := range was.State.Marks {
		marks[m.Fact] = m
	}
	for _, m := range now.State.Marks {
		switch old, existed := marks[m.Fact]; {
		case m.Dismissed && !old.Dismissed:
			im.Dismissed = append(im.Dismissed, m.Fact)
		case !existed && !m.Desktop && !m.Command:
			im.Asked = append(im.Asked, m.Fact)
		}
	}
	return im
}

func same[T any](a, b *T) bool { return reflect.DeepEqual(a, b) }

// samePassword leaves out when it was last checked, which is nothing to take back.
func samePassword(a, b *vaultio.Password) bool {
	checked := *a
	checked.PwnedAt = b.PwnedAt
	return same(&checked, b)
}

// changed returns the old records that differ or are gone, and notes the new ones.
func changed[T any](was, now []*T, id func(*T) vaultio.ID, same func(a, b *T) bool, absent *[]vaultio.ID) []*T {
	left := make(map[vaultio.ID]*T, len(was))
	for _, r := range was {
		left[id(r)] = r
	}
	for _, r := range now {
		if old := left[id(r)]; old == nil {
			*absent = append(*absent, id(r))
		} else if same(old, r) {
			delete(left, id(r))
		}
	}
	return slices.DeleteFunc(slices.Clone(was), func(r *T) bool { return left[id(r)] == nil })
}

func (im image) ids() map[vaultio.ID]bool {
	ids := make(map[vaultio.ID]bool)
	for _, r := range im.Accounts {
		ids[r.ID] = true
	}
	for _, pw := range im.Passwords {
		ids[pw.ID] = true
	}
	for _, src := range im.Sources {
		ids[src.ID] = true
	}
	for _, id := range im.Absent {
		ids[id] = true
	}
	return ids
}

func (im image) isEmpty() bool { return len(im.Sources) == 0 && im.onlySources() }

// onlySources leaves out Shown and Plan, which change only along with an account, or by
// the user's looking at a plan.
func (im image) onlySources() bool {
	return im.Breaches == nil && len(im.Accounts)+len(im.Passwords)+len(im.Absent)+len(im.Dismissed)+len(im.Asked) == 0
}

// withoutUse leaves out the accounts that differ only in when they were last used.
func (im image) withoutUse(now *vaultio.Records) image {
	byID := make(map[vaultio.ID]*vaultio.Account, len(now.Accounts))
	for _, r := range now.Accounts {
		byID[r.ID] = r
	}
	alike := func(a, b vaultio.Origin) bool {
		a.LastUsed = b.LastUsed
		return a == b
	}
	im.Accounts = slices.DeleteFunc(slices.Clone(im.Accounts), func(old *vaultio.Account) bool {
		r := byID[old.ID]
		if r == nil || !slices.EqualFunc(old.Origins, r.Origins, alike) {
			return false
		}
		used := *old
		used.Origins = r.Origins
		return same(&used, r)
	})
	return im
}

// onlyTimes reports whether nothing has changed but when some sources were saved,
// and some accounts used.
func (im image) onlyTimes(now *vaultio.Records) bool {
	return im.withoutUse(now).onlySources() && !slices.ContainsFunc(im.Sources, func(old *vaultio.Source) bool {
		return !slices.ContainsFunc(now.Sources, func(src *vaultio.Source) bool {
			moved := *old
			moved.AsOf = src.AsOf
			return moved == *src
		})
	})
}

func (im image) overlaps(other image) bool {
	ids := im.ids()
	for id := range other.ids() {
		if ids[id] {
			return true
		}
	}
	return false
}

// addTo adds the image to a stored one from an earlier edit. Where both have a
// record, the earlier one's stays.
func (im image) addTo(stored *[]byte) error {
	sum, err := decode(*stored)
	if err != nil {
		return err
	}
	has := sum.ids()
	sum.Accounts = appendNew(sum.Accounts, im.Accounts, accountID, has)
	sum.Passwords = appendNew(sum.Passwords, im.Passwords, passwordID, has)
	sum.Sources = appendNew(sum.Sources, im.Sources, sourceID, has)
	sum.Absent = appendNew(sum.Absent, im.Absent, func(id vaultio.ID) vaultio.ID { return id }, has)
	sum.Shown, sum.Plan, sum.Breaches = cmp.Or(sum.Shown, im.Shown), cmp.Or(sum.Plan, im.Plan), cmp.Or(sum.Breaches, im.Breaches)
	sum.Dismissed, sum.Asked = append(sum.Dismissed, im.Dismissed...), append(sum.Asked, im.Asked...)

	var packed bytes.Buffer
	w, _ := flate.NewWriter(&packed, flate.BestSpeed) // the level is valid
	err = errors.Join(json.NewEncoder(w).Encode(sum), w.Close())
	*stored = packed.Bytes()
	return err
}

func appendNew[T any](list, more []T, id func(T) vaultio.ID, has map[vaultio.ID]bool) []T {
	for _, r := range more {
		if !has[id(r)] {
			list = append(list, r)
		}
	}
	return list
}

func decode(stored []byte) (im image, err error) {
	if len(stored) > 0 && json.NewDecoder(flate.NewReader(bytes.NewReader(stored))).Decode(&im) != nil {
		return image{}, fmt.Errorf("%w: what it keeps for undo is malformed; pwcompanion restore can bring back a snapshot", vaultio.ErrDamaged)
	}
	return im, nil
}

// restore puts the records back as they were.
func (im image) restore(records *vaultio.Records) {
	ids, was := im.ids(), labels(records)
	records.Accounts = replace(records.Accounts, im.Accounts, accountID, ids)
	records.Passwords = replace(records.Passwords, im.Passwords, passwordID, ids)
	records.Sources = replace(records.Sources, im.Sources, sourceID, ids)
	state := &records.State
	// Advice that was given since must not name a label that now means something else.
	is := labels(records)
	lapsed := func(c vaultio.Change) bool {
		label := strings.ToLower(c.To.Label)
		return was[label] != is[label]
	}
	if state.Shown = slices.DeleteFunc(state.Shown, lapsed); slices.ContainsFunc(state.Plan, lapsed) {
		state.Plan, state.PlanBasis = nil, ""
	}
	if im.Shown != nil {
		state.Shown = slices.Clone(*im.Shown)
	}
	if im.Plan != nil {
		im.Plan.putIn(state)
	}
	if im.Breaches != nil {
		state.Breaches = append([]vaultio.BreachWord(nil), *im.Breaches...)
	}
	state.Forgotten = slices.DeleteFunc(state.Forgotten, func(f vaultio.ForgottenSource) bool {
		return slices.ContainsFunc(records.Sources, func(src *vaultio.Source) bool { return src.ID == f.ID })
	})
	state.Marks = slices.DeleteFunc(state.Marks, func(m vaultio.Mark) bool { return slices.Contains(im.Asked, m.Fact) })
	for i, m := range state.Marks {
		state.Marks[i].Dismissed = m.Dismissed && !slices.Contains(im.Dismissed, m.Fact)
	}
}

// labels returns the password that each label, in lower case, stands for.
func labels(records *vaultio.Records) map[string]vaultio.ID {
	ids := make(map[string]vaultio.ID)
	for _, pw := range records.Passwords {
		if pw.Label != "" {
			ids[strings.ToLower(pw.Label)] = pw.ID
		}
	}
	return ids
}

func replace[T any](list, old []*T, id func(*T) vaultio.ID, replaced map[vaultio.ID]bool) []*T {
	list = append(slices.DeleteFunc(list, func(r *T) bool { return replaced[id(r)] }), old...)
	slices.SortFunc(list, func(a, b *T) int { return cmp.Compare(id(a), id(b)) })
	return list
}
