// Package sizespectra estimates how steeply the number of individuals in a community falls with
// body mass, and whether that changes over the years.
//
// Masses x follow a bounded power law, [PLB], with density proportional to x^b from xmin to xmax.
// The exponent b is fitted by maximum likelihood. A fish known only by its class counts through
// the probability of that class, and a length class becomes a mass bin through its species'
// relation mass = a·length^b. The methods are those of Edwards, Robinson, Blanchard, Baum and
// Plank (2020), Accounting for the bin structure of data removes bias when fitting size spectra,
// Marine Ecology Progress Series 636: 19-33.
//
// # Where to start
//
//   - A list of body masses: [FitMasses].
//   - Counts in bins or length classes: [ReadCSV] or fill in [Data], then [Model.Fit].
//   - Several years and their trend: [Model.FitYears].
//   - A download from ICES DATRAS: [ReadDATRASCSV], [ReadLengthWeightCSV] and [Join].
//   - The older regression methods, for comparison: [Model.Compare].
//   - What your bins do to an estimate: [Study] and [Simulation].
//
// Two cautions. A cut-off that falls inside wide length classes biases the published method;
// Model.Apportion corrects that. And a likelihood interval holds only if the counts are of
// independent fish; name each row's haul, and the interval comes from resampling hauls.
package sizespectra
