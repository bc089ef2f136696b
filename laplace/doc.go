// Package laplace fits a model of your own by maximum likelihood, with or without random effects.
// You write the derivatives; [CheckGradient] tells you whether they are right.
//
// A [Problem] is a negative log-likelihood with its gradient and, if you wish, bounds and a Hessian.
// [Problem.Minimize] returns a [Fit]: estimates, standard errors and one [Verdict] on convergence.
// An optimum on a bound is an ordinary answer. [Fit.Delta], [Fit.Profile] and [LikelihoodRatio]
// go on from there, and a [Searcher] refits cheaply, as for a bootstrap.
//
// A [Model] has random effects u beside its parameters θ. Given their joint negative log-density
// f(u, θ), with minimum û and Hessian H in u, [Model.Fit] minimises the Laplace approximation
//
//	L(θ) = f(û, θ) + ½ log det H − ½ dim(u) log 2π
//
// as TMB does (Kristensen et al. 2016). The model factorises H itself, so it can use whatever
// structure H has; [Dense] and [Banded] are ready-made.
package laplace
