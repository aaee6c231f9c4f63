package cli

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/daemon"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/durable"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

func (a *app) demoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "demo",
		Short: "See the whole cycle on made-up accounts",
		Long: `Run the real commands and the real daemon on made-up accounts and a made-up
breach, offline, in a temporary folder. Your own data is not touched.`,
		Example: "  pwcompanion demo",
		Args:    arguments,
		RunE: bare(func(ctx context.Context, _ []string) error {
			home, err := os.MkdirTemp("", "pwcompanion-demo-")
			if err != nil {
				return err
			}
			defer os.RemoveAll(home)
			d := &demo{ctx: ctx, home: home, out: a.out}
			var transcript strings.Builder
			if a.json {
				d.out = view.NewPrinter(&transcript)
			}
			if d.play(); d.err != nil {
				return d.err
			}
			return report(a, struct {
				Transcript string `json:"transcript"`
			}{transcript.String()}, func() {})
		}),
	}
}

const demoSettings = `[feeds]
breaches = "breaches.json"
change_urls = "pages.json"
directory = ""
shared_logins = ""
`

// demoSites share a password, and the last of them is breached.
var demoSites = []string{"mail.example", "bank.example", "forum.example"}

// A demo is a script that stops at its first error.
type demo struct {
	ctx       context.Context
	home      string
	out       *view.Printer
	companion *companion.Companion
	export    string // on standard input
	err       error
}

func (d *demo) play() {
	d.setUp()
	d.quietly("import", "-")
	d.quietly("set", "mail.example", "--value", "100")
	d.quietly("set", "bank.example", "--value", "100", "--recovers-via", "mail.example")
	d.quietly("set", "forum.example", "--value", "2", "--since", time.Now().AddDate(-5, 0, 0).Format("2006"))
	d.say("These sites are made up, and nothing of yours is touched. Someone has imported their browser's passwords, " +
		"and left the daemon running. Then a forum is breached.")
	d.notification()
	d.show("plan")
	d.say("They change the three, and say so. fix would have opened each page for them.")
	d.show(append([]string{"done"}, demoSites...)...)
	d.say("Later, they sign up somewhere new.")
	d.show("add", "travel.example")
	d.out.Quote("# ", view.Faint, "Now try your own: pwcompanion import FILE, or pwcompanion add SITE")
}

// setUp locks the store with a throwaway passphrase, to keep out of the keyring.
func (d *demo) setUp() {
	d.companion = &companion.Companion{
		Paths: config.PathsIn(d.home), Offline: true, Now: time.Now, PassphraseFile: d.write("passphrase", rand.Text()),
	}
	var pages []string
	password := rand.Text()
	d.export = "url,username,password\n"
	for _, site := range demoSites {
		d.export += fmt.Sprintf("https://%s,me,%s\n", site, password)
		pages = append(pages, fmt.Sprintf(`%q: "https://%[1]s/password"`, site))
	}
	d.write("pages.json", "{"+strings.Join(pages, ",")+"}")
	d.write("breaches.json", fmt.Sprintf(`[{"Name": "Forum", "Domain": "forum.example", "BreachDate": %q, "AddedDate": %q,
		"DataClasses": ["Passwords"], "Description": "Passwords were stored in plain text."}]`,
		time.Now().AddDate(0, -2, 0).Format(time.DateOnly), time.Now().UTC().Format(time.RFC3339)))
	if path := d.write("config.toml", demoSettings); d.err == nil {
		d.companion.Config, d.err = config.Load(path)
	}
}

func (d *demo) write(name, content string) (path string) {
	path = filepath.Join(d.home, name)
	d.err = cmp.Or(d.err, durable.WriteFile(path, []byte(content)))
	return path
}

func (d *demo) say(text string) {
	if d.err == nil {
		d.out.Quote("# ", view.Faint, text)
	}
}

func (d *demo) show(args ...string) {
	if d.err == nil {
		d.out.Line(view.Good, "$ pwcompanion "+strings.Join(args, " "))
		d.run(d.out, args)
		d.out.Blank()
	}
}

func (d *demo) quietly(args ...string) { d.run(view.NewPrinter(io.Discard), args) }

func (d *demo) run(out *view.Printer, args []string) {
	var stderr strings.Builder
	a := &app{stdin: strings.NewReader(d.export), out: out, err: view.NewPrinter(&stderr), companion: d.companion}
	if d.err == nil && a.run(d.ctx, args) != exitDone {
		d.err = cmp.Or(d.ctx.Err(), fmt.Errorf("the demo failed at %s: %s", args[0], stderr.String()))
	}
}

// notification runs the daemon until it has sent one.
func (d *demo) notification() {
	if d.err != nil {
		return
	}
	ctx, stop := context.WithTimeoutCause(d.ctx, time.Minute, errors.New("the demo's daemon sent no notification"))
	defer stop()
	var sent bool
	d.err = daemon.Run(ctx, daemon.Options{
		Paths: d.companion.Paths, Offline: true, PassphraseFile: d.companion.PassphraseFile, Logger: slog.New(slog.DiscardHandler),
		Notify: func(title, body string) error {
			d.out.Blank()
			d.out.Quote("┃ ", view.Strong, title)
			for line := range strings.Lines(body) {
				d.out.Quote("┃ ", view.Normal, line)
			}
			d.out.Blank()
			sent = true
			stop()
			return nil
		},
	})
	if !sent {
		d.err = cmp.Or(d.err, context.Cause(ctx))
	}
}
