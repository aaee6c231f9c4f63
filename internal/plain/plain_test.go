package plain

import (
	"os/exec"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func TestLine(t *testing.T) {
	for in, want := range map[string]string{
		"bücher.example 日本":    "bücher.example 日本",
		"a\tb\r\nc\u2028d":     "a b  c d",
		"\x1b]0;title\x07":     "\ufffd]0;title\ufffd",
		"\u009b31m":            "\ufffd31m",
		"moc.\u202elapyap\x7f": "moc.\ufffdlapyap\ufffd",
		"\x9b\xff":             "\ufffd\ufffd",
	} {
		if got := Line(in); got != want {
			t.Errorf("Line(%q) = %q, want %q", in, got, want)
		}
	}
}

func TestJSON(t *testing.T) {
	if got, want := JSON("{\n\"é\u009b\u202e\x7f\": 1}"), "{\n"+`"é\u009b\u202e\u007f": 1}`; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWords(t *testing.T) {
	names := []string{"a", "b", "c", "d"}
	for _, c := range [][2]string{
		{Count(1, "breach"), "1 breach"},
		{Count(2, "breach"), "2 breaches"},
		{Count(0, "entry"), "0 entries"},
		{Count(3, "more change"), "3 more changes"},
		{List(nil, 2), ""},
		{List(names[:1], 2), "a"},
		{List(names[:3], 2), "a, b and c"},
		{List(names, 2), "a, b and 2 more"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestPercent(t *testing.T) {
	for share, want := range map[float64]string{
		0: "0%", 1e-6: "<0.1%", 0.0042: "0.4%", 0.0096: "1%", 0.584: "58%", 0.9999: "99%", 1: "100%", -0.25: "-25%",
	} {
		if got := Percent(share); got != want {
			t.Errorf("Percent(%g) = %q, want %q", share, got, want)
		}
	}
}

func TestArgIsOneWordToAShell(t *testing.T) {
	sh := testenv.Tool(t, "sh")
	for _, word := range []string{"github.com", "", "My Bank", "it's", "$(echo x)", "`echo x`", "a;b", "*", "~", `\`, "#1", "é"} {
		out, err := exec.Command(sh, "-c", "printf '[%s]' "+Arg(word)).Output()
		if err != nil || string(out) != "["+word+"]" {
			t.Errorf("%s came back as %s (%v)", Arg(word), out, err)
		}
	}
}

func TestNearest(t *testing.T) {
	sites := []string{"github.com", "gitlab.com", "paypal.com", "x.com"}
	for typed, want := range map[string]string{
		"gihtub.com": "github.com", "GitLab": "gitlab.com", "paypl": "paypal.com", "amazon.com": "", "y": "", "": "",
	} {
		if got := Nearest(typed, sites); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", typed, got, want)
		}
	}
}
