package planner_test

import (
	"context"
	"fmt"
	"log"

	"github.com/pwcompanion/pwcompanion/planner"
)

// accounts returns a bank, a mailbox, a shop and a forum, all on the weaker of
// two passwords.
func accounts() *planner.Problem {
	return &planner.Problem{
		Values: []float64{100, 80, 10, 1},
		Survival: [][]float64{
			{0.97, 0.96, 0.90, 0.70},
			{0.99, 0.99, 0.95, 0.75},
		},
		Current: []int{0, 0, 0, 0},
	}
}

func ExampleSolve() {
	s, err := planner.Solve(context.Background(), accounts(), planner.Best)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v keeps %.1f of 191; optimal: %v\n", s.Assignment, s.ExpectedSurviving, s.Optimal)
	// Output: [1 1 0 0] keeps 183.3 of 191; optimal: true
}

// With one move to spend, it is the forum that goes.
func ExampleSolve_maxMoves() {
	p := accounts()
	p.MaxMoves = new(1)
	s, err := planner.Solve(context.Background(), p, planner.Best)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v keeps %.1f\n", s.Assignment, s.ExpectedSurviving)
	// Output: [0 0 0 1] keeps 160.0
}

// The bank and the mailbox must be remembered. The others can go in a manager.
func ExampleSolve_own() {
	p := accounts()
	p.OwnSurvival = []float64{0.995, 0.995, 0.97, 0.8}
	p.Forbidden = []planner.Pair{{Account: 0, Password: planner.Own}, {Account: 1, Password: planner.Own}}
	s, err := planner.Solve(context.Background(), p, planner.Best)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Assignment)
	// Output: [1 1 -1 -1]
}

func ExampleSlotIn() {
	p := accounts()
	p.Current = []int{1, 1, 0, planner.Unassigned}
	password, err := planner.SlotIn(p, 3, planner.Best)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the forum joins password", password)
	// Output: the forum joins password 0
}

// The mailbox can reset the shop and the forum.
func ExampleProblem_WithGateways() {
	p, recoversVia := accounts(), []int{-1, -1, 1, 1}
	weighted, err := p.WithGateways(recoversVia)
	if err != nil {
		log.Fatal(err)
	}
	s, err := planner.Solve(context.Background(), weighted, planner.Best)
	if err != nil {
		log.Fatal(err)
	}
	exact, err := p.ExpectedSurvivingVia(s.Assignment, recoversVia)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("values %v; %v keeps %.1f\n", weighted.Values, s.Assignment, exact)
	// Output: values [100 91 10 1]; [1 1 0 0] keeps 183.2
}
