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

const demoSettings = `[plan]
passwords = 4
max_changes = 3
own_passwords = "no"

[feeds]
breaches = "breaches.json"
directory = ""
shared_logins = ""
change_urls = ""
`

const demoList = `site,label
mail.example,everyday
bank.example,everyday
shop.example,everyday
games.example,everyday
recipes.example,everyday
photos.example,everyday
forum.example,everyday
employer.example,work
tickets.example,work
news.example,work
`

// A demo is a script that stops at its first error.
type demo struct {
	ctx       context.Context
	home      string
	out       *view.Printer
	companion *companion.Companion
	breaches  []string
	err       error
}

func (d *demo) play() {
	d.setUp()
	d.say("Someone with no password manager can remember four passwords, and uses two. They keep a list of which site has which. Every site and breach here is made up.")
	d.show("import", "-")
	d.quietly("set", "forum.example", "--since", time.Now().AddDate(-5, 0, 0).Format("2006"), "--value", "2")
	d.quietly("set", "mail.example", "--value", "100")
	d.quietly("set", "bank.example", "--value", "100", "--recovers-via", "mail.example")
	d.quietly("set", "employer.example", "--value", "60")
	d.say("They say that the mailbox, the bank and the employer matter most, and that the mailbox can reset the bank. The daemon re-partitions, and finds a better split.")
	d.notification()
	d.show("status")
	d.show("plan")
	d.show("done", "--all")

	d.say("They sign up somewhere new. The daemon reminds them, once.")
	d.show("add", "travel.example")
	d.notification()
	d.show("done", "travel.example")

	d.say("A breach of the forum is listed in the feed.")
	d.listBreach("forum.example", time.Now())
	d.notification()
	d.show("plan")
	d.quietly("plan", "--all")
	d.quietly("done", "--all")
	d.say("Once every step is done:")
	d.show("status")
	d.say("Now try your own: pwcompanion import FILE, or pwcompanion add SITE")
}

// setUp locks the store with a throwaway passphrase, to keep out of the keyring.
func (d *demo) setUp() {
	d.companion = &companion.Companion{
		Paths: config.PathsIn(d.home), Offline: true, Now: time.Now, PassphraseFile: d.write("passphrase", rand.Text()),
	}
	d.listBreach("elsewhere.example", time.Now().AddDate(-3, 0, 0))
	if path := d.write("config.toml", demoSettings); d.err == nil {
		d.companion.Config, d.err = config.Load(path)
	}
}

func (d *demo) write(name, content string) (path string) {
	path = filepath.Join(d.home, name)
	d.err = cmp.Or(d.err, durable.WriteFile(path, []byte(content)))
	return path
}

func (d *demo) listBreach(site string, when time.Time) {
	d.breaches = append(d.breaches, fmt.Sprintf(`{"Name": %q, "Domain": %[1]q, "BreachDate": %q, "AddedDate": %q,
		"DataClasses": ["Passwords"], "Description": "Passwords were stored in plain text."}`,
		site, when.AddDate(0, -8, 0).Format(time.DateOnly), when.UTC().Format(time.RFC3339)))
	d.write("breaches.json", "["+strings.Join(d.breaches, ",")+"]")
}

func (d *demo) say(text string) {
	if d.err == nil {
		d.out.Quote("# ", view.Faint, text)
		d.out.Blank()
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
	a := &app{stdin: strings.NewReader(demoList), out: out, err: view.NewPrinter(&stderr), companion: d.companion}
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
			d.out.Quote("┃ ", view.Strong, "Notification: "+title)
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
