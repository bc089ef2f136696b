// Package selectivity estimates the share of fish of each length that a gear catches or keeps.
//
// # Curves, hauls and compartments
//
// A [Curve] gives that share. [Logistic], [Probit], [CLogLog] and [Richards] rise from 0 to 1, and
// are stated by L50, the length at which half are kept, and the selection range SR = L75 - L25.
// [CLogit] and [TwoGrids] let some fish miss the grid that would sort them. [Bell] and
// [PeakLogistic] rise and fall again. [LengthAt] inverts a rising curve.
//
// A [Trial] is the hauls made with one gear. In a [Haul], each fish ends in a [Compartment], such
// as the codend or a cover around it, whose [Catch] holds the numbers measured at each length and
// the fractions that they are of the whole. A model turns a curve into the chance of each
// compartment, and takes the fish of one length to be multinomial.
//
// # Which model
//
// Trawl trials are fitted by maximum likelihood. Read one with [ReadTrialCSV], or make one with
// [TrawlSimulation]. Each of these models gives a [TrawlFit]:
//
//   - [Covered]: a cover catches what escapes from the codend (Wileman et al. 1996).
//   - [Paired]: a small-meshed control is fished beside the gear (Millar 1992).
//   - [DoubleGrid]: two sorting grids in a row each have a cover (Larsen et al. 2017).
//
// [Bootstrap] then gives intervals that allow for variation between hauls, and [Compare] finds the
// lengths at which two gears differ.
//
// Three more designs each have data, a reader, a simulation and a fit of their own:
//
//   - [Gillnet]: nets of several mesh sizes are fished together (Millar and Holst 1997).
//     Start from [ReadGillnetCSV] or [GillnetSimulation].
//   - [PocketNet]: small nets on the outside of a trawl sample what escapes ahead of the codend.
//     The model is Bayesian, with a curve for each haul (Williams et al. 2011).
//     Start from [ReadPocketNetCSV] or [PocketNetSimulation].
//   - [Catchability]: there is no trial, only a survey's lengths. The model is Bayesian, and
//     parts a [PeakLogistic] curve from the size [Spectrum] that theory expects (Krumsick and Pedersen).
//     Start from [ReadCatchabilityCSV] or [CatchabilitySimulation].
//
// The last two want lengths in cm. The others take any unit, and need no starting values.
//
// # Where to start
//
//	trial, err := selectivity.ReadTrialCSV(f)
//	fit, err := selectivity.Covered{}.Fit(ctx, trial)  // a logistic curve
//	fit, err = selectivity.Bootstrap{}.Run(ctx, fit)   // 1000 replicates
//	fmt.Println(fit)                                   // L50, SR, their intervals and any warnings
//	p, err := figure.TrawlShares(fit)
package selectivity
