package identity

import (
	"cmp"
	"slices"

	"github.com/pwcompanion/pwcompanion/vaultio"
)

// A linker joins records. Their Joined links form a tree for each login.
type linker struct {
	byID   map[vaultio.ID]*vaultio.Account
	logins forest
	joined []*vaultio.Account // one record of each pair that it has linked
}

func newLinker(records []*vaultio.Account) *linker {
	k := &linker{byID: make(map[vaultio.ID]*vaultio.Account, len(records)), logins: make(forest)}
	for _, l := range Logins(records) {
		for _, r := range l {
			k.byID[r.ID] = r
			k.logins.join(r, l[0])
		}
	}
	return k
}

// offer links two records, unless the user keeps either of them apart.
func (k *linker) offer(r, to *vaultio.Account, reason Reason) {
	if !r.Apart && !to.Apart {
		k.link(r, to, reason)
	}
}

// link joins two records, unless they are one login already.
func (k *linker) link(r, to *vaultio.Account, reason Reason) {
	if k.logins.join(r, to) {
		k.hang(r, to.ID, reason)
		k.joined = append(k.joined, r)
	}
}

// hang sets r's link. It has room for only one, so those above it in its tree
// are turned round.
func (k *linker) hang(r *vaultio.Account, from vaultio.ID, reason Reason) {
	for range len(k.byID) {
		parent, old := k.byID[r.Joined], Reason(r.JoinedBy)
		r.Joined, r.JoinedBy = from, string(reason)
		if parent == nil || parent.Removed.IsZero() != r.Removed.IsZero() {
			return
		}
		r, from, reason = parent, r.ID, old
	}
}

// Unite records the user's word that r is one login with another record. If
// that was only a guess so far, it is one no longer.
func Unite(records []*vaultio.Account, r, with *vaultio.Account) {
	login := LoginOf(records, r)
	for _, member := range login {
		toOrFrom := member == r || member.Joined == r.ID || member == with || member.Joined == with.ID
		if toOrFrom && slices.Contains(login, with) && Reason(member.JoinedBy).IsGuess() {
			member.JoinedBy = string(Said)
		}
	}
	r.SameLoginAs, r.Apart = with.ID, false
}

// Separate records the user's word that r is a login of its own. Its saved
// copies go with it, unless they are all that it is joined to.
func Separate(records []*vaultio.Account, r *vaultio.Account) {
	login := LoginOf(records, r)
	if len(login) == 1 {
		r.SameLoginAs = 0
		return
	}
	leaving := login.CopiesOf(r)
	if len(leaving) == len(login) {
		leaving = Login{r}
	}
	for _, member := range leaving {
		member.Apart = true
	}
	detach(login, leaving)
}

// detach cuts some records off from a login, and keeps the rest together. It
// returns the rest.
func detach(login, leaving Login) Login {
	var reason Reason
	for _, r := range login {
		leaves := leaving.has(r.ID)
		if login.has(r.SameLoginAs) && leaving.has(r.SameLoginAs) != leaves {
			r.SameLoginAs, reason = 0, cmp.Or(reason, Said)
		}
		if login.has(r.Joined) && leaving.has(r.Joined) != leaves {
			if !reason.IsGuess() {
				reason = Reason(r.JoinedBy)
			}
			r.Joined, r.JoinedBy = 0, ""
		}
	}
	rest := slices.DeleteFunc(slices.Clone(login), func(r *vaultio.Account) bool { return leaving.has(r.ID) })
	k := newLinker(rest)
	for _, r := range rest {
		k.link(r, rest[0], reason)
	}
	return rest
}

// Leave takes some records out of their login, before they are removed. What
// the user set on them, and links to them, pass to the records that stay.
func Leave(records []*vaultio.Account, login, leaving Login) {
	if len(leaving) == len(login) {
		return
	}
	heir := detach(login, leaving)[0]
	for _, r := range leaving {
		inherit(heir, r)
	}
	for _, r := range records {
		for _, link := range []*vaultio.ID{&r.RecoversVia, &r.SignsInAs} {
			if leaving.has(*link) {
				*link = heir.ID
			}
		}
	}
}

// Fold makes two copies one record, but for their histories. The caller drops
// the second.
func Fold(records []*vaultio.Account, login Login, kept, dropped *vaultio.Account) {
	// Once the tree hangs from the record that is kept, the other's own link leads
	// only to a copy, and can go.
	newLinker(login).hang(kept, 0, "")
	for _, r := range records {
		for _, link := range []*vaultio.ID{&r.Joined, &r.SameLoginAs, &r.RecoversVia, &r.SignsInAs} {
			if *link == dropped.ID {
				*link = kept.ID
			}
		}
	}
	inherit(kept, dropped)
	kept.ByHand = kept.ByHand || dropped.ByHand
	if kept.SameLoginAs = cmp.Or(kept.SameLoginAs, dropped.SameLoginAs); kept.SameLoginAs == kept.ID {
		kept.SameLoginAs = 0
	}
	if dropped.UserSet && !kept.UserSet {
		SetUser(kept, dropped.User)
	}
	switch {
	case kept.SiteSet:
	case dropped.SiteSet:
		SetSite(kept, placeOf(dropped))
	default:
		if kept.Hosts = Hosts(kept.Hosts, dropped.Hosts); dropped.GuessedFrom == "" {
			kept.GuessedFrom = ""
		}
	}
	for _, name := range names(dropped) {
		remember(kept, name)
	}
	for _, o := range dropped.Origins {
		own := Origin(kept, o.Source)
		if own == nil {
			kept.Origins = append(kept.Origins, o)
			continue
		}
		created, used := Earlier(own.Created, o.Created), Later(own.LastUsed, o.LastUsed)
		if own.Gone || OnlyPasskey(*own) {
			*own = o
		}
		own.Created = created
		if !own.LastUsed.IsZero() {
			own.LastUsed = used
		}
	}
}

func inherit(heir, r *vaultio.Account) {
	if heir.Value == nil || r.Value != nil && *r.Value > *heir.Value {
		heir.Value = r.Value
	}
	heir.RecoversVia = cmp.Or(heir.RecoversVia, r.RecoversVia)
	heir.TwoFactor, heir.Unused = cmp.Or(heir.TwoFactor, r.TwoFactor), cmp.Or(heir.Unused, r.Unused)
	heir.Passkey = cmp.Or(heir.Passkey, r.Passkey)
	heir.ByHeart, heir.Alone, heir.Reviewed = heir.ByHeart || r.ByHeart, heir.Alone || r.Alone, heir.Reviewed || r.Reviewed
	if !heir.Skipped && heir.ID > r.SkippedAfter {
		heir.Skipped, heir.SkippedUntil, heir.SkippedAfter = r.Skipped, r.SkippedUntil, r.SkippedAfter
	}
	if len(heir.Rejected) == 0 {
		heir.Rejected = slices.Clone(r.Rejected)
	}
	if len(heir.Declined) == 0 {
		heir.Declined = slices.Clone(r.Declined)
	}
}
