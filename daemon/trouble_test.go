//go:build unix

package daemon

import (
	"os"
	"testing"
	"time"
)

func TestLastingOutageIsNotifiedOnce(t *testing.T) {
	t.Parallel()
	r := newRig(t, quiet)
	r.start()
	r.add("summer", "forum.example", "bank.example")
	whole, err := os.ReadFile(r.paths.Store)
	must(t, err)

	r.touch(r.write("store.db", "damaged"))
	r.pass(keyPatience - time.Second)
	r.expect()
	r.feed.list("forum.example", breached)
	r.pass(2 * day)
	r.expect("cannot use its store")
	r.expectLogged("cannot use the store", 1)

	r.touch(r.write("store.db", string(whole)))
	r.expect(leakTitle)
	r.expectLogged("in use again", 1)
}
