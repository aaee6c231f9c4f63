package strength

import (
	"math"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/trustelem/zxcvbn"
	"github.com/trustelem/zxcvbn/scoring"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func TestMain(m *testing.M) {
	scoring.ReferenceYear = referenceYear
	os.Exit(m.Run())
}

func libraryScore(password string) float64 {
	return min(math.Log10(zxcvbn.PasswordStrength(password, nil).Guesses), maxLog10)
}

// countSymbols counts the different symbols that could stand for letters.
func countSymbols(password string) (n int) {
	for symbol, letters := range standsFor {
		if letters != "" && strings.ContainsRune(password, rune(symbol)) {
			n++
		}
	}
	return n
}

// The library skips some ways to read symbols as letters when a password has
// four or more. We try them all, and so may find a cheaper one.
func TestScoresAgreeWithLibrary(t *testing.T) {
	g := newGenerator(1)
	for _, kind := range []struct {
		name     string
		count    int
		password func() string
	}{
		{"human", testenv.Count(3000, 50_000), g.human},
		{"digits", testenv.Count(1000, 20_000), func() string { return g.random(digits+g.pick("", "0011--"), g.between(1, 12)) }},
		{"generated", testenv.Count(700, 20_000), func() string { return g.generated(g.between(1, 24)) }},
		{"passphrase", testenv.Count(300, 10_000), func() string { return g.passphrase(g.between(2, 6)) }},
	} {
		t.Run(kind.name, func(t *testing.T) {
			lower := 0
			for range kind.count {
				password := kind.password()
				switch got, want := Log10Guesses(password), libraryScore(password); {
				case got < want-1e-9 && countSymbols(password) >= 4:
					lower++
				case math.Abs(got-want) > 1e-9:
					t.Errorf("%q scores %.3f, and %.3f with the library", password, got, want)
				}
			}
			t.Logf("%d of %d equal", kind.count-lower, kind.count)
			if lower > kind.count/500 {
				t.Errorf("%d of %d score below the library", lower, kind.count)
			}
		})
	}
}

func TestScores(t *testing.T) {
	for _, c := range []struct {
		name, password string
		low, high      float64
	}{
		{"empty", "", 0, 0},
		{"common", "password", 0.47, 0.48},
		{"generated", "vN7#qLx2$Rw9zK4!mTb8&Yc5", 20, 20},
		{"generated, past the limit", newGenerator(1).random(lowers+uppers, 5000), 20, 20},
		{"strong end after a weak start", strings.Repeat("a", 100) + "vN7#qLx2$Rw9zK4!mTb8", 20, 20},
		{"one letter repeated", strings.Repeat("a", 1<<20), 1, 4},
		{"word repeated", strings.Repeat("monkey1", 100), 1, 6},
		{"phrase repeated and cut in a word", strings.Repeat("iloveyousomuchforever", 50), 1, 12},
		{"random unit repeated and cut", strings.Repeat("x7#Qp2vLk9zR4", 40), 13, 15},
		{"keyboard rows", "1234567890qwertyuiopasdfghjklzxcvbnm", 1, 13},
		{"keyboard walk repeated", strings.Repeat("1qaz2wsx3edc4rfv", 30), 1, 7},
		{"alphabet", strings.Repeat(lowers, 20), 1, 4},
		{"Cyrillic", "жкщыфцюэдб", 9, 10.1},
		{"Cyrillic alphabet", "абвгдежзийклмноп", 1, 3},
		{"Cyrillic repeated", strings.Repeat("пароль", 9), 6, 7.1},
		{"accent between words", "correcthorseébatterystaple", 14, 20},
		{"emoji repeated", strings.Repeat("🔑", 30), 1, 3},
		{"not UTF-8", "\xe6\xea\xf9\xfb\xf4\xf6\xfe\xfd\xe4\xe1", 9, 10.1},
	} {
		if got := Log10Guesses(c.password); got < c.low || got > c.high {
			t.Errorf("%s: got %.2f, want %v to %v", c.name, got, c.low, c.high)
		}
	}
}

func TestScoresIgnoreTodaysDate(t *testing.T) {
	t.Cleanup(func() { scoring.ReferenceYear = referenceYear })
	for _, password := range []string{"1987", "24.12.1987", "241287"} {
		scoring.ReferenceYear = referenceYear
		want := Log10Guesses(password)
		scoring.ReferenceYear += 50
		if got := Log10Guesses(password); got != want {
			t.Errorf("%q scores %v now and %v in 50 years", password, want, got)
		}
	}
}

func TestConcurrentScoresAgree(t *testing.T) {
	var wg sync.WaitGroup
	scores := make([]float64, 8)
	for i := range scores {
		wg.Go(func() { scores[i] = Log10Guesses("P@ssw0rd-zxcvb-1987") })
	}
	wg.Wait()
	for _, got := range scores {
		if want := libraryScore("P@ssw0rd-zxcvb-1987"); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestLibraryMatchersAreNotLinked(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), testenv.Tool(t, "go"), "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	if deps := string(out); !strings.Contains(deps, "zxcvbn/frequency") || strings.Contains(deps, "zxcvbn/matching") {
		t.Errorf("want zxcvbn/frequency without zxcvbn/matching, which slows the start of every command:\n%s", deps)
	}
}

func FuzzLog10Guesses(f *testing.F) {
	for _, seed := range []string{"", "P@ssw0rd1", "1/1/91", "aabaabaab", "qwER$#21", "пароль\xff"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, password string) {
		got := Log10Guesses(password)
		bruteForce := min(float64(len(password))+0.1, maxLog10)
		if !(0 <= got && got <= bruteForce) || (got == 0) != (password == "") {
			t.Errorf("%q scores %v", password, got)
		}
	})
}

// BenchmarkLog10Guesses reports the time for one password, and how many times
// longer the library takes.
func BenchmarkLog10Guesses(b *testing.B) {
	g := newGenerator(1)
	for _, kind := range []struct {
		name     string
		password func() string
	}{
		{"human", g.human},
		{"generated20", func() string { return g.generated(20) }},
		{"generated64", func() string { return g.generated(64) }},
		{"passphrase", func() string { return g.passphrase(g.between(4, 6)) }},
	} {
		b.Run(kind.name, func(b *testing.B) {
			passwords := make([]string, 100)
			for i := range passwords {
				passwords[i] = kind.password()
			}
			dictionary()
			start := time.Now()
			for _, password := range passwords {
				libraryScore(password)
			}
			library := time.Since(start).Seconds() / float64(len(passwords))
			for i := 0; b.Loop(); i++ {
				Log10Guesses(passwords[i%len(passwords)])
			}
			b.ReportMetric(library/(b.Elapsed().Seconds()/float64(b.N)), "library/ours")
		})
	}
}

// BenchmarkHardPasswords scores texts that are dense with one kind of pattern.
func BenchmarkHardPasswords(b *testing.B) {
	g := newGenerator(1)
	for name, password := range map[string]string{
		"symbols": g.random("1|!7a4@3e0$5", maxLength),
		"digits":  g.random("012", maxLength),
		"repeats": strings.Repeat(g.random("1l", maxLength/2), 2),
		"walk":    strings.Repeat("qwertyuiop[]\\][poiuytrew", 11),
	} {
		b.Run(name, func(b *testing.B) {
			dictionary()
			for b.Loop() {
				Log10Guesses(password)
			}
		})
	}
}
