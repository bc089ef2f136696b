// Package whole holds the tests that span the library: every reader against every way of saving
// a file, every entry point against hostile values, the import graph, and the code in the docs.
package whole
