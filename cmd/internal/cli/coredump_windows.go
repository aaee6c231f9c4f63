package cli

// disableCoreDumps has nothing to do: the Go runtime turns Windows Error
// Reporting off unless GOTRACEBACK=wer.
func disableCoreDumps() {}
