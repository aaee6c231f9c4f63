package advice

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// FormatID returns the ID of an account or a source as the user sees and types it.
func FormatID(id vaultio.ID) string { return fmt.Sprintf("id:%d", id) }

// maxReference keeps a suggested command on one line.
const maxReference = 44

// Reference returns the plainest arguments that name a record in a command.
func (p *Portfolio) Reference(record *vaultio.Account) string {
	var sameSite, sameUser bool
	account := p.byRecord[record.ID]
	if p.bySite == nil {
		p.bySite = make(map[string][]*vaultio.Account, len(p.records.Accounts))
		for _, r := range p.records.Accounts {
			site := strings.ToLower(r.Site)
			p.bySite[site] = append(p.bySite[site], r)
		}
	}
	for _, r := range p.bySite[strings.ToLower(record.Site)] {
		// Records of one account need telling apart only while they disagree.
		other := p.byRecord[r.ID]
		if other != nil && (other != account || identity.Password(r) != identity.Password(record)) {
			sameSite = true
			sameUser = sameUser || strings.EqualFold(r.User, record.User)
		}
	}
	ref := plain.Arg(record.Site)
	if sameSite {
		ref += " --user " + plain.Arg(record.User)
	}
	if account == nil || sameUser || len(ref) > maxReference || strings.HasPrefix(record.Site, "-") {
		return FormatID(record.ID)
	}
	return ref
}

// entryReference is Reference, where it matters which of an account's records is meant.
func (p *Portfolio) entryReference(record *vaultio.Account) string {
	if slices.ContainsFunc(p.byRecord[record.ID].Records, func(r *vaultio.Account) bool { return r != record && r.Site == record.Site }) {
		return FormatID(record.ID)
	}
	return p.Reference(record)
}

// SourceName returns the shortest name that tells a source from the others.
func (p *Portfolio) SourceName(id vaultio.ID) string {
	i := slices.IndexFunc(p.records.Sources, func(src *vaultio.Source) bool { return src.ID == id })
	if i < 0 {
		return "a source that was forgotten"
	}
	name := p.records.Sources[i].Name
	if !filepath.IsAbs(name) || slices.ContainsFunc(p.records.Sources, func(src *vaultio.Source) bool {
		return src.ID != id && filepath.Base(src.Name) == filepath.Base(name)
	}) {
		return name
	}
	return filepath.Base(name)
}

// SourceReference returns the plainest argument that names a source in a command.
func (p *Portfolio) SourceReference(id vaultio.ID) string {
	if ref := plain.Arg(p.SourceName(id)); len(ref) <= maxReference && !strings.ContainsAny(ref, "()") && ref[0] != '-' {
		return ref
	}
	return FormatID(id)
}
