package interior

import (
	"errors"
	"math"
	"slices"

	"github.com/ritzfem/ritz/optim"
)

// gauge holds the sizes that the problem itself shows at an iterate. The units of the
// model follow them, and the stopping tests compare with them. A field is a set of
// unknowns that share a unit.
type gauge struct {
	field  []int // of each core unknown
	fields []fieldSizes
	// peak is the largest size that each of the caller's variables has had, and peakValue
	// that of the caller's objective.
	peak      []float64
	peakValue float64
	// cancelled is the rounding error of the objective, if it is summed as x·H·x.
	cancelled float64

	// For each core unknown, in the units of the model: |H|·|x|, the diagonal of |H|, and
	// the sum of the terms of its equation, which is the denominator of the componentwise
	// backward error of Oettli and Prager (1964).
	curved, stiffness, terms []float64
	// For each constraint: the sum of its terms, that sum if each unknown had the size of
	// its field, and its change if each moved by the extent of its field.
	rowTerms, rowSizes, rowExtents []float64

	iteration int // at which all this was measured
	// Without a Hessian, curved and stiffness date from the iteration probed, when the core
	// unknowns were probedAt in the caller's units.
	probed   int
	probedAt []float64
}

// fieldSizes are in the caller's unit of x and the model's unit of f.
type fieldSizes struct {
	count int
	size  float64 // of the unknowns
	// extent is the range of their values, if the problem names its fields and that is less.
	// A temperature of 300 K may vary by a millikelvin.
	extent float64
	// noise is a size at which the unknowns are nearly lost among the other terms of their
	// equations. size is never less.
	noise float64
	load  float64 // the largest derivative of the objective
	// spring is the usual force when one unknown moves by size, and reaction the largest
	// force of a constraint.
	spring, reaction float64
}

const (
	// vanishing is the share of its peak below which a size counts as zero.
	vanishing = 1e-8
	// rounding is the least relative residual that can be asked for.
	rounding = 8 * epsilon
	// nearZero is the share of its field's size that counts for a smaller unknown.
	nearZero = 1e-3
	// lost is the share of a noticeable change that is still told from rounding.
	lost = 1e-5
	// unbalanced is the share of the springs' forces that counts as a load. Near a
	// solution the gradient alone says nothing.
	unbalanced = 1e-2
)

func newGauge(g *program) gauge {
	array := func(n int) []float64 { return make([]float64, n) }
	return gauge{
		field: make([]int, g.core), peak: array(len(g.x)),
		curved: array(g.core), stiffness: array(g.core), terms: array(g.core),
		rowTerms: array(g.m), rowSizes: array(g.m), rowExtents: array(g.m),
	}
}

func (g *gauge) notePeaks(x []float64) {
	for i, v := range x {
		g.peak[i] = max(g.peak[i], math.Abs(v))
	}
}

// force is the size of the forces on a field.
func (f fieldSizes) force() float64 { return max(f.load, unbalanced*f.spring, f.reaction) }

// fieldOf returns the sizes of the field of a core unknown.
func (g *gauge) fieldOf(j int) *fieldSizes { return &g.fields[g.field[j]] }

// size returns the size of the field of a core unknown, in the unit of the model.
func (m *mainPhase) size(j int) float64 { return m.gauge.fieldOf(j).size / m.program.unit[j] }

// extent is size for the range of the field.
func (m *mainPhase) extent(j int) float64 { return m.gauge.fieldOf(j).extent / m.program.unit[j] }

// peak returns the largest size that a core unknown has had, in the unit of the model.
func (m *mainPhase) peak(j int) float64 { return m.gauge.peak[m.program.free[j]] / m.program.unit[j] }

// ownSize is the size of a core unknown. One that tends to zero borrows from its past.
func (m *mainPhase) ownSize(j int) float64 {
	return max(math.Abs(m.cur.x[j]), vanishing*m.peak(j))
}

// measure fills the gauge at the current point.
func (m *mainPhase) measure() error {
	if err := m.measureCurvature(); err != nil {
		return err
	}
	ties := m.ties()
	m.measureFields(ties, m.noticeableChanges(ties))
	m.measureExtents()
	m.measureTerms()
	m.gauge.iteration = m.iteration
	return nil
}

