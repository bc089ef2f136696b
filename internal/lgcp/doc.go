// Package lgcp is the solver behind package intercal: the Laplace approximation, with its exact
// gradient, for the log-Gaussian Cox process of Thygesen et al. (2019).
//
// The random effects are never stored. The cells' linear predictor, less its offset, is
//
//	η = Ka + CS,    S = JDs,    s ~ N(0, I)
//
// where K is the prior covariance of Φ + U + W within a station, C is ±1 by haul, J takes running
// sums, and D = diag(10, σ_S, σ_S, ...). At the mode a is count minus mean. With cell weights W,
//
//	L = ℓ(η) + ½aᵀKa + ½sᵀs + ½ log det(I + KW) + ½ log det(I + DJᵀFJD),    F = Cᵀ(K + W⁻¹)⁻¹C.
//
// A Kalman filter along length applies (I + WK)⁻¹ in linear time, for four stations at once. Since
// this form holds covariances and no precisions, L and its gradient are smooth down to a variance
// of zero. Writing K̄ = K + C·Cov(S)·Cᵀ and M = (K̄ + W⁻¹)⁻¹, for each parameter
//
//	y = (∂K̄)a,    ∂η = (I + K̄W)⁻¹y,    ∂L = −½aᵀy + ½ tr(M·∂K̄) + ½ Σ w′·Var η·∂η.
//
// The slopes ∂η also predict the next mode, and give the average information ½yᵀW∂η
// (Gilmour, Thompson and Cullis 1995), which steers the search.
package lgcp
