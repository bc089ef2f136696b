package hcr

import (
	"math"
	"math/rand/v2"

	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/vec"
)

// draws are the standard normal deviates of one batch, by source and year. They depend on the seed
// and the replicate alone, so scenarios that share a seed share one drawing.
type draws struct {
	seed    uint64
	first   int
	normals [sources][]row
}

// get returns one source's deviates for the replicates from first on.
func (d *draws) get(seed uint64, source, first, years int) []row {
	if d.seed != seed || d.first != first {
		d.seed, d.first = seed, first
		for s := range d.normals {
			d.normals[s] = d.normals[s][:0]
		}
	}
	if len(d.normals[source]) < years {
		d.normals[source] = rows(d.normals[source], years+years%2)
		drawNormals(d.normals[source], random.Split(seed, source), first)
	}
	return d.normals[source][:years]
}

// drawNormals fills an even number of rows, lane i from the stream of replicate first+i.
// Each 64 random bits give two deviates: 40 set their radius, which reaches 7.5, and 24 their angle.
func drawNormals(z []row, seed uint64, first int) {
	var streams [lanes]rand.PCG
	for i := range streams {
		random.Reseed(&streams[i], seed, first+i)
	}
	for y := 0; y < len(z); y += 2 {
		radius, angle := &z[y], &z[y+1]
		for i := range streams {
			bits := streams[i].Uint64()
			radius[i] = (float64(int64(bits>>24)) + 0.5) * 0x1p-40
			angle[i] = (float64(int64(bits&(1<<24-1)))+0.5)*0x1p-23 - 1
		}
		vec.NormalPairs(radius, angle)
	}
}

// makeErrors fills in each source's multiplier for every year, biases included.
func (b *batch) makeErrors() {
	means := [sources]float64{process: 1, measurement: 1 + b.Bias, implementation: 1 + b.Overcatch}
	for source, n := range b.noises() {
		if n.Sigma == 0 {
			b.errors[source] = rows(b.errors[source], 1)
			fill(&b.errors[source][0], means[source])
			continue
		}
		e := rows(b.errors[source], b.Years)
		b.errors[source] = e
		var z row // σ times the autoregression
		shift, fresh := math.Log(means[source])-n.Sigma*n.Sigma/2, n.Sigma
		normals := b.draws.get(b.seed, source, b.first, b.Years)
		for y := range e {
			vec.HarvestNoise(&e[y], &z, &normals[y], n.Phi, fresh, shift)
			fresh = n.Sigma * math.Sqrt(1-n.Phi*n.Phi) // year 1 had the whole stationary variance
		}
	}
}

// errorIn returns a source's multipliers in a year.
func (b *batch) errorIn(source, y int) *row {
	e := b.errors[source]
	return &e[min(y, len(e)-1)]
}
