package view

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// Imported writes the summary of an import.
func (p *Printer) Imported(in *companion.Imported, o companion.ImportOptions) {
	p.Item("", Strong, fmt.Sprintf("Read %s (%s).", plain.Count(in.Logins, "login"), in.Format))
	fact := func(show bool, text string) {
		if show {
			p.Item("  ", Normal, text)
		}
	}
	var skipped []string
	for _, reason := range slices.Sorted(maps.Keys(in.Skipped)) {
		skipped = append(skipped, skippedAs(reason, in.Skipped[reason]))
	}
	fact(len(skipped) > 0, "Skipped: "+strings.Join(skipped, "; ")+".")
	if in.Logins == 0 {
		return
	}
	fact(in.Duplicates > 0, "Merged: "+plain.Count(in.Duplicates, "login")+" that only repeated or referred to another.")
	accounts := fmt.Sprintf("Accounts: %d added, %d updated, %d unchanged", in.Added, in.Updated, in.Unchanged)
	if in.Removed > 0 {
		accounts += fmt.Sprintf(", %d removed", in.Removed)
	}
	fact(true, accounts+".")
	fact(in.Missing > 0 && in.Partial, "Kept: "+plain.Count(in.Missing, "account")+" that it did not show. None is removed while some entries are doubtful.")
	fact(in.Missing > 0 && !in.Partial, "Kept: "+plain.Count(in.Missing, "account")+" that it no longer has. To remove such accounts, add --prune.")
	fact(len(in.Outdated) > 0, "It has an older password than the one recorded for "+plain.List(in.Outdated, 3)+". The recorded one stands.")
	fact(len(in.Overruled) > 0, "Another source has a different password for "+plain.List(in.Overruled, 3)+". This one is taken to be the newer.")
	p.Blank()

	if o.DryRun {
		p.Text("This was a dry run, and nothing was saved. You would have " + Census(in.Portfolio))
		return
	}
	if len(in.Accounts) > 0 {
		p.Text("You have " + Census(in.Portfolio))
	}
	if n := len(in.SuggestedGateways()); n > 0 {
		p.Text(fmt.Sprintf("%s may recover via one of your mailboxes; pwcompanion review asks.", plain.Count(n, "account")))
	}
	p.Command("Next", "pwcompanion status")
}

// skippedAs words how many entries were skipped for a reason.
func skippedAs(reason string, n int) string {
	switch reason {
	case "no-password":
		return fmt.Sprintf("%d with no password", n)
	case "trash":
		return fmt.Sprintf("%d in the trash", n)
	case "not-a-login":
		return fmt.Sprintf("%d of other kinds, such as notes and cards", n)
	case "reference":
		return plain.Count(n, "broken reference")
	case "removed-by-you":
		return fmt.Sprintf("%d that you removed", n)
	case "pin":
		return plain.Count(n, "PIN") + " with no site"
	}
	return fmt.Sprintf("%d %s", n, reason)
}

// ImportNotices returns what an import has to say beside its summary.
func ImportNotices(in *companion.Imported, o companion.ImportOptions) []string {
	notices := slices.Clone(in.Warnings)
	if in.Logins == 0 {
		notices = append(notices, "No logins with a password were found, so nothing was checked or changed. This is no all-clear: "+
			"make sure that the export is of the right vault.")
	}
	if in.Unchecked != nil {
		notices = append(notices, fmt.Sprintf("%s not checked against Pwned Passwords: %v. The next import tries again.",
			plain.Count(in.Unchecked.Passwords, "password"), in.Unchecked.Cause))
	}
	if in.Plaintext && in.Logins > 0 {
		advice := "Delete it once you are done, and empty the trash."
		if o.Watch {
			advice = "It is safer to watch an encrypted vault, and delete this file."
		}
		notices = append(notices, "This file holds your passwords in plain text. "+advice)
	}
	return notices
}
