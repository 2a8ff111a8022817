package interior

import (
	"math"
	"slices"

	"github.com/ritzfem/ritz/optim"
)

// assignFields sets the field of each core unknown, and returns the number of fields.
// Unless the problem names them, unknowns belong together if both their sizes and their
// stiffnesses are alike. An unknown is as large as those to which it is tied, and one that
// has not yet left zero has no size to go by.
func (m *mainPhase) assignFields() int {
	g, ga := m.program, &m.gauge
	if given := g.problem.Fields; given != nil {
		for j, i := range g.free {
			ga.field[j] = given[i]
		}
		return slices.Max(given) + 1
	}
	if m.core <= few {
		for j := range ga.field {
			ga.field[j] = j
		}
		return m.core
	}
	sizes, stiffness := make([]float64, m.core), make([]float64, m.core)
	for j, unit := range g.unit {
		stiffness[j] = ga.stiffness[j] / (unit * unit)
		if ga.peak[g.free[j]] == 0 {
			continue
		}
		if sizes[j] = unit * m.ownSize(j); ga.stiffness[j] > 0 {
			sizes[j] = max(sizes[j], unit*ga.curved[j]/ga.stiffness[j])
		}
	}
	bySize, sizeClasses := classify(sizes, sizeGap, math.MaxInt)
	byStiffness, stiffnessClasses := classify(stiffness, 2*sizeGap, 3*sizeGap)
	numbers, count := make([]int, sizeClasses*stiffnessClasses), 0 // each is one more than its field
	for j := range ga.field {
		number := &numbers[bySize[j]*stiffnessClasses+byStiffness[j]]
		if *number == 0 {
			count++
			*number = count
		}
		ga.field[j] = *number - 1
	}
	return count
}

const (
	// sizeGap is the number of powers of two that must lie between the sizes of two fields.
	sizeGap = 6
	// few is the number of unknowns up to which each is taken to be a quantity of its own.
	few = 64
)

// classify numbers the values by rising classes of magnitude. A class ends where gap powers
// of two hold no value, or when it spans width of them. Zeros join the last class. There
// is at least one class.
func classify(values []float64, gap, width int) (classes []int, count int) {
	const bias, exponents = 1023, 2048
	var taken [exponents]bool
	for _, v := range values {
		taken[exponent(v)+bias] = true
	}
	var class [exponents]int
	first, last := -exponents, -exponents
	for e := 1; e < exponents; e++ {
		if !taken[e] {
			continue
		}
		if e-last > gap || e-first > width {
			count, first = count+1, e
		}
		class[e], last = count-1, e
	}
	count = max(count, 1)
	class[0] = count - 1
	classes = make([]int, len(values))
	for i, v := range values {
		classes[i] = class[exponent(v)+bias]
	}
	return classes, count
}

// unitsOf returns a unit for each of the caller's variables, from a point and the bounds
// alone. It is 1 where these show a size within spread of 1, or none.
func unitsOf(p *optim.Problem, x []float64, spread float64) []float64 {
	sizes := make([]float64, len(x))
	for i, v := range x {
		lower, upper := p.Bounds(i)
		sizes[i] = math.Abs(min(max(v, lower), upper))
		for _, b := range []float64{lower, upper} {
			if sizes[i] == 0 && !math.IsInf(b, 0) {
				sizes[i] = min(1, math.Abs(b)) // a wide bound may stand for none
			}
		}
	}
	fields := p.Fields
	if fields == nil {
		if len(sizes) > few { // the values of a function may be zero but for rounding
			noise := 10 * rounding * slices.Max(sizes)
			for i, size := range sizes {
				if size < noise {
					sizes[i] = 0
				}
			}
		}
		fields, _ = classify(sizes, sizeGap, math.MaxInt)
	}
	largest := make([]float64, slices.Max(fields)+1)
	for i, k := range fields {
		largest[k] = max(largest[k], sizes[i])
	}
	units := make([]float64, len(x))
	for i, k := range fields {
		units[i] = unitFor(largest[k], spread)
	}
	return units
}
