// Package mcmc draws from a posterior distribution, given its log density and gradient,
// and says whether the draws can be trusted.
//
// The sampler is the multinomial no-U-turn variant of Hamiltonian Monte Carlo (Hoffman and
// Gelman 2014; Betancourt 2017). Warm-up learns the posterior's scales and correlations from
// draws and gradients together (Seyboldt, Carlson and Carpenter 2026), so parameters need not be
// standardised. Diagnostics follow Vehtari et al. (2021), and leave-one-out cross-validation
// follows Vehtari, Gelman and Gabry (2017).
//
// Describe a model as a [Target] and pass it to [Sampler.Sample]. The [Fit] holds the [Draws],
// a [Summary] of each quantity, and warnings. [LOO], [WAIC], [Compare] and [DIC] weigh models
// against each other. All but the sampler also serve draws that were made elsewhere.
package mcmc
