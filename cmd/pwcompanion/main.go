// Pwcompanion is a companion to a password vault. It tells which password a new
// account should get, which changes remove the most risk, and which other
// accounts a breach has opened.
package main

import (
	"os"

	"github.com/pwcompanion/pwcompanion/cmd/internal/cli"
)

func main() { os.Exit(cli.Main()) }
