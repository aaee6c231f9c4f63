package advice

import (
	"fmt"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// FormatID returns an account's ID as the user sees and types it.
func FormatID(id vaultio.ID) string { return fmt.Sprintf("id:%d", id) }

// maxReference keeps a suggested command on one line.
const maxReference = 44

// Reference returns the plainest arguments that name a record in a command.
func (p *Portfolio) Reference(record *vaultio.Account) string {
	var sameSite, sameUser bool
	account := p.byRecord[record.ID]
	for _, r := range p.records.Accounts {
		other := p.byRecord[r.ID]
		if other != nil && other != account && strings.EqualFold(r.Site, record.Site) {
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

// LinkReference is Reference for the value of a flag, where --user cannot follow.
func (p *Portfolio) LinkReference(a *Account) string {
	if ref := p.Reference(a.Records[0]); ref == plain.Arg(a.Site) {
		return ref
	}
	return FormatID(a.ID)
}
