//go:build !windows

package view

import "os"

func enableColour(*os.File) bool { return true }
