package plain

import "strings"

// Nearest returns the candidate that was most likely meant by a mistyped or
// shortened word, or "" if none is close.
func Nearest(typed string, candidates []string) string {
	word := []rune(strings.ToLower(typed))
	best, least := "", min(len(word)/3, 3)+1
	for _, candidate := range candidates {
		lower := strings.ToLower(candidate)
		d := distance(word, []rune(lower))
		if stem, _, ok := strings.Cut(lower, "."); ok {
			d = min(d, distance(word, []rune(stem)))
		}
		if d < least {
			best, least = candidate, d
		}
	}
	return best
}

// distance counts the letters to add, drop, replace or swap with the next to
// turn a into b.
func distance(a, b []rune) int {
	before, above, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		before, above, row = above, row, before
		row[0] = i + 1
		for j := range b {
			replace := above[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, above[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], before[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
