package main

import (
	"bytes"
	"html"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

// A view is what testdata/frames.html sees of the report in one frame.
type view struct {
	Frame      string
	Overflow   int // pixels to scroll sideways
	Background string
	Tags       []string
	Links      []string
	Text       string
	Steps      int // boxes in the checklist
	Points     int // on the curve
}

// chromium loads a page from loopback, and can reach no other host.
func chromium(t *testing.T, args ...string) string {
	t.Helper()
	args = append(args, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
		"--password-store=basic", "--user-data-dir="+t.TempDir())
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // it refuses to start otherwise
	}
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "chromium"), args...)
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + t.TempDir(), "DBUS_SESSION_BUS_ADDRESS=" + testenv.DeadBus, "DBUS_SYSTEM_BUS_ADDRESS=" + testenv.DeadBus}
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("chromium: %v\n%s", err, &stderr)
	}
	return string(out)
}

// browse shows the report on a phone and on a desk, checks what holds for every
// report, and returns the last view.
func browse(s *shell) view {
	t := s.t
	t.Helper()
	s.run("report")
	report := filepath.Join(filepath.Dir(s.home), "pwcompanion-report.html")
	var requested sync.Map
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/":
			http.ServeFile(w, r, filepath.Join("testdata", "frames.html"))
		case "/report":
			http.ServeFile(w, r, report)
		default:
			requested.Store(r.URL.Path, true)
		}
	}))
	defer server.Close()

	_, result, _ := strings.Cut(chromium(t, "--dump-dom", server.URL), "<output>")
	result, _, _ = strings.Cut(result, "</output>")
	views := decode[[]view](t, html.UnescapeString(result))
	for path := range requested.Range {
		t.Errorf("the report requested %s", path)
	}
	for _, v := range views {
		background := "rgb(247, 247, 245)"
		if strings.Contains(v.Frame, "dark") {
			background = "rgb(18, 20, 23)"
		}
		if v.Overflow > 0 || v.Background != background {
			t.Errorf("%s: %d pixels too wide, on %s", v.Frame, v.Overflow, v.Background)
		}
		for _, tag := range []string{"script", "img", "iframe", "link", "marquee"} {
			if slices.Contains(v.Tags, tag) {
				t.Errorf("%s: the report has an element <%s>", v.Frame, tag)
			}
		}
	}

	pdf := filepath.Join(t.TempDir(), "report.pdf")
	chromium(t, "--print-to-pdf="+pdf, server.URL+"/report")
	printed, err := os.ReadFile(pdf)
	if pages := bytes.Count(printed, []byte("/Type /Page\n")); err != nil || pages < 1 || pages > 12 {
		t.Errorf("it prints on %d pages; error %v", pages, err)
	}
	return views[len(views)-1]
}

func TestReportShowsMarkupAsText(t *testing.T) {
	testenv.Tool(t, "chromium")
	s := newShell(t)
	const user, title = `<img src=/user onerror=alert(1)>`, `</svg><marquee>{{.}}`
	s.write(filepath.Join("home", "breaches.json"),
		`[{"Name": "F", "Title": "<script src=/feed></script>", "Domain": "forum.example", "BreachDate": "2019-05-24", "DataClasses": ["Passwords"]}]`)
	s.write(filepath.Join("home", "change-urls.json"),
		`{"bank.example": "https://bank.example/change?a=1&b=2", "forum.example": "javascript:alert(1)", "shop.example": "http://shop.example/"}`)
	s.run("import", s.write("export.csv", "name,url,username,password\n"+strings.Join([]string{
		",https://forum.example," + user, ",https://bank.example,me", ",https://shop.example,me", title + ",,me", "",
	}, ",vK3#pQz8!mWx5Ld\n")))
	s.run("set", "forum.example", "--since", "2012")

	v := browse(s)
	for _, text := range []string{user, title, "<script src=/feed></script>", "has leaked"} {
		if !strings.Contains(v.Text, text) {
			t.Errorf("the page lacks %q:\n%s", text, v.Text)
		}
	}
	want := []string{
		"https://bank.example/change?a=1&b=2",
		"https://shop.example", "https://shop.example/.well-known/change-password",
		"https://forum.example", "https://forum.example/.well-known/change-password",
		"https://bank.example", // for two-factor
	}
	if !slices.Equal(v.Links, want) || v.Steps != 5 || v.Points != 6 {
		t.Errorf("links %q, %d steps and %d points; want %q, 5 and 6", v.Links, v.Steps, v.Points, want)
	}
}

func TestReportOfACrowdFitsAPhone(t *testing.T) {
	testenv.Tool(t, "chromium")
	s := newShell(t)
	s.run("import", s.write("export.csv", crowd(500)))
	if v := browse(s); v.Steps != 5 || v.Points != 6 || !strings.Contains(v.Text, "may have leaked") {
		t.Errorf("%d steps and %d points:\n%s", v.Steps, v.Points, v.Text)
	}
}
