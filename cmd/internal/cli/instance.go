package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/pwcompanion/pwcompanion/planner"
)

const maxInstance = 64 << 20

// readInstance reads the JSON that solve takes. Errors give the line and not the
// content, in case the file is a vault.
func readInstance(r io.Reader) (*planner.Problem, error) {
	data, err := io.ReadAll(io.LimitReader(transform.NewReader(r, unicode.BOMOverride(encoding.Nop.NewDecoder())), maxInstance+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxInstance {
		return nil, fmt.Errorf("an instance is at most %d MiB", maxInstance>>20)
	}
	at := func(offset int64, problem string) error {
		line := 1 + bytes.Count(data[:min(offset, int64(len(data)))], []byte("\n"))
		return fmt.Errorf("line %d: %s; pwcompanion solve --help shows the form", line, problem)
	}

	var problem planner.Problem
	var syntax *json.SyntaxError
	var mismatch *json.UnmarshalTypeError
	switch err := json.Unmarshal(data, &problem); {
	case errors.As(err, &syntax) && bytes.HasSuffix(data[:syntax.Offset], []byte("N")):
		return nil, at(syntax.Offset, "NaN is not a number that an instance can have")
	case errors.As(err, &syntax):
		return nil, at(syntax.Offset, fmt.Sprintf("this is not valid JSON at byte %d", syntax.Offset))
	case errors.As(err, &mismatch):
		return nil, at(mismatch.Offset, fmt.Sprintf("%q holds the wrong kind of value at byte %d", mismatch.Field, mismatch.Offset))
	case err != nil:
		return nil, err
	case problem.Values == nil || problem.Survival == nil:
		return nil, at(0, `an instance needs "values" and "survival"`)
	}
	if place := firstNull(data); place != "" {
		return nil, fmt.Errorf("%s is null, and must be a number", place)
	}
	return &problem, nil
}

// firstNull names a null among the numbers, which would be read as zero.
func firstNull(data []byte) string {
	var lists struct {
		Values, Current []*float64
		OwnSurvival     []*float64 `json:"own_survival"`
		Survival        [][]*float64
	}
	if !bytes.Contains(data, []byte("null")) || json.Unmarshal(data, &lists) != nil {
		return ""
	}
	names := []string{"values", "current", "own_survival"}
	for i := range lists.Survival {
		names = append(names, fmt.Sprintf("survival[%d]", i))
	}
	for i, list := range append([][]*float64{lists.Values, lists.Current, lists.OwnSurvival}, lists.Survival...) {
		if j := slices.Index(list, nil); j >= 0 {
			return fmt.Sprintf("%s[%d]", names[i], j)
		}
	}
	return ""
}
