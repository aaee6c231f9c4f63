package view

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// Imported writes the summary of an import.
func (p *Printer) Imported(in *companion.Imported, o companion.ImportOptions) {
	read := plain.Count(in.Logins, "login")
	if in.Passwordless > 0 {
		read += fmt.Sprintf(", and %d that %s in with another account", in.Passwordless, agree(in.Passwordless, "signs", "sign"))
	}
	p.Item("", Strong, fmt.Sprintf("Read %s (%s).", read, in.Format))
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
	if len(in.Read) == 0 {
		return
	}
	fact(in.CopyOf != "" && !in.Older, "It is the next copy of "+filepath.Base(in.CopyOf)+". If it is another vault, undo, and add --separate.")
	fact(in.Older, fmt.Sprintf("This file is older than the copy of %s that was saved on %s, so it only adds to the history. "+
		"Nothing current has changed. If it is another vault, import it with --separate.", in.SourceName(in.Source.ID), day(in.Source.AsOf)))
	fact(in.Duplicates > 0, "Merged: "+plain.Count(in.Duplicates, "login")+" that only repeated or referred to another.")
	accounts := fmt.Sprintf("Accounts: %d added, %d updated, %d unchanged", in.Added, in.Updated, in.Unchanged)
	if in.Older {
		accounts = fmt.Sprintf("Histories: %d updated, %d unchanged", in.Updated, in.Unchanged)
	}
	if in.Removed > 0 {
		accounts += fmt.Sprintf(", %d removed", in.Removed)
	}
	fact(true, accounts+".")
	fact(in.Missing > 0 && in.Unread > 0, "Kept: "+plain.Count(in.Missing, "account")+" that it did not show. None is removed while some entries are doubtful.")
	fact(in.Missing > 0 && in.Unread == 0, "Kept: "+plain.Count(in.Missing, "account")+" that it no longer has. To remove such accounts, add --prune.")
	fact(in.Closed > 0, "History only: "+plain.Count(in.Closed, "account")+" that the newer copy no longer has.")
	about := func(accounts []*advice.Account, format string) {
		fact(len(accounts) > 0 && !in.Older, fmt.Sprintf(format, plain.List(advice.Names(accounts), 3)))
	}
	beside, alone := in.Behind()
	about(beside, "Old copies: beside the current entry for %s, it has one with an earlier password. That counts as history, and you can delete it.")
	about(alone, "It has an older password than the one recorded for %s. The recorded one stands.")
	about(in.Returned(), "Back on an earlier password: %s. If this is an old export with a new date, run pwcompanion undo.")
	about(in.Conflicts(), "Conflict: nothing says which password is the newer for %s. Until you settle it, a leak of either counts.")
	about(in.Unchecked(), "Unchecked: "+plain.Count(len(in.Unchecked()), "account")+" with no address (%s), so a breach there goes unnoticed. "+
		"pwcompanion set --site gives one.")
	if n := len(advice.GeneratorOf(in.Source, in.OpenLeaks()).Maybes); in.Source.GeneratedSince.IsZero() {
		fact(n > 1, fmt.Sprintf("Undated: %d maybes are of generated passwords. If you know since when you have generated them, "+
			"--generated-since DATE or pwcompanion review settles the older breaches.", n))
	} else {
		fact(o.GeneratedSince != nil, "Its generated passwords count as made after "+in.Source.GeneratedSince.Format(time.DateOnly)+".")
	}
	p.Blank()

	if o.DryRun {
		p.Text("This was a dry run, and nothing was saved. You would have " + Census(in.Portfolio))
		return
	}
	if len(in.Accounts) > 0 {
		p.Text("You have " + Census(in.Portfolio))
	}
	if assumed := Assumption(in.Portfolio); assumed != "" {
		p.Text(assumed)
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
	if in.Logins+in.Passwordless == 0 {
		notices = append(notices, "No logins with a password were found, so nothing was checked or changed. This is no all-clear: "+
			"make sure that the export is of the right vault.")
	}
	if in.Unanswered != nil {
		notices = append(notices, fmt.Sprintf("%s not checked against Pwned Passwords: %v. The next import tries again.",
			plain.Count(in.Unanswered.Passwords, "password"), in.Unanswered.Cause))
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
