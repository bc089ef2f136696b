// Package gear holds the likelihoods of gear trials, their exact derivatives, the search for
// their optimum and the resampling of the double bootstrap.
//
// Every trawl design is two stages that each keep or lose a fish. The first is a retention curve.
// The second is another curve (a double grid), the split between two gears (paired gear) or
// nothing (a covered codend). The fish of one length are multinomial over the compartments, with
// chances proportional to the product of the stages' chances and the fraction measured.
//
// Lengths are divided by their standard deviation, so that no search depends on their unit.
package gear
