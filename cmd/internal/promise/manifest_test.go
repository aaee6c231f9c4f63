//go:build linux

package promise

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pwcompanion/pwcompanion/cmd/internal/cli"
	"github.com/pwcompanion/pwcompanion/cmd/internal/review"
	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

var writeTo = flag.String("write", "", "write this tree's manifest to `FILE`, and check nothing")

// A manifest maps the name of each thing that a script can rely on to its
// description. As text, it has a line for each, with a tab between the two.
type manifest map[string]string

// null describes a field that was never seen with a value. It promises no type.
const null = "null"

func TestReleasedInterfaceRemains(t *testing.T) {
	h, today := newHome(t, testenv.Binary(t)), manifest{}
	today.addCommand(cli.Root())
	today.addSettings(newHome(t, h.program))
	today.addSession(h)
	today.addDaemonLog(h)
	today.addReview(t)
	if *writeTo != "" {
		check(t, os.WriteFile(*writeTo, []byte(today.String()), 0o644))
		return
	}
	for line := range strings.Lines(string(read(t, filepath.Join("testdata", "manifest")))) {
		name, released, _ := strings.Cut(strings.TrimSpace(line), "\t")
		if got, ok := today[name]; !ok {
			t.Errorf("%s is gone", name)
		} else if got != released && released != null {
			t.Errorf("%s was %s, and is now %s", name, released, got)
		}
	}
}

func (m manifest) String() string {
	var b strings.Builder
	for _, name := range slices.Sorted(maps.Keys(m)) {
		fmt.Fprintf(&b, "%s\t%s\n", name, m[name])
	}
	return b.String()
}

// addCommand adds a command, its flags and its subcommands.
func (m manifest) addCommand(cmd *cobra.Command) {
	path := cmd.CommandPath()
	m["command "+path] = "present"
	cmd.InitDefaultHelpFlag()
	cmd.InitDefaultVersionFlag()
	addFlag := func(f *pflag.Flag) {
		m["flag "+path+" --"+f.Name] = fmt.Sprintf("%s, default %q, bare %q", f.Value.Type(), f.DefValue, f.NoOptDefVal)
		if f.Shorthand != "" {
			m["flag "+path+" -"+f.Shorthand] = "--" + f.Name
		}
	}
	cmd.InheritedFlags().VisitAll(addFlag)
	cmd.LocalFlags().VisitAll(addFlag)
	for _, sub := range cmd.Commands() {
		m.addCommand(sub)
	}
}

// addSettings adds what is in force under a file that has every setting.
func (m manifest) addSettings(h home) {
	check(h.t, os.Rename(h.path("every-setting.toml"), h.path("config.toml")))
	settings, err := config.Load(h.path("config.toml"))
	check(h.t, err)
	var tables any
	check(h.t, toml.Unmarshal([]byte(settings.TOML()), &tables))
	m.addValue("setting ", tables)
	m.addValue("json config ", decode[any](h.t, h.run("config")))
}

// addSession runs testdata/session, and adds each exit status and JSON field.
func (m manifest) addSession(h home) {
	for line := range strings.Lines(string(read(h.t, filepath.Join("testdata", "session")))) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		typed := line
		if before, site, ok := strings.Cut(line, "LEAK:"); ok {
			typed = before + h.leakAt(site)
		}
		stdout, stderr, status := h.try(typed)
		m["exit "+line] = strconv.Itoa(status)
		if status != 0 {
			h.t.Logf("%s: exit status %d\n%s", line, status, stderr)
		}
		if len(stdout) > 0 {
			cmd, _, err := cli.Root().Find(strings.Fields(line))
			check(h.t, err)
			m.addValue("json "+strings.TrimPrefix(cmd.CommandPath(), "pwcompanion ")+" ", decode[any](h.t, stdout))
		}
	}
}

// addDaemonLog adds the fields that every line of the daemon's log has.
func (m manifest) addDaemonLog(h home) {
	cmd := h.command("daemon")
	log, err := cmd.StderrPipe()
	check(h.t, err)
	cmd.Stdout = cmd.Stderr
	check(h.t, cmd.Start())
	timer := time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() })
	line, err := bufio.NewReader(log).ReadBytes('\n')
	timer.Reset(0)
	_ = cmd.Wait() // it was killed
	check(h.t, err)
	for name, value := range decode[map[string]any](h.t, line) {
		if slices.Contains([]string{"time", "level", "msg"}, name) {
			m.addValue("json daemon ."+name, value)
		}
	}
}

// addReview adds the result of review from its type, since the command runs
// only at a terminal.
func (m manifest) addReview(t *testing.T) {
	text, err := json.Marshal(review.Summary{Answers: make([]review.Answer, 1)})
	check(t, err)
	m.addValue("json review ", decode[any](t, text))
}

// addValue adds the type of a decoded value and of all its parts.
func (m manifest) addValue(name string, value any) {
	kind := null
	switch v := value.(type) {
	case map[string]any:
		kind = "object"
		for key, part := range v {
			m.addValue(name+"."+key, part)
		}
	case []any:
		kind = "array"
		for _, part := range v {
			m.addValue(name+"[]", part)
		}
	case string:
		kind = "string"
	case bool:
		kind = "boolean"
	case float64, int64:
		kind = "number"
	}
	switch name = strings.TrimSpace(name); {
	case m[name] == "" || m[name] == null:
		m[name] = kind
	case kind != null && !strings.Contains(m[name], kind):
		m[name] += " or " + kind
	}
}
