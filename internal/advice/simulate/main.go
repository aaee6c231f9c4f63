// Simulate compares the plan with simpler orders of changing passwords, on
// made-up users who have a password manager. It prints the table in
// docs/advice.md.
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/planner"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

func main() {
	users := flag.Int("users", 200, "how many users to simulate")
	seed := flag.Uint64("seed", 1, "the seed of the users")
	flag.Parse()
	results, err := simulate(context.Background(), *users, *seed)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("| Order of changes | 1 | 3 | 5 | 10 | 1, figures off | 3, off | 5, off | 10, off |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
	for _, r := range results {
		fmt.Printf("| %s |", r.name)
		for _, share := range append(r.believed[:], r.actual[:]...) {
			fmt.Printf(" %.1f%% |", 100*share)
		}
		fmt.Println()
	}
}

var budgets = [...]int{1, 3, 5, 10}

// A result is the mean share of avoidable loss removed within each budget: if
// the figures are as believed, and if they are off.
type result struct {
	name             string
	believed, actual [len(budgets)]float64
}

// A rule picks the next account to change, of those that share a password.
type rule func(sharing []*advice.Account, random *rand.Rand) *advice.Account

// first makes a rule from an order. Ties go to the more valuable account.
func first(order func(a, b *advice.Account) int) rule {
	return func(sharing []*advice.Account, _ *rand.Rand) *advice.Account {
		return slices.MinFunc(sharing, func(a, b *advice.Account) int { return cmp.Or(order(a, b), advice.ByValue(a, b)) })
	}
}

func simulate(ctx context.Context, users int, seed uint64) ([]result, error) {
	results := []result{{name: "pwcompanion's plan"}, {name: "Most valuable first"}, {name: "Largest group first"}, {name: "Weakest first"}, {name: "At random"}}
	rules := []rule{
		first(advice.ByValue),
		first(func(a, b *advice.Account) int { return len(b.Password.Accounts) - len(a.Password.Accounts) }),
		first(func(a, b *advice.Account) int { return cmp.Compare(a.Password.Strength, b.Password.Strength) }),
		func(sharing []*advice.Account, random *rand.Rand) *advice.Account {
			return sharing[random.IntN(len(sharing))]
		},
	}
	for n := range users {
		random := rand.New(rand.NewPCG(seed, uint64(n)))
		believed := newUser(random)
		actual := believed.misjudged(random)
		for b, budget := range budgets {
			plan, err := believed.after(nil).Plan(ctx, planner.Best, budget)
			if err != nil {
				return nil, err
			}
			changes := make([][]vaultio.ID, 1, len(results))
			for _, c := range plan.Changes {
				changes[0] = append(changes[0], c.Account.ID)
			}
			for _, next := range rules {
				changes = append(changes, believed.follow(next, budget, random))
			}
			for i, changed := range changes {
				results[i].believed[b] += believed.removed(changed) / float64(users)
				results[i].actual[b] += actual.removed(changed) / float64(users)
			}
		}
	}
	return results, nil
}

// follow returns the accounts that a rule changes, one after another.
func (u *user) follow(next rule, budget int, random *rand.Rand) (changed []vaultio.ID) {
	for range budget {
		sharing := slices.DeleteFunc(u.after(changed).Accounts, (*advice.Account).HasOwnPassword)
		if len(sharing) > 0 {
			changed = append(changed, next(sharing, random).ID)
		}
	}
	return changed
}

// removed returns the share of the avoidable loss that the changes remove.
func (u *user) removed(changed []vaultio.ID) float64 {
	before := u.after(nil).Forecast()
	return (before.Loss - u.after(changed).Forecast().Loss) / (before.Loss - before.Floor)
}
