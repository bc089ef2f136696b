// Package bycatch answers where and when the catch rate of an unwanted species is high, and
// which months to close an area to avoid the most of it.
//
// It fits the additive mixed model of Winton et al. (2017) to tows. A tow's catch rate y has a
// [Tweedie] distribution, which allows exact zeros, with mean μ and variance φ·μ^p, and
//
//	log μ = intercept + year + f(easting, northing, month) + vessel,  vessel ~ N(0, σ²).
//
// The surface f is the tensor product of a thin-plate spline of place and a cyclic cubic spline of
// month, whose smoothness is chosen by marginal likelihood. The results match those of gam with
// the family tw in the R package mgcv.
//
// Start with [ReadCSV] or a [Simulation], then [Model.Fit]. A [Selection] ranks the paper's nine
// models by AIC and cross-validation. From a [Fit], [Fit.Predict] and [Fit.Surface] give catch
// rates, [Fit.Closures] ranks closure windows, and [Fit.Residuals] checks the model.
//
// Winton, M., Huntsberger, C., Rudders, D., DeCelles, G., Thompson, K., Goetting, K. and
// Smolowitz, R. (2017). Spatiotemporal patterns of flatfish bycatch in two scallop access areas on
// Georges Bank. Journal of Northwest Atlantic Fishery Science 49: 23–37.
package bycatch
