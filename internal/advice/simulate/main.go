// Simulate compares the plan with simple rules and with the best possible set of steps,
// on made-up users at real sites. It prints the tables in docs/advice.md.
package main

import (
	"context"
	"flag"
	"log"
	"os"
	"slices"
)

// defaultNodes bounds the search for one best set, to some tenths of a second.
const defaultNodes = 500_000

func main() {
	feeds := flag.String("feeds", "", "the `folder` of the feeds; without it, only the built-in tables are used")
	users := flag.Int("users", 200, "how many users to simulate")
	seed := flag.Uint64("seed", 1, "the seed of the first user; the others follow it")
	nodes := flag.Int("nodes", defaultNodes, "how many options to weigh before giving up the proof of a best set")
	worst := flag.Int("worst", 0, "print the steps of this many users for whom the plan is furthest behind each rival")
	size := flag.Int("size", headline, "the number of steps that -worst compares")
	flag.Parse()
	log.SetFlags(0)
	if *users < 1 || *worst < 0 || !slices.Contains(sizes[:], *size) {
		log.Fatalf("-users must be 1 or more, -worst 0 or more, and -size one of %v", sizes)
	}
	w, err := loadWeb(*feeds)
	if err != nil {
		log.Fatal(err)
	}
	limits := make(map[int]int)
	for _, k := range sizes {
		limits[k] = *nodes
	}
	trials, err := w.simulate(context.Background(), *seed, *users, limits)
	if err != nil {
		log.Fatal(err)
	}
	report(os.Stdout, trials)
	reportWorst(os.Stdout, trials, *worst, *size)
}
