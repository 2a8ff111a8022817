package interp

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	relative float64 // the largest |r| over the largest terms of a row, with each field at its full size
}

// terms sizes the terms of the equations at x, and weighs the residual r against them. Rows
// of the identity, which only fix a value, do not count.
func (g newtonGauge) terms(jacobian *solvers.Matrix[float64], x, r []float64) []rowTerms {
	all, largest, sizes := make([]rowTerms, g.count), make([]float64, g.count), g.sizes(x)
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
		t.relative, largest[field] = max(t.relative, math.Abs(r[i])), max(largest[field], full)
	}
	for k := range all {
		if all[k].relative != 0 {
			all[k].relative /= largest[k]
		}
	}
	return all
}

// A newtonVerdict describes an iterate.
type newtonVerdict struct {
	settled []bool // for each field, whether it has converged
	// allFaint says that the residual of each field is so small beside its terms that it
	// may be only rounding, and faint that this is worth finding out.
	faint, allFaint bool
	// floored says that each field that has not converged is close, and comes no closer.
	floored bool
	error   float64 // the largest relative error among those fields
	terms   []rowTerms
}

func (v newtonVerdict) converged() bool { return !slices.Contains(v.settled, false) }

// roundingLevel is the relative size of the rounding in a sum of many terms.
const roundingLevel = 1e-14

// judge looks at the iterate x, with residual r, to which a step has led. The next
// correction estimates its error.
//
// A field has converged if that error is within the tolerance. Terms that cancel within an
// integrand, as in a finite-strain law at a small strain, may cost half the digits. So it
// also has if its corrections stall at that level, or if it tends to zero.
func (g newtonGauge) judge(jacobian *solvers.Matrix[float64], x, r, step, next []float64) newtonVerdict {
	const halfDigits, faint, near, vanished = 1e-8, 1e-12, 1e-3, 1e-30
	v := newtonVerdict{floored: true, settled: make([]bool, g.count), terms: g.terms(jacobian, x, r)}
	sizes, steps, errors := g.sizes(x), g.sizes(step), g.sizes(next)
	loud := 0
	for k, t := range v.terms {
		size, e := sizes[k], errors[k]
		stalled := e > steps[k]/2
		absent := t.own <= halfDigits*t.sum && t.relative <= halfDigits // from its own equations, which hold
		accurate := e <= g.tol*size && (!stalled || steps[k] <= g.tol*size) || size+e <= vanished*g.start[k]
		v.settled[k] = accurate || stalled && (absent && halfDigits*e <= steps[k] || e <= halfDigits*size || size+e <= roundingLevel*g.start[k])
		if t.relative > faint {
			loud++
		}
		if !v.settled[k] {
			v.floored, v.error = v.floored && stalled && e <= near*size, max(v.error, e/size)
		}
	}
	// At rest the terms of a constraint are all noise, so one field may be loud.
	v.faint, v.allFaint, v.floored = loud <= min(1, g.count-1), loud == 0, v.floored && v.error > 0
	return v
}

// shake returns a random change of x that alters its rounding and nothing else.
func (g newtonGauge) shake(x []float64) []float64 {
	random := rand.New(rand.NewPCG(1, 1)) //nolint:gosec // a repeatable vector, not a secret
	sizes, change := g.sizes(x), make([]float64, len(x))
	for i, field := range g.fields {
		change[i] = roundingLevel * sizes[field] * (2*random.Float64() - 1)
	}
	return change
}

// allowNoise settles the fields whose next correction is within its noise.
func (g newtonGauge) allowNoise(v newtonVerdict, next, noise []float64) {
	const margin = 10
	levels := g.sizes(noise)
	for k, e := range g.sizes(next) {
		v.settled[k] = v.settled[k] || e <= margin*levels[k]
	}
}

// unexplained returns the largest residual r of a field relative to its data, as far as it
// is not rounding and has outlasted the last correction, before which it was old.
func (g newtonGauge) unexplained(v newtonVerdict, old, r, data []float64) (worst float64) {
	const cancellation = 1e-4 // the terms of an equation may exceed its data by this much
	changes := g.freeSums(floats.SubTo(make([]float64, len(r)), r, old), nil)
	sums := g.freeSums(r, nil)
	for k, t := range v.terms {
		if t.relative > roundingLevel && changes[k] < sums[k]/10 {
			worst = max(worst, sums[k]/max(data[k], cancellation*t.sum))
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
// at the first point tried. A lenient one counts every field, at the size that either
// gives it: a step that settles one field may only then set another in motion.
func (g newtonGauge) line(jacobian *solvers.Matrix[float64], from, r, step, next []float64, v newtonVerdict, lenient bool) *newtonLine {
	// A field that the others drive may move further in the next step than in this one.
	const driven = 100
	reach := make([]float64, len(from))
	for i := range reach {
		reach[i] = math.Abs(from[i]) + math.Abs(step[i])
	}
	l := &newtonLine{newtonGauge: g, unknownScales: g.sizes(reach), equationScales: make([]float64, g.count)}
	errors := g.sizes(next)
	for k, t := range g.terms(jacobian, reach, r) {
		l.equationScales[k] = t.sum
		switch {
		case lenient:
			l.unknownScales[k] = max(l.unknownScales[k], errors[k])
		case v.settled[k] || l.unknownScales[k] <= roundingLevel*errors[k] && g.count > 1:
			// The field is done, or has not yet begun to move.
			l.unknownScales[k] = 0
		default:
			l.unknownScales[k] = max(l.unknownScales[k], min(errors[k], driven*l.unknownScales[k]))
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

// tolerates is accepts for a step that brings in boundary values, and so may raise the
// residual. It refuses only a point that is far worse than the start.
func (l *newtonLine) tolerates(next []float64) bool {
	return l.norm(next, l.unknownScales) <= 10*l.length
}
