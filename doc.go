// Package codend is the map of a library for fishery survey and gear data,
// and holds the few types that all its packages share.
//
// # Analyses
//
//   - [github.com/codend-go/codend/intercal]: the ratio of two gears' catches at each length, from paired hauls.
//   - [github.com/codend-go/codend/sizespectra]: the exponent of a community's size spectrum, and its trend.
//   - [github.com/codend-go/codend/selectivity]: the share of fish of each length that a gear catches or keeps.
//   - [github.com/codend-go/codend/hcr]: whether a harvest control rule rebuilds a stock under uncertainty.
//   - [github.com/codend-go/codend/bycatch]: where and when bycatch is high, and which months to close.
//
// The engines [github.com/codend-go/codend/laplace] (maximum likelihood with random effects) and
// [github.com/codend-go/codend/mcmc] (Hamiltonian Monte Carlo) also serve a model of your own.
// [github.com/codend-go/codend/figure] draws the results.
//
// # One way to use every model
//
//	data, err := intercal.ReadCSV(f)             // or fill in the struct
//	fit, err := intercal.Model{}.Fit(ctx, data)  // the zero Model is the recommended one
//	fmt.Println(fit)                             // a summary, warnings included
//	fit.Ratio[12].Upper                          // results are typed fields
//	fit.RatioTable().WriteCSV(w)                 // and tidy tables
//	p, err := figure.SelectivityRatio(fit)       // a plot to restyle and save
//
// Bad input gives an error that matches [ErrInput], and a search that fails gives one that matches
// [ErrNotConverged]. A result that stands but calls for care carries [Warnings]: read them.
// A quantity that does not exist, such as the standard error of a parameter on its bound, is NaN
// in a struct and an empty cell in a [Table]; the result's warnings or the field's comment say why.
//
// Long work takes a context, reports through an optional [Progress] and uses every core unless its
// Workers field says otherwise. The same Seed gives the same bits for any number of workers on one
// machine. No function prints or changes its inputs, so fits may share data across goroutines.
package codend
