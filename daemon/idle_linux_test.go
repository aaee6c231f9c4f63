package daemon

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

// BenchmarkIdle measures the real binary at rest, with the four real feeds and
// a watched vault of 250 accounts. Each iteration is one idle minute.
func BenchmarkIdle(b *testing.B) {
	s := newSession(b)
	s.serveRealBreaches()
	random := rand.New(rand.NewPCG(1, 2))
	vault := header
	for i := range 250 {
		password := fmt.Sprint(sharedPassword, i%6)
		if i%3 == 0 {
			password = fmt.Sprintf("%x", random.Uint64())
		}
		vault += fmt.Sprintf("site%d.com,me,%s\n", i, password)
	}
	configure := func(refresh string) {
		s.write("config.toml", fmt.Sprintf("%s\n%s\nschedule.refresh = %q\n[feeds]\nbreaches = %q\ndirectory = %q\nshared_logins = %q\nchange_urls = %q\n%s",
			noDesktop, s.recorder(), refresh, s.feed.url, testenv.Shared(b, "feeds", "2fa-v3-all.json"),
			testenv.Shared(b, "feeds", "apple-shared-credentials.json"), testenv.Shared(b, "feeds", "apple-change-password-URLs.json"),
			watching(s.path("vault.csv"))))
	}
	s.write("vault.csv", vault)
	configure("@every 1s")
	s.start()
	s.awaitLog("added=250", 1)
	s.awaitLog("entries=955", 3)
	configure("@daily")
	s.write("vault.csv", vault+"new.example,me,"+sharedPassword+"1\n")
	s.awaitSlotIns("new.example")
	time.Sleep(5 * time.Second)

	before := s.cpu()
	for b.Loop() {
		time.Sleep(time.Minute)
	}
	b.ReportMetric((s.cpu()-before).Seconds()*1000/float64(b.N), "cpu-ms/minute")
	b.ReportMetric(s.megabytes("VmRSS"), "resident-MB")
	b.ReportMetric(s.megabytes("VmHWM"), "peak-MB")
	s.stop()
}

// cpu returns the time for which the daemon's threads have run.
func (s *session) cpu() (total time.Duration) {
	threads, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", s.daemon.Process.Pid))
	if err != nil || len(threads) == 0 {
		s.Skip("this kernel keeps no schedstat")
	}
	for _, path := range threads {
		text, err := os.ReadFile(path)
		must(s, err)
		var ran int64
		_, err = fmt.Sscan(string(text), &ran)
		must(s, err)
		total += time.Duration(ran)
	}
	return total
}

func (s *session) megabytes(field string) float64 {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.daemon.Process.Pid))
	must(s, err)
	_, value, _ := strings.Cut(string(text), field+":")
	var kib float64
	_, err = fmt.Sscan(value, &kib)
	must(s, err)
	return kib * 1024 / 1e6
}
