// Package selectivity estimates the share of fish of each length that a gear catches or keeps.
//
// A [Curve] gives that share. A [Trial] is a set of hauls, and in each [Haul] every fish ends in
// one [Compartment], such as the codend or a cover around it.
package selectivity
