package strength

import (
	"strings"

	"github.com/trustelem/zxcvbn/scoring"
)

// referenceYear is the year that an attacker tries first. It is fixed, so that
// a stored score equals a fresh one. Years within 20 of it all cost the same.
const referenceYear = 2026

// yearGuesses returns how many years are tried before this one.
func yearGuesses(year int) float64 {
	return float64(max(abs(year-referenceYear), scoring.MinYearSpace))
}

// years finds the years that zxcvbn knows on their own, 1900 to 2019.
func (f *finder) years() {
	for start := 0; start+4 <= len(f.text); start++ {
		if year, length := number(f.text[start : start+4]); length == 4 && 1900 <= year && year <= 2019 {
			f.add(start, start+4, yearGuesses(year))
			start += 3
		}
	}
}

// dates finds a day, month and year, such as "1191" or "1991-11-01", except
// those that lie within another.
func (f *finder) dates() {
	const shortest, longest = len("1191"), len("1991-11-01")
	covered := 0
	for start := range len(f.text) {
		for end := min(start+longest, len(f.text)); end >= start+shortest && end > covered; end-- {
			if guesses, ok := dateGuesses(f.text[start:end]); ok {
				f.add(start, end, guesses)
				covered = end
			}
		}
	}
}

// dateGuesses prices text, if the whole of it is a date.
func dateGuesses(text string) (guesses float64, ok bool) {
	const days, separators = 365, 4
	switch _, digits := number(text); {
	case digits == len(text):
		year, ok := unseparatedYear(text)
		return yearGuesses(year) * days, ok
	case 1 <= digits && digits <= 4 && len(text) >= len("1/1/91"):
		year, ok := separatedYear(text, text[digits:digits+1])
		return yearGuesses(year) * days * separators, ok
	}
	return 0, false
}

// dateCuts lists, by the number of digits, where the second and third numbers
// of a date may start.
var dateCuts = [...][][2]int{
	4: {{1, 2}, {2, 3}},
	5: {{1, 3}, {2, 3}},
	6: {{1, 2}, {2, 4}, {4, 5}},
	7: {{1, 3}, {2, 3}, {4, 5}, {4, 6}},
	8: {{2, 4}, {4, 6}},
}

// unseparatedYear returns the likeliest year of digits read as a date.
func unseparatedYear(digits string) (best int, found bool) {
	if len(digits) >= len(dateCuts) {
		return 0, false
	}
	for _, cut := range dateCuts[len(digits)] {
		year, ok := yearOf(digits[:cut[0]], digits[cut[0]:cut[1]], digits[cut[1]:])
		if ok && (!found || yearGuesses(year) < yearGuesses(best)) {
			best, found = year, true
		}
	}
	return best, found
}

// separatedYear returns the year of text read as a date with a separator.
func separatedYear(text, separator string) (year int, ok bool) {
	if !strings.ContainsAny(separator, " \t\n\v\f\r/\\_.-") {
		return 0, false
	}
	first, rest, _ := strings.Cut(text, separator)
	middle, last, _ := strings.Cut(rest, separator)
	if len(middle) > 2 || len(last) > 4 {
		return 0, false
	}
	return yearOf(first, middle, last)
}

// yearOf returns the year of a date given as three numbers, with the year last
// or first. Like zxcvbn, it lets one of the outer numbers be zero.
func yearOf(first, middle, last string) (year int, ok bool) {
	var n [3]int
	for i, field := range [...]string{first, middle, last} {
		value, length := number(field)
		if length == 0 || length < len(field) || 99 < value && value < 1000 || value > 2050 {
			return 0, false
		}
		n[i] = value
	}
	if n[1] == 0 || n[0] == 0 && n[2] == 0 {
		return 0, false
	}
	switch {
	case isDayAndMonth(n[0], n[1]):
		return fullYear(n[2]), true
	case isDayAndMonth(n[1], n[2]):
		return fullYear(n[0]), true
	}
	return 0, false
}

func isDayAndMonth(a, b int) bool { return min(a, b) <= 12 && max(a, b) <= 31 }

func fullYear(year int) int {
	switch {
	case year <= 50:
		return 2000 + year
	case year <= 99:
		return 1900 + year
	}
	return year
}

// number returns the value and length of the digits that a short text starts
// with.
func number(text string) (value, length int) {
	for ; length < len(text) && '0' <= text[length] && text[length] <= '9'; length++ {
		value = 10*value + int(text[length]-'0')
	}
	return value, length
}
