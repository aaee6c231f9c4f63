//go:build unix

package daemon

import (
	"encoding/json"
	"encoding/pem"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

// awaitBW is await for work that runs bw, which takes seconds each time.
func (s *session) awaitBW(what string, ok func() bool) {
	s.Helper()
	for deadline := time.Now().Add(4 * time.Minute); !ok() && time.Now().Before(deadline); {
		time.Sleep(100 * time.Millisecond)
	}
	s.await(what, ok)
}

func (s *session) expectSites(want ...string) {
	s.Helper()
	var list struct{ Accounts []struct{ Site string } }
	must(s, json.Unmarshal(s.run("list", "--json"), &list))
	var got []string
	for _, a := range list.Accounts {
		got = append(got, a.Site)
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		s.Fatalf("the accounts are %q, want %q\n%s", got, want, s.log())
	}
}

// It is not parallel: bw is heavy enough to slow the tests that go by the clock.
func TestBitwarden(t *testing.T) {
	bw := testenv.Tool(t, "bw")
	s, server := newSession(t), newBitwardenServer(t, vaultPassword)
	server.add("a.example", sharedPassword, object{})
	server.add("archived.example", "Zq7vK2pXw9LrT4mB", object{"archivedDate": bwDate})
	server.add("family.example", "hY6tR3eW1qA8sD5f", object{"organizationId": bwOrganisation})
	server.add("family-archived.example", "uJ8mN4bV2cX7zL1k", object{"organizationId": bwOrganisation, "archivedDate": bwDate})
	server.add("trashed.example", "pO9iU5yT3rE6wQ2a", object{"deletedDate": bwDate})

	folder := s.path("bw")
	watch := fmt.Sprintf("[[watch]]\nbitwarden = %q\npassword_command = ['cat', %q]", folder, s.write("password", "wrong"))
	s.configure(noDesktop, watch)
	s.fail("bw is logged out; run: BITWARDENCLI_APPDATA_DIR="+folder+" bw login", "import")

	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})
	s.env = append(s.env, "NODE_EXTRA_CA_CERTS="+s.write("ca.pem", string(certificate)), "HTTPS_PROXY=", "https_proxy=", "HTTP_PROXY=", "http_proxy=",
		"BITWARDENCLI_APPDATA_DIR="+folder, "BW_SESSION=")
	s.tool("", bw, "config", "server", server.URL)
	s.tool("", bw, "login", bwEmail, "--passwordfile", s.write("login", vaultPassword))

	// A wrong password, and beside it a bare bw that is locked.
	s.configure(noDesktop, watch, "[[watch]]\ncommand = ['bw', 'list', 'items']")
	s.start("--verbose")
	s.awaitBW("both to fail", func() bool { return len(s.sentOf(advice.KindSourceFailed)) == 2 })
	s.stop()
	if sent := fmt.Sprint(s.sent()); !strings.Contains(sent, "bw does not accept it") || !strings.Contains(sent, "bw printed nothing; perhaps it is locked") {
		t.Errorf("the command got %s", sent)
	}

	// The user's own login, session and options play no part.
	s.env = append(s.env, "BITWARDENCLI_APPDATA_DIR="+s.path("own"), "BW_SESSION=own", "BW_RESPONSE=true", "BW_CLEANEXIT=true")
	s.configure(noDesktop, watch)
	s.write("password", vaultPassword)
	s.run("import", folder)
	s.expectSites("a.example", "archived.example", "family.example")

	// A paid account can list an organisation's archive. An item that bw cannot
	// decrypt, and leaves out, has not been deleted.
	server.add("new.example", sharedPassword, object{})
	server.with(func() { server.premium, server.items[2]["key"] = true, newBWKey().seal(newBWKey()) })
	s.start("--verbose")
	s.awaitBW("a reading", func() bool { return strings.Contains(s.log(), "source read") })
	s.awaitSlotIns("new.example")
	s.stop()
	s.expectSites("a.example", "archived.example", "family-archived.example", "family.example", "new.example")

	server.with(func() { server.down, server.requests = true, 0 })
	s.fail("bw needs the network", "import", "--offline")
	server.with(func() {
		if server.requests > 0 {
			t.Errorf("%d requests were made offline", server.requests)
		}
	})
	s.fail("bw cannot sync", "import")
	server.with(func() { server.down, server.revoked = false, true }) // as after a change of the master password
	s.fail("bw is logged out", "import")
	s.env = append(s.env, "PATH="+s.dir)
	s.fail("bw is not on the PATH", "import")
}
