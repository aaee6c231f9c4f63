package view

import (
	"fmt"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// Sources writes a list of sources.
func (p *Printer) Sources(sources []companion.SourceSummary) {
	if len(sources) == 0 {
		p.Command("No source has been read yet. To read a vault or an export", "pwcompanion import FILE")
	}
	for _, s := range sources {
		facts := "not read yet"
		if s.Format != "" {
			facts = fmt.Sprintf("%s, %s, saved on %s", s.Format, plain.Count(s.Accounts, "account"), day(s.AsOf))
		}
		if s.Followed {
			facts += ", watched"
		}
		p.Line(Strong, fmt.Sprintf("%-8s %s", advice.FormatID(s.ID), s.Name))
		p.Item(strings.Repeat(" ", 9), Normal, facts)
	}
}

// Forgotten writes what source forget did.
func (p *Printer) Forgotten(f *companion.Forgotten) {
	p.Text(fmt.Sprintf("Forgot %s, and removed %s that only it had.", f.Name, plain.Count(f.Removed, "account")))
	if f.Followed {
		p.Text("It is no longer watched.")
	}
}

// Preferred writes what source prefer did.
func (p *Printer) Preferred(pr *companion.Preferred) {
	name := pr.SourceName(pr.ID)
	if len(pr.Settled) == 0 {
		p.Text(name + " is in no conflict that this can settle, so nothing has changed.")
	} else {
		p.Text(fmt.Sprintf("Took the %s in %s for %s.", agree(len(pr.Settled), "password", "passwords"), name, plain.List(advice.Names(pr.Settled), 6)))
	}
	if n := len(pr.InConflict()); n > 0 {
		p.Text(plain.Count(n, "account") + agree(n, " is", " are") + " still in conflict.")
	}
	p.Command("Next", "pwcompanion status")
}

// Undone writes what undo took back.
func (p *Printer) Undone(u *companion.Undone, now time.Time) {
	at := "on " + day(u.At)
	if day(u.At) == day(now) {
		at = "at " + u.At.Local().Format("15:04") + " today"
	}
	p.Text(fmt.Sprintf("Undid %q, which was run %s.", u.Command, at))
	if len(u.Unread) > 0 {
		p.Item("", Warn, "Since then the daemon had read changes from "+plain.List(u.Unread, 3)+", which built on that command. Those are undone too.")
	}
	if len(u.Watched) > 0 {
		p.Text("The daemon watches " + plain.List(u.Watched, 3) + ", and will read what is there now again.")
	}
	if u.Left > 0 {
		p.Item("", Faint, plain.Count(u.Left, "earlier command")+" can still be undone.")
	}
}

func day(t time.Time) string { return t.Local().Format(time.DateOnly) }
