// Package intercal answers: how many fish of each length would one gear have caught, given the
// catch of another? It estimates the ratio from hauls that the two made side by side, by the
// log-Gaussian Cox process of Thygesen, Kristensen, Jansen and Beyer (2019).
//
// The count in length class k, in haul j at station i, is Poisson with
//
//	log mean = log effort + Φ[i,k] + U[i,j,k] + W[i,j,k] ± S[k],    ratio[k] = exp(2·S[k])
//
// where the sign tells the gears apart. The station's log density Φ and the gear effect S are random
// walks along length. Each haul has two nuggets: U is autoregressive along length, and W is white noise.
// All four are integrated out by the Laplace approximation, which leaves five parameters.
//
// Start with [ReadCSV] and [Model.Fit]. [Fit.Convert] then turns one gear's catches into the other's.
// [Model.TestSizeDependence] asks whether one factor would do for all lengths, and a [Simulation]
// shows what a planned trial could achieve.
package intercal
