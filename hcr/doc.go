// Package hcr asks whether a harvest control rule rebuilds a fish stock, and keeps it healthy,
// when recruitment and assessments are noisy. It follows Shelton (2017), who tested the
// provisional harvest control rule (PHCR) of Fisheries and Oceans Canada.
//
// # The model
//
// An age-structured [Stock] with Beverton-Holt recruitment starts at a depleted equilibrium.
// In each year y, in this order:
//
//  1. The spawning stock biomass (SSB) is counted, before any fish die.
//  2. An assessment sees the numbers at age of year y − Lag, times its error and bias.
//  3. The [Rule] turns the assessment into a fishing mortality F.
//  4. The total allowable catch (TAC) is the Baranov catch of the assessed numbers at that F,
//     held within any limit on its yearly change.
//  5. The fleet aims at the TAC times the implementation error. The true F is the one that takes
//     this catch from the true numbers, or the cap on F if that is less.
//  6. Survivors age by a year, joined by recruits from the SSB of step 1, times the process error.
//
// The stock is in the Critical Zone up to 0.4 of the SSB at maximum sustainable yield (MSY),
// in the Healthy Zone above 0.8, and in the Cautious Zone between.
//
// # Where to start
//
// Take a stock from [PaperStocks], [FromMaxAge], a [LifeHistory] or [ReadStocksCSV], or fill in a
// [Stock]. Put it in a [Scenario] with a rule and errors. Then:
//
//   - [Model.Run] gives the performance [Statistics] and, on request, trajectories as bands;
//   - [Model.RunStudy] runs many scenarios, such as those of [PaperStudy] or [ReadScenariosCSV];
//   - [Model.Compare] runs several rules under the very same errors;
//   - [Model.Tune] finds the value of a rule's parameter that meets a stated risk.
//
// Shelton, P. A. 2017. Initial tests of the robustness of the provisional harvest control rule in
// Canada's Sustainable Fisheries Policy to process and measurement errors using simulated depleted
// fish populations. Journal of Northwest Atlantic Fishery Science 49: 1-21.
package hcr
