package strength

import (
	"math"
	"sync"

	"github.com/trustelem/zxcvbn/frequency"
)

// dictionary holds all of zxcvbn's word lists, each word at its best rank. It
// is built for the first score.
var dictionary = sync.OnceValue(func() *trie {
	t := new(trie)
	for _, list := range frequency.FrequencyLists {
		for i, word := range list {
			t.insert(word, uint16(min(i+1, math.MaxUint16)))
		}
	}
	return t
})

// trieBits makes room for twice the 234,000 prefixes of zxcvbn's words.
const trieBits = 19

// A trie holds ranked words. Its nodes are the slots of one hash table, keyed
// by parent and character, so that building it allocates nothing more.
type trie struct {
	keys  [1 << trieBits]uint32 // 0 in a free slot
	ranks [1 << trieBits]uint16 // of the word that ends at a node; 0 if none does
}

// A node stands for the prefix of some word.
type node uint32

// root is the empty prefix. It has no slot.
const root node = 1 << trieBits

func (t *trie) insert(word string, rank uint16) {
	at := root
	for _, char := range []byte(word) {
		child, _ := t.next(at, char)
		t.keys[child] = key(at, char)
		at = child
	}
	if t.ranks[at] == 0 || rank < t.ranks[at] {
		t.ranks[at] = rank
	}
}

// next returns the node that follows at by char, or else the free slot for it.
func (t *trie) next(at node, char byte) (child node, ok bool) {
	const goldenRatio = 0x9e3779b1 // of 2^32, for Fibonacci hashing
	want := key(at, char)
	child = node(want * goldenRatio >> (32 - trieBits))
	for t.keys[child] != want && t.keys[child] != 0 {
		child = (child + 1) % (1 << trieBits)
	}
	return child, t.keys[child] != 0
}

func key(parent node, char byte) uint32 { return uint32(parent+1)<<8 | uint32(char) }
