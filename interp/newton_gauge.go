package interp

import (
	"math"

	"github.com/ritzfem/ritz/solvers"
)

// newtonGauge measures the progress of Newton's method field by field, since each
// has units of its own. The equations of a field are the rows of its unknowns.
type newtonGauge struct {
	fields []int // of each degree of freedom
	count  int
	tol    float64
	start  []float64 // the size of each field in the first guess
}

func newNewtonGauge(us *unknowns, tol float64) newtonGauge {
	g := newtonGauge{tol: tol}
	g.fields, g.count = fieldsOf(us.spaces)
	g.start = g.sizes(us.x)
	return g
}

// sizes returns the largest modulus in each field of v.
func (g newtonGauge) sizes(v []float64) []float64 {
	sizes := make([]float64, g.count)
	for i, field := range g.fields {
		sizes[field] = max(sizes[field], math.Abs(v[i]))
	}
	return sizes
}

// freeSums returns the sum of the moduli in each field of v, without the fixed
// entries, which rise.
func (g newtonGauge) freeSums(v []float64, fixed []int) []float64 {
	sums := make([]float64, g.count)
	for i, field := range g.fields {
		if len(fixed) > 0 && fixed[0] == i {
			fixed = fixed[1:]
		} else {
			sums[field] += math.Abs(v[i])
		}
	}
	return sums
}

// rowTerms describe the rows of |J|·|x| for one field.
type rowTerms struct {
	sum      float64 // over the rows
	own      float64 // the part of that sum that comes from the field's own unknowns
	relative float64 // the largest ratio of |r| to the terms of its row, with each field at its full size
}

// terms sizes the terms of the equations at x, and weighs the residual r against them. Rows
// of the identity, which only fix a value, do not count.
func (g newtonGauge) terms(jacobian *solvers.Matrix[float64], x, r []float64) []rowTerms {
	all, sizes := make([]rowTerms, g.count), g.sizes(x)
	for i, field := range g.fields {
		var sum, own, full float64
		cols, values := jacobian.Row(i)
		for k, j := range cols {
			entry := math.Abs(values[k])
			sum, full = sum+entry*math.Abs(x[j]), full+entry*sizes[g.fields[j]]
			if g.fields[j] == field {
				own += entry * math.Abs(x[j])
			}
		}
		if r[i] == 0 && sum == math.Abs(x[i]) {
			continue
		}
		t := &all[field]
		t.sum, t.own = t.sum+sum, t.own+own
		if r[i] != 0 {
			t.relative = max(t.relative, math.Abs(r[i])/full)
		}
	}
	return all
}

// A newtonVerdict describes an iterate.
type newtonVerdict struct {
	converged bool // every field has
	accurate  bool // and each by the length of its correction
	// rounded says that the equations of each field that has not converged hold to
	// rounding, and allRounded that those of all fields do.
	rounded, allRounded bool
	// floored says that each field that has not converged is close, and comes no closer.
	floored bool
	error   float64 // the largest relative error among those fields

	settled []bool // for each field, whether it has converged
	terms   []rowTerms
}

// roundingLevel is the residual, relative to the size of its terms, below which
// it may be only rounding.
const roundingLevel = 1e-14

// judge looks at the iterate x, with residual r, to which a whole or a damped step has led.
// The next correction estimates its error.
//
// A field has converged if that error is within the tolerance. It also has if its
// corrections stall and rounding explains why: that ends the iteration for a field whose
// solution is zero, or a pressure that only a tiny penalty fixes.
func (g newtonGauge) judge(jacobian *solvers.Matrix[float64], x, r, step, next []float64, whole bool) newtonVerdict {
	// The Jacobian does not show terms that cancel within an integrand, as in a
	// finite-strain law at a small strain. Their rounding may cost half the digits.
	const hiddenRounding, near, vanished = 1e-8, 1e-4, 1e-30
	v := newtonVerdict{converged: whole, accurate: true, rounded: whole, allRounded: whole, floored: true,
		settled: make([]bool, g.count), terms: g.terms(jacobian, x, r)}
	sizes, steps, errors := g.sizes(x), g.sizes(step), g.sizes(next)
	for k, t := range v.terms {
		size, e := sizes[k], errors[k]
		stalled := e > steps[k]/2
		rounded := t.relative <= roundingLevel || t.relative <= hiddenRounding && t.own <= hiddenRounding*t.sum
		accurate := e <= g.tol*size && (!stalled || steps[k] <= g.tol*size) || size+e <= vanished*g.start[k]
		v.settled[k] = accurate || stalled && (rounded || e <= hiddenRounding*size || size+e <= roundingLevel*g.start[k])
		v.accurate, v.allRounded = v.accurate && accurate, v.allRounded && rounded
		if !v.settled[k] {
			v.converged, v.rounded = false, v.rounded && rounded
			v.floored, v.error = v.floored && stalled && e <= near*size, max(v.error, e/size)
		}
	}
	v.floored = v.floored && v.error > 0
	return v
}

// unexplained returns the largest residual of a field relative to its data, as far as
// it is not rounding.
func (g newtonGauge) unexplained(v newtonVerdict, r, data []float64) (worst float64) {
	const cancellation = 1e-4 // the terms of an equation may exceed its data by this much
	for k, sum := range g.freeSums(r, nil) {
		if t := v.terms[k]; t.relative > roundingLevel {
			worst = max(worst, sum/max(data[k], cancellation*t.sum))
		}
	}
	return worst
}

// A newtonLine compares the points along one step with its start, in norms that give
// each field the same weight.
type newtonLine struct {
	newtonGauge
	unknownScales, equationScales []float64 // 0 for a field that does not count
	length, residual              float64   // of the step, and at its start
}

// line prepares a search from the start of a step, given the correction and the verdict
// at the first point tried.
func (g newtonGauge) line(jacobian *solvers.Matrix[float64], from, r, step, next []float64, v newtonVerdict) *newtonLine {
	reach := make([]float64, len(from))
	for i := range reach {
		reach[i] = math.Abs(from[i]) + math.Abs(step[i])
	}
	l := &newtonLine{newtonGauge: g, unknownScales: g.sizes(reach), equationScales: make([]float64, g.count)}
	errors := g.sizes(next)
	for k, t := range g.terms(jacobian, reach, r) {
		l.equationScales[k] = t.sum
		if v.settled[k] || l.unknownScales[k] <= roundingLevel*errors[k] && g.count > 1 {
			// The field is done, or has not yet begun to move.
			l.unknownScales[k] = 0
		} else {
			l.unknownScales[k] = max(l.unknownScales[k], errors[k])
		}
	}
	l.length, l.residual = l.norm(step, l.unknownScales), l.norm(r, l.equationScales)
	return l
}

func (l *newtonLine) norm(v, scales []float64) float64 {
	sum := 0.
	for i, field := range l.fields {
		if scale := scales[field]; scale > 0 {
			sum += (v[i] / scale) * (v[i] / scale)
		}
	}
	return math.Sqrt(sum)
}

// accepts reports whether the point at the fraction λ of the step, with residual r and
// the correction next, is better than the start.
func (l *newtonLine) accepts(lambda float64, r, next []float64) bool {
	return l.norm(r, l.equationScales) < (1-1e-4*lambda)*l.residual || l.norm(next, l.unknownScales) < (1-lambda/2)*l.length
}
