// Package random gives each unit of work its own stream of random numbers.
package random

import "math/rand/v2"

// Stream returns the generator of task i under a seed. Neighbouring seeds and tasks are unrelated.
func Stream(seed uint64, i int) *rand.Rand {
	src := new(rand.PCG)
	Reseed(src, seed, i)
	return rand.New(src)
}

// Reseed puts src at the start of Stream(seed, i), without allocating.
func Reseed(src *rand.PCG, seed uint64, i int) {
	// Two Feistel rounds: distinct (seed, i) give distinct, scattered states.
	a := mix(seed)
	b := mix(uint64(i) ^ a)
	src.Seed(mix(a+b), b)
}

// Split returns a seed for part i of a job whose parts each need many streams.
func Split(seed uint64, i int) uint64 { return mix(mix(^seed) + mix(uint64(i))) }

// mix is the SplitMix64 bijection (Steele, Lea and Flood 2014).
func mix(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
