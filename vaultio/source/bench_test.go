package source_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

// BenchmarkExports reads exports of two sizes, beside what the standard library
// takes merely to split them.
func BenchmarkExports(b *testing.B) {
	for _, n := range []int{2_000, 20_000} {
		rows, items := []string{"name,url,username,password,note"}, []string{}
		for i := range n {
			rows = append(rows, fmt.Sprintf(`site %d,https://site%[1]d.example/,ann,"pass,word %[1]d",`, i))
			items = append(items, fmt.Sprintf(`{"type":1,"name":"site %d","creationDate":"2020-01-01T00:00:00Z",`+
				`"login":{"username":"ann","password":"password %[1]d","uris":[{"uri":"https://site%[1]d.example/"}]}}`, i))
		}
		table, list := strings.Join(rows, "\n"), "["+strings.Join(items, ",")+"]"
		run := func(name string, work func() (int, error)) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if got, err := work(); err != nil || got < n {
						b.Fatalf("%d entries, %v", got, err)
					}
				}
			})
		}
		for name, text := range map[string]string{"csv": table, "json": list} {
			run(name, func() (int, error) {
				v, err := source.Read(b.Context(), strings.NewReader(text), source.Options{})
				if err != nil {
					return 0, err
				}
				return len(v.Logins), nil
			})
		}
		run("csv-baseline", func() (int, error) {
			records, err := csv.NewReader(strings.NewReader(table)).ReadAll()
			return len(records), err
		})
		run("json-baseline", func() (int, error) {
			var values []any
			err := json.Unmarshal([]byte(list), &values)
			return len(values), err
		})
	}
}
