package platforms

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func TestUnderQEMU(t *testing.T) {
	t.Parallel()
	qemu := testenv.Tool(t, "qemu-aarch64-static")
	native := mainJob(newUser(t, build(t, "linux", runtime.GOARCH, "./cmd/pwcompanion")))
	arm := mainJob(newUser(t, qemu, build(t, "linux", "arm64", "./cmd/pwcompanion")))
	compare(t, "", arm, native)
}

// mainJob imports a vault, plans, and has a leak notified. It returns the results
// as decoded JSON.
func mainJob(u *user) (results any) {
	vault, err := os.ReadFile(filepath.Join(testenv.Root(), "cmd", "pwcompanion", "testdata", "logins.csv"))
	must(u.T, err)
	u.write("vault.csv", string(vault)+logins("forum.example", "bank.example"))
	u.configure(tee)
	imported, plan := u.run("import", "vault.csv", "--json"), u.run("plan", "--json")
	u.startDaemon()
	leak := u.awaitLeak("forum.example").Message
	all := fmt.Appendf(nil, `{"import": %s, "plan": %s, "leak": %q}`, imported, plan, leak)

	var job struct {
		Import struct{ Added int }
		Plan   struct{ Steps []any }
	}
	must(u.T, json.Unmarshal(all, &job))
	if job.Import.Added != 26 || len(job.Plan.Steps) == 0 {
		u.Fatalf("got %s", all)
	}
	must(u.T, json.Unmarshal(all, &results))
	return results
}

// compare reports where two decoded JSON values differ. Numbers may differ a
// little: arm64 rounds otherwise, and risk grows between one run and the next.
func compare(t *testing.T, path string, got, want any) {
	t.Helper()
	switch want := want.(type) {
	case map[string]any:
		if got, ok := got.(map[string]any); ok {
			either := maps.Clone(got)
			maps.Copy(either, want)
			for key := range either {
				compare(t, path+"."+key, got[key], want[key])
			}
			return
		}
	case []any:
		if got, ok := got.([]any); ok && len(got) == len(want) {
			for i := range want {
				compare(t, fmt.Sprintf("%s[%d]", path, i), got[i], want[i])
			}
			return
		}
	case float64:
		if got, ok := got.(float64); ok && math.Abs(got-want) <= 1e-4*max(1, math.Abs(want)) {
			return
		}
	default:
		if got == want {
			return
		}
	}
	t.Errorf("%s is %v on arm64, and %v here", path, got, want)
}
