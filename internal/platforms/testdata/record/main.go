// Record appends its standard input to the file that it is given. It is a
// notify.command for Windows, which has no tee.
package main

import (
	"io"
	"log"
	"os"
)

func main() {
	file, err := os.OpenFile(os.Args[1], os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := io.Copy(file, os.Stdin); err != nil {
		log.Fatal(err)
	}
}
