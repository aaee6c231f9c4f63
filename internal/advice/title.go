package advice

// Title words a kind for a heading. It names no site.
func (k Kind) Title() string {
	return map[Kind]string{
		KindLeaked:       "A password has leaked",
		KindMaybeLeaked:  "A password may have leaked",
		KindConflict:     "Your records disagree on a password",
		KindSlotIn:       "A new account to slot in",
		KindWeak:         "Weak passwords",
		KindReSplit:      "A re-split is worth it",
		KindSourceFailed: "A vault cannot be read",
		KindStaleFeed:    "Breach data is out of date",
	}[k]
}
