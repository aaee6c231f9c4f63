package strength

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/trustelem/zxcvbn/frequency"
)

const (
	lowers  = "abcdefghijklmnopqrstuvwxyz"
	uppers  = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	digits  = "0123456789"
	symbols = "!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~"
)

// A generator makes passwords from a seed, as programs and people do.
type generator struct{ *rand.Rand }

func newGenerator(seed int) generator {
	return generator{rand.New(rand.NewPCG(uint64(seed), 0))}
}

func (g generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g generator) between(low, high int) int { return low + g.IntN(high-low+1) }

func (g generator) random(alphabet string, length int) string {
	password := make([]byte, length)
	for i := range password {
		password[i] = alphabet[g.IntN(len(alphabet))]
	}
	return string(password)
}

// generated imitates the generators of password managers and browsers.
func (g generator) generated(length int) string {
	return g.random(g.pick(
		lowers+uppers+digits+symbols,
		lowers+uppers+digits+"!@#$%^&*",
		lowers+uppers+digits+"-_.",
		lowers+uppers+digits,
		lowers+digits,
		lowers,
		digits+"abcdef",
	), length)
}

// syllables imitates Apple's generator: "xokdyp-4rebsu-Mivgat".
func (g generator) syllables() string {
	var password []byte
	for _, kind := range "cvccvc-cvccvc-cvccvc" {
		alphabet := map[rune]string{'c': "bcdfghjkmnpqrstvwxz", 'v': "aeiouy", '-': "-"}[kind]
		password = append(password, g.random(alphabet, 1)...)
	}
	password[7*g.IntN(3)] -= 'a' - 'A'
	password[7*g.IntN(3)+5] = digits[g.IntN(10)]
	return string(password)
}

// passphrase draws from as many words as a Diceware list has.
func (g generator) passphrase(length int) string {
	words := make([]string, length)
	capitalised := g.IntN(2) == 0
	for i := range words {
		words[i] = g.pick(frequency.FrequencyLists["english_wikipedia"][:7776]...)
		if capitalised {
			words[i] = capitalise(words[i])
		}
	}
	words[g.IntN(length)] += g.pick("", g.random(digits, 1))
	return strings.Join(words, g.pick("-", " ", ".", "_", ""))
}

func (g generator) word() string {
	list := frequency.FrequencyLists[g.pick("passwords", "english_wikipedia", "female_names", "surnames", "us_tv_and_film")]
	return g.pick(list[:3000]...)
}

func (g generator) recase(word string) string {
	return g.pick(word, word, capitalise(word), capitalise(word), strings.ToUpper(word))
}

// leet swaps up to three letters for symbols, wherever they occur.
func (g generator) leet(word string) string {
	for range 3 {
		swap := g.pick("a4", "a@", "e3", "i1", "i!", "l1", "o0", "s$", "s5", "t7")
		word = strings.ReplaceAll(word, swap[:1], swap[1:])
	}
	return word
}

func (g generator) year() string { return fmt.Sprint(g.between(1950, 2030)) }

func (g generator) ending() string {
	return g.pick("", "1", "!", "123", g.random(digits, 2), g.year(), g.year()+"!", "#"+g.random(digits, 1), "_"+g.year())
}

// human strings together the patterns that people use.
func (g generator) human() string {
	var password strings.Builder
	for range g.between(1, 3) {
		separator := g.pick("", "", "/", "-", ".", " ")
		alphabet := g.pick(lowers, uppers, digits, "97531", "qwertyuiop[]", "1qazxsw23edc", "!QAZ2wsx#EDC", "aoeuidhtns", "7412369*-")
		from := g.IntN(len(alphabet) - 2)
		password.WriteString(g.pick(
			g.recase(g.word()),
			g.recase(g.word())+g.ending(),
			g.recase(g.leet(g.word())),
			reverse(g.recase(g.word())),
			strings.Repeat(g.pick(g.word(), g.random("ab1", g.between(1, 4))), g.between(2, 3)),
			alphabet[from:g.between(from+2, len(alphabet))],
			fmt.Sprint(g.IntN(33), separator, g.IntN(14), separator, g.year()[2*g.IntN(2):]),
			fmt.Sprintf("%s%s%02d%[2]s%02[4]d", g.year(), separator, g.IntN(14), g.IntN(33)),
			g.random(digits, g.between(1, 8)),
			g.generated(g.between(1, 4)),
		))
	}
	return password.String()
}

func capitalise(word string) string { return strings.ToUpper(word[:1]) + word[1:] }

func reverse(word string) string {
	reversed := make([]byte, len(word))
	for i := range reversed {
		reversed[i] = word[len(word)-1-i]
	}
	return string(reversed)
}
