//go:build unix

package vaultio

import (
	"bufio"
	"context"
	"encoding/json"
	"os/exec"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func TestAgeToolOpensABackup(t *testing.T) {
	tool := testenv.Tool(t, "age")
	s, want := filled(t, scratch(t), 3)
	out := filepath.Join(t.TempDir(), "backup.json")
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, tool, "-d", "-o", out, backUp(t, s, "bäckup words"))

	terminal, err := pty.Start(cmd) // age takes a passphrase from nowhere else
	check(t, err)
	defer terminal.Close()
	_, err = bufio.NewReader(terminal).ReadString(':')
	check(t, err)
	_, err = terminal.WriteString("bäckup words\n")
	check(t, err)
	check(t, cmd.Wait())

	got := new(Records)
	check(t, json.Unmarshal(read(t, out), got))
	if !reflect.DeepEqual(got, want) {
		t.Errorf("age gave:\n%s", read(t, out))
	}
}
