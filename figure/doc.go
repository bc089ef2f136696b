// Package figure draws the library's results with gonum/plot.
//
// Each function returns a [plot.Plot], or [Panels] of them, that you may restyle before you
// call [Save] to write a PNG, SVG or PDF:
//
//	p, err := figure.SelectivityRatio(fit)
//	p.Title.Text = "Deep-water hake"
//	err = figure.Save(p, "ratio.pdf")
//
// Series are told apart by the colours of Okabe and Ito (2008), which colour-blind readers can
// tell apart too, and by dashes and symbols. No other package of the library imports gonum/plot.
package figure