func (m *mainPhase) measureCurvature() error {
	if m.bfgs != nil && m.needsProbing() {
		return m.probeCurvature()
	} else if m.bfgs != nil {
		return nil
	}
	g, ga := m.program, &m.gauge
	clear(ga.curved)
	clear(ga.stiffness)
	if g.hess == nil || g.hessSigma != g.scale { // otherwise that of the last step is near enough
		if _, err := g.hessian(m.cur.x, m.cur.y); errors.Is(err, optim.ErrUndefined) {
			return nil // the next step meets the fault again
		} else if err != nil {
			return err
		}
	}
	own := m.diag[:m.core]
	for j := range own {
		own[j] = m.ownSize(j)
	}
	for i := range m.core {
		columns, values := g.hess.Row(i)
		curved, sum, size := ga.curved, 0.0, own[i]
		for k, j := range columns {
			entry := math.Abs(values[k])
			sum += entry * own[j]
			if int(j) != i {
				curved[j] += entry * size
			} else {
				ga.stiffness[i] = entry
			}
		}
		curved[i] += sum // only later rows add to it
	}
	return nil
}

// ties returns for each core unknown the forces that the others put on it, through the
// Hessian and through the constraints.
func (m *mainPhase) ties() []float64 {
	ties := slices.Clone(m.gauge.curved)
	for r, y := range m.cur.y {
		columns, values := m.cur.jac.Row(r)
		for k, j := range columns {
			ties[j] += math.Abs(values[k] * y)
		}
	}
	return ties
}

// noticeableChanges returns for each core unknown the least change that would matter
// beside the other terms of some equation, or else its peak or +Inf. It gives a size to
// an unknown that is zero by chance or by symmetry.
func (m *mainPhase) noticeableChanges(ties []float64) []float64 {
	ga, p := &m.gauge, m.cur
	changes := make([]float64, m.core)
	for j := range changes {
		changes[j] = math.Inf(1)
		if ga.stiffness[j] > 0 {
			// What a load would do to a soft unknown may be far more than it has ever done.
			loaded := math.Abs(p.grad[j]) / ga.stiffness[j]
			if peak := m.peak(j); peak > 0 {
				loaded = min(loaded, peak)
			}
			changes[j] = ties[j]/ga.stiffness[j] + loaded
		}
	}
	for r, value := range m.rowValues() {
		columns, values := p.jac.Row(r)
		sum := value
		for k, j := range columns {
			sum += math.Abs(values[k] * p.x[j])
		}
		for k, j := range columns {
			if others := sum - math.Abs(values[k]*p.x[j]); others > rounding*sum {
				changes[j] = min(changes[j], others/math.Abs(values[k]))
			}
		}
	}
	for j, change := range changes {
		if peak := m.peak(j); math.IsInf(change, 1) && peak > 0 {
			changes[j] = peak
		}
	}
	for k, b := range m.bounds {
		if b.index < m.core && !b.lone && b.sign > 0 {
			changes[b.index] = min(changes[b.index], m.bounds[k+1].value-b.value)
		}
	}
	return changes
}

// rowValues returns for each constraint the size of its value, or of the bound that it violates.
func (m *mainPhase) rowValues() []float64 {
	g := m.program
	values := make([]float64, m.m)
	c := slices.Clone(m.cur.c)
	for k, sl := range m.slacks {
		c[sl.row] += m.cur.x[m.core+k]
	}
	for r, value := range c {
		values[r] = math.Abs(value)
		if r >= len(g.rows) {
			continue
		}
		i := g.rows[r]
		lower, upper := g.rowScale[r]*g.problem.Constraints.Lower[i], g.rowScale[r]*g.problem.Constraints.Upper[i]
		if lower == upper {
			value += lower
		}
		values[r] = max(math.Abs(value), math.Abs(min(max(value, lower), upper)))
	}
	return values
}

// measureFields finds the fields and the size of their unknowns. That is the largest
// value, unless a larger change would go unnoticed; such a change can only keep the
// unit from shrinking.
func (m *mainPhase) measureFields(ties, changes []float64) {
	g, ga := m.program, &m.gauge
	sizes, noises := make([]float64, m.core), make([]float64, m.core)
	for j, unit := range g.unit {
		if ga.stiffness[j] > 0 {
			noises[j] = unit * lost * min(changes[j], ties[j]/ga.stiffness[j])
		}
		sizes[j] = max(unit*max(m.ownSize(j), min(1, changes[j])), noises[j])
	}
	ga.fields = make([]fieldSizes, m.assignFields())
	started := make([]bool, len(ga.fields))
	for j, size := range sizes {
		f := ga.fieldOf(j)
		f.count, f.size, f.noise = f.count+1, max(f.size, size), max(f.noise, noises[j])
		started[ga.field[j]] = started[ga.field[j]] || ga.peak[g.free[j]] > 0
	}
	for i, k := range g.problem.Fields {
		if g.column[i] < 0 {
			ga.fields[k].size = max(ga.fields[k].size, math.Abs(g.x[i]))
		}
	}
	for j, unit := range g.unit {
		// Loads that have moved nothing yet add up along a chain of springs.
		if f := ga.fieldOf(j); !started[ga.field[j]] {
			f.size = max(f.size, min(unit, sizes[j]*float64(f.count)))
		}
	}
	for j, unit := range g.unit {
		if f := ga.fieldOf(j); f.size == 0 {
			f.size = unit
		}
	}
}

