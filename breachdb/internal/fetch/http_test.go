package fetch

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"
)

func request(t *testing.T, location string) *http.Request {
	u, err := url.Parse(location)
	if err != nil {
		t.Fatal(err)
	}
	return &http.Request{URL: u, Header: http.Header{}}
}

// The rules are asked directly, so that a broken one dials nothing.
func TestWhereARequestMayGo(t *testing.T) {
	for location, allowed := range map[string]bool{
		"https://feed.example": true, "http://127.0.0.1:8080": true, "http://[::1]": true, "HTTP://LocalHost": true,
		"http://feed.example": false, "http://localhost.feed.example": false, "http://127.0.0.1.feed.example": false,
		"http://localhost@feed.example": false, "http://192.0.2.1": false, "ftp://localhost": false,
	} {
		if err := checkScheme(request(t, location).URL); (err == nil) != allowed {
			t.Errorf("%s: %v", location, err)
		}
	}
	for _, c := range []struct {
		from, to string
		allowed  bool
	}{
		{"https://a.example", "https://b.example", true},
		{"http://localhost:1", "http://127.0.0.1:2", true},
		{"https://a.example", "http://a.example", false},
		{"http://localhost", "http://a.example", false},
		{"https://a.example", "http://localhost", false},
		{"https://a.example", "https://127.0.0.1", false},
		{"https://a.example", "file:///feed.json", false},
	} {
		if err := checkRedirect(request(t, c.to), []*http.Request{request(t, c.from)}); (err == nil) != c.allowed {
			t.Errorf("%s to %s: %v", c.from, c.to, err)
		}
	}
}

func TestGet(t *testing.T) {
	s := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/moved":
			http.Redirect(w, r, "/", http.StatusFound)
		case "/ftp":
			http.Redirect(w, r, "ftp://"+r.Host, http.StatusFound)
		case "/stall":
			fmt.Fprint(w, "[")
			w.(http.Flusher).Flush()
			<-r.Context().Done()
		default:
			fmt.Fprint(w, "body", r.Referer())
		}
	}))
	defer s.Close()
	get := func(location string, timeout time.Duration) (Reply, error) {
		return Get(t.Context(), Request{URL: location, Limit: 1 << 20, Timeout: timeout})
	}
	if reply, err := get(s.URL+"/moved?key=secret", time.Minute); err != nil || string(reply.Body) != "body" {
		t.Errorf("after a redirect: %q, %v", reply.Body, err)
	}
	for _, location := range []string{s.URL + "/ftp", strings.Replace(s.URL, "http", "ftp", 1)} {
		if _, err := get(location, time.Minute); err == nil || !strings.Contains(err.Error(), "only https://") {
			t.Errorf("%s: %v", location, err)
		}
	}
	if _, err := get(s.URL+"/stall", 50*time.Millisecond); err == nil || !strings.Contains(err.Error(), "in time") {
		t.Errorf("a body that stalls: %v", err)
	}
}

func TestUntrustedCertificateIsRefused(t *testing.T) {
	s := httptest.NewTLSServer(http.NotFoundHandler())
	defer s.Close()
	if _, err := Get(t.Context(), Request{URL: s.URL, Timeout: time.Minute}); err == nil || !strings.Contains(err.Error(), "certificate") {
		t.Errorf("got %v", err)
	}
}

func TestRedactKeepsWhatIsNoSecret(t *testing.T) {
	for location, want := range map[string]string{
		"https://me:pw@feed.example/a.json?key=1": "https://feed.example/a.json",
		"https://feed.example/repo@main/a.json":   "https://feed.example/repo@main/a.json",
		"/home/me@work/#1/a.json":                 "/home/me@work/#1/a.json",
		"me@work.json":                            "me@work.json",
	} {
		if got := Redact(location); got != want {
			t.Errorf("Redact(%q) = %q, want %q", location, got, want)
		}
	}
}
