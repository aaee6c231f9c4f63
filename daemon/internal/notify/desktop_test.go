package notify

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/godbus/dbus/v5"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

const tricky = `-e <b>R&D</b> "q" 'r' $(date) %OS% \n é`

func TestMain(m *testing.M) {
	testenv.KillBus()
	os.Exit(m.Run())
}

func TestClean(t *testing.T) {
	got := Message{Title: "a\nb\x1b[2J", Body: "one\x00\ntwo\u202e\xff"}.clean()
	if want := (Message{Title: "a b\uFFFD[2J", Body: "one\uFFFD\ntwo\uFFFD\uFFFD"}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	body := Message{Body: strings.Repeat("é", 5000)}.clean().Body
	if utf8.RuneCountInString(body) != maxBody || !strings.HasSuffix(body, "é…") {
		t.Errorf("a long body became %q", body)
	}
}

func TestMacOSTextIsNotScript(t *testing.T) {
	fixed := slices.Index(macOS(Message{}).argv, "--") + 1
	want := slices.Concat(macOS(Message{}).argv[:fixed], []string{"title " + tricky, tricky})
	if got := macOS(Message{Title: "title " + tricky, Body: tricky}).argv; fixed == 0 || !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWindowsTextIsNotScript(t *testing.T) {
	got := windows(Message{Title: "title " + tricky, Body: tricky}, `C:\Windows`)
	if !slices.Equal(got.argv, windows(Message{}, `C:\Windows`).argv) || strings.Contains(toastScript, `"`) {
		t.Errorf("the command line is not fixed and free of quotes: %q", got.argv)
	}
	for i, want := range []string{"title " + tricky, tricky} {
		name, value, _ := strings.Cut(got.env[i], "=")
		if value != want || !strings.Contains(toastScript, "CreateTextNode([string]$env:"+name+")") {
			t.Errorf("%s does not become a text node of %q", got.env[i], want)
		}
	}
}

func needLinux(t *testing.T) {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("needs Linux")
	}
}

func TestRealServerShowsText(t *testing.T) {
	if !testenv.OnDesktop(t) {
		return
	}
	if err := Desktop(t.Context(), Message{Title: tricky, Body: "<i>a</i> &amp;\nb\x00", Urgent: true}); err != nil {
		t.Fatal(err)
	}
	dunstctl := testenv.Tool(t, "dunstctl")
	out, err := exec.CommandContext(t.Context(), "sh", "-c", `"$0" close-all && "$0" history`, dunstctl).Output()
	if err != nil {
		t.Fatal(err)
	}
	type text struct{ Data string }
	var history struct {
		Data [][]struct{ Appname, Summary, Body, Message text }
	}
	if err := json.Unmarshal(out, &history); err != nil || len(history.Data[0]) != 1 {
		t.Fatalf("%v\n%s", err, out)
	}
	// Message is the markup that dunst draws.
	got := history.Data[0][0]
	if got.Appname.Data != "pwcompanion" || got.Summary.Data != tricky ||
		!strings.Contains(got.Message.Data, "&lt;b&gt;R&amp;D&lt;/b&gt;") ||
		!strings.Contains(got.Message.Data, "&lt;i&gt;a&lt;/i&gt; &amp;amp;\nb\uFFFD") {
		t.Errorf("dunst shows %q", got)
	}
}

func TestNoBus(t *testing.T) {
	needLinux(t)
	if err := Desktop(t.Context(), Message{Title: "t"}); !errors.Is(err, ErrNoDesktop) {
		t.Errorf("got %v", err)
	}
}

func TestBusThatNeverAnswers(t *testing.T) {
	needLinux(t)
	socket := filepath.Join(t.TempDir(), "bus")
	listener, err := net.Listen("unix", socket)
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	t.Setenv("DBUS_SESSION_BUS_ADDRESS", "unix:path="+socket)
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if err := Desktop(ctx, Message{Title: "t"}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

// privateBus starts a bus that can start no services, and connects to it.
func privateBus(t *testing.T) *dbus.Conn {
	t.Helper()
	needLinux(t)
	dir := t.TempDir()
	config := `<busconfig><listen>unix:path=` + dir + `/bus</listen><policy context="default">` +
		`<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>`
	if err := os.WriteFile(dir+"/conf", []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "dbus-daemon"), "--config-file="+dir+"/conf", "--print-address")
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() })
	address, _ := bufio.NewReader(stdout).ReadString('\n')
	address = strings.TrimSpace(address)
	t.Setenv("DBUS_SESSION_BUS_ADDRESS", address)
	conn, err := dbus.Connect(address, dbus.WithContext(t.Context()))
	if err != nil {
		t.Fatal(err)
	}
	return conn
}

// plainServer takes no markup and no actions. It refuses or hangs if the title says so.
type plainServer struct {
	got  chan Message
	done <-chan struct{}
}

func (plainServer) GetCapabilities() ([]string, *dbus.Error) { return []string{"body"}, nil }

func (s plainServer) Notify(_ string, _ uint32, _, title, body string, actions []string, hints map[string]dbus.Variant, _ int32) (uint32, *dbus.Error) {
	switch {
	case title == "refuse", len(actions) > 0:
		return 0, dbus.MakeFailedError(errors.New("cannot show " + body))
	case title == "hang":
		<-s.done
	}
	s.got <- Message{Title: title, Body: body, Urgent: hints["urgency"].Value() == urgencyCritical}
	return 1, nil
}

func TestOtherServers(t *testing.T) {
	conn := privateBus(t)
	if err := Desktop(t.Context(), Message{Title: "t"}); !errors.Is(err, ErrNoDesktop) {
		t.Errorf("with no server: %v", err)
	}
	server := plainServer{make(chan Message, 1), t.Context().Done()}
	_, err := conn.RequestName(serverName, 0)
	if err := errors.Join(err, conn.Export(server, serverPath, serverName)); err != nil {
		t.Fatal(err)
	}

	for _, m := range []Message{{Title: tricky, Body: tricky, Urgent: true}, {Title: "t", Body: "b", Buttons: []Button{{"k", "Label"}}}} {
		if err := Desktop(t.Context(), m); err != nil {
			t.Fatal(err)
		}
		if got := <-server.got; got.Title != m.Title || got.Body != m.Body || got.Urgent != m.Urgent {
			t.Errorf("got %+v, want %+v", got, m)
		}
	}
	err = Desktop(t.Context(), Message{Title: "refuse", Body: "canary.example"})
	if err == nil || errors.Is(err, ErrNoDesktop) || strings.Contains(err.Error(), "canary") {
		t.Errorf("refused: %v", err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if err := Desktop(ctx, Message{Title: "hang"}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("hanging: %v", err)
	}

	eventually(t, "only the bus, the server and its name to be left", func() bool {
		var names []string
		return conn.BusObject().Call("org.freedesktop.DBus.ListNames", 0).Store(&names) == nil && len(names) == 3
	})
}

func eventually(t *testing.T, what string, ok func() bool) {
	t.Helper()
	for deadline := time.Now().Add(20 * time.Second); !ok(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}