func (m *mainPhase) measureExtents() {
	g, fields := m.program, m.gauge.fields
	lowest, highest := slices.Repeat([]float64{math.Inf(1)}, len(fields)), slices.Repeat([]float64{math.Inf(-1)}, len(fields))
	x := g.expand(m.cur.x)
	for i, k := range g.problem.Fields {
		lowest[k], highest[k] = min(lowest[k], x[i]), max(highest[k], x[i])
	}
	for k := range fields {
		f := &fields[k]
		f.extent = f.size
		if offset := max(lowest[k], -highest[k]); f.count > 1 && lowest[k] <= highest[k] && offset > f.size/4 {
			f.extent = max(highest[k]-lowest[k], 100*rounding*f.size)
		}
	}
}

// measureTerms finds the forces on each field, and the terms of each equation.
func (m *mainPhase) measureTerms() {
	g, ga, p := m.program, &m.gauge, m.cur
	clear(ga.terms)
	for r, value := range m.rowValues() {
		ga.rowTerms[r], ga.rowSizes[r], ga.rowExtents[r] = value, value, 0
		columns, values := p.jac.Row(r)
		for k, j := range columns {
			entry, size := math.Abs(values[k]), m.size(int(j))
			ga.terms[j] += entry * math.Abs(p.y[r])
			ga.rowTerms[r] += entry * max(math.Abs(p.x[j]), nearZero*size)
			ga.rowSizes[r] += entry * size
			ga.rowExtents[r] += entry * m.extent(int(j))
		}
	}
	for k, b := range m.bounds {
		// A constraint that is far from its bounds need only be known to a share of that distance.
		if b.index >= m.core && (b.lone || p.gap[k] <= p.gap[k+int(b.sign)]) {
			ga.rowTerms[m.slacks[b.index-m.core].row] += p.gap[k]
		}
	}
	springs := make([]geometricMean, len(ga.fields)) // a penalty on a few unknowns barely moves it
	work := 0.0
	for j, unit := range g.unit {
		f, load := ga.fieldOf(j), math.Abs(p.grad[j])
		f.load, f.reaction = max(f.load, load/unit), max(f.reaction, ga.terms[j]/unit)
		springs[ga.field[j]].add((ga.curved[j] + ga.stiffness[j]*m.size(j)) / unit)
		ga.terms[j] += load + ga.curved[j] + ga.stiffness[j]*nearZero*m.size(j)
		work += ga.curved[j] * p.x[j] * ga.curved[j] * p.x[j]
	}
	for k := range ga.fields {
		ga.fields[k].spring = springs[k].value()
	}
	for j, unit := range g.unit {
		least := ga.fieldOf(j).force() * unit
		if ga.curved[j]+ga.stiffness[j] > 0 {
			least *= vanishing
		}
		ga.terms[j] = max(ga.terms[j], least)
	}
	ga.cancelled = epsilon * math.Sqrt(work) // the errors add up like random numbers
	if m.opt.relative && g.problem.Quadratic {
		m.search.cancelled = ga.cancelled
	}
}

// geometricMean is that of the positive numbers added, to within a factor of two.
type geometricMean struct{ exponents, count int }

func (g *geometricMean) add(v float64) {
	if v > 0 {
		g.exponents, g.count = g.exponents+exponent(v), g.count+1
	}
}

func (g geometricMean) value() float64 {
	if g.count == 0 {
		return 0
	}
	return math.Exp2(float64(g.exponents) / float64(g.count))
}

// exponent returns ⌊log₂ v⌋ for a positive v, and −1023 for zero.
func exponent(v float64) int { return int(math.Float64bits(v)>>52&0x7ff) - 1023 }
