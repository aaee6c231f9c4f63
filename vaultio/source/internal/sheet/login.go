package sheet

import (
	"cmp"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// first returns the first cell of a role that is not blank, as text.
func (t *table) first(r row, ro role) string {
	for _, column := range t.columns[ro] {
		if cell := text(r.cell(column)); cell != "" {
			return cell
		}
	}
	return ""
}

// describe reads what a row says of its account.
func (t *table) describe(r row) vault.Login {
	l := vault.Login{User: t.first(r, user), ID: t.first(r, id)}
	l.Created, _ = parseSpan(t.first(r, created))
	l.LastUsed, _ = parseSpan(t.first(r, used))
	for _, column := range t.columns[url] {
		urls, patterns := addresses(text(r.cell(column)), t.joinsURLs)
		l.URLs, l.Patterns = append(l.URLs, urls...), append(l.Patterns, patterns...)
	}
	for _, column := range t.columns[site] {
		cell := text(r.cell(column))
		switch found, _ := addresses(cell, t.joinsURLs); {
		case len(found) == 0:
		case !isAddress(found[0]):
			l.Title = cmp.Or(l.Title, cell)
		case len(l.URLs) == 0:
			l.URLs = found
		}
	}
	l.Title = cmp.Or(l.Title, t.first(r, title))
	seed := fold(t.first(r, totp))
	l.TwoFactor = seed != "" && !isNo(seed) && !isPlaceholder(seed) || isYes(fold(t.first(r, second)))
	return l
}

func (rd *reader) readLogin(r row) {
	l := rd.describe(r)
	if rd.listed {
		rd.readListed(r, l)
		return
	}
	secret := r.cell(rd.main())
	switch {
	case blank(secret):
		rd.Add(l) // its user name may say how it signs in
		return
	case isMangled(secret):
		rd.reject(r, "a spreadsheet has turned the password into an error or a rounded number; format the column as text and type it again")
		return
	case rd.typed && withholds(secret):
		rd.reject(r, "the password's cell holds a remark or a mask, and not the password")
		return
	case vault.RemarkIn(secret) != vault.NoRemark:
		l.Password = vault.NewSecret(secret)
		rd.Add(l) // with none of the doubts that a password would raise
		return
	}
	if doubt := rd.doubt(secret); doubt != "" {
		rd.Doubt(r.line, doubt)
	}
	if rd.typed && l.Title == "" && len(l.URLs) == 0 {
		rd.Doubt(r.line, "it has a password but no site")
	}
	rd.date(r, &l)
	if rd.references && isReference(secret) {
		rd.AddListed(l) // not reuse, whatever it refers to
		return
	}
	l.Password = vault.NewSecret(secret)
	rd.Add(l)
}

// doubt says why a password may not be the one that the user has, or "".
func (rd *reader) doubt(secret string) string {
	const kept = "; it was taken as it stands"
	switch {
	case rd.references && strings.Contains(strings.ToUpper(secret), "{REF:"):
		return "the password refers to another entry, which a CSV cannot show; import the .kdbx file to have it checked"
	case strings.ContainsAny(secret, "\r\n"):
		return "the password runs over several lines, which a stray quote can cause" + kept
	case rd.mayEscape && hasEntity(secret):
		return "the export may have escaped the password as HTML" + kept
	case isGuarded(secret):
		return "the password seems to be marked as text for a spreadsheet" + kept
	case (rd.typed || rd.syntax.spaced) && strings.TrimSpace(secret) != secret:
		return "the password starts or ends with a space" + kept
	case rd.typed && isDate(secret):
		return "a spreadsheet may have turned the password into a date" + kept
	}
	return ""
}

func (rd *reader) readListed(r row, l vault.Login) {
	l.Label = strings.Clone(norm.NFC.String(rd.first(r, label)))
	switch name := fold(l.Label); {
	case l.Title == "" && len(l.URLs) == 0:
		rd.reject(r, "it has no site")
		return
	case name == "-", name == "own", name == "its own", name == "unique", name == "(unique)", name == "(own)":
		l.Label = ""
	case withholds(name), vault.RemarkIn(name) == vault.Unknown, isMangled(l.Label):
		rd.reject(r, "its label does not say which password it has; name one, or leave it empty for a password of its own")
		return
	}
	rd.date(r, &l)
	rd.AddListed(l)
}

// date sets when the password was set. Where a dialect dates the entry too, the
// two are equal for a password that is merely as old as its entry, or older.
func (rd *reader) date(r row, l *vault.Login) {
	from, to := rd.when(r, changed)
	if from.IsZero() {
		_, l.Latest = rd.when(r, modified)
		return
	}
	l.Latest = to
	const slack = time.Minute
	if rd.names[created] == "" || !l.Created.IsZero() && from.After(l.Created.Add(slack)) {
		l.Earliest = from
	}
}

// when returns the span of a role's date, and warns if that cannot be read.
func (rd *reader) when(r row, ro role) (from, to time.Time) {
	cell := rd.first(r, ro)
	from, to = parseSpan(cell)
	if from.IsZero() && cell != "" && cell != "0" {
		rd.Doubt(r.line, "the date is in the future or not in a form like 2024-12-31, so the password's age is unknown")
	}
	return from, to
}

// parseSpan returns the first and last second of a day or a time, or zeros.
func parseSpan(cell string) (from, to time.Time) {
	if cell == "" {
		return from, to
	}
	if day, err := time.Parse(time.DateOnly, cell); err == nil {
		if from = vault.Unix(day.Unix()); !from.IsZero() {
			return from, from.Add(24*time.Hour - time.Second)
		}
	}
	from = vault.ParseTime(cell)
	return from, from
}
