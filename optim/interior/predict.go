package interior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// predictSizes raises the size of each field in the gauge to what its loads and the
// violated constraints are about to give it, as the start alone may be zero. It may
// change start, which is in the caller's terms.
func (m *mainPhase) predictSizes(start []float64) error {
	g, ga := m.program, &m.gauge
	reach := make([]float64, len(ga.fields))
	for j, i := range g.free {
		reach[ga.field[j]] = max(reach[ga.field[j]], ga.peak[i])
	}
	for i, k := range g.problem.Fields {
		reach[k] = max(reach[k], ga.peak[i])
	}
	for k, f := range ga.fields {
		if reach[k] < f.noise {
			reach[k] = 0
		}
	}
	sizes := slices.Clone(reach)
	for k, f := range ga.fields {
		// The move of one spring, and more where many are chained.
		if local := f.load / f.spring * f.size; f.spring > 0 && local > max(reach[k], f.noise) && (m.opt.relative || reach[k] == 0) {
			sizes[k] = local * math.Sqrt(float64(f.count))
		}
		if reach[k] == 0 && f.count > 0 && len(ga.fields) <= few {
			needed, err := m.sizeForConstraints(k, start)
			if err != nil {
				return err
			}
			sizes[k] = max(sizes[k], needed)
		}
	}
	m.adoptSizes(sizes)
	return nil
}

// adoptSizes gives the fields these sizes. One that has none takes that at which it
// works as much as the others.
func (m *mainPhase) adoptSizes(sizes []float64) {
	ga, work := &m.gauge, 0.0
	for k, size := range sizes {
		if f := &ga.fields[k]; size > 0 && f.count > 0 {
			f.spring, f.size, f.extent = f.spring*size/f.size, size, size
			work = max(work, f.spring*size)
		}
	}
	for k, size := range sizes {
		if f := &ga.fields[k]; size == 0 && work > 0 && f.spring > 0 {
			size = math.Sqrt(work * f.size / f.spring)
			f.spring, f.size, f.extent = work/size, size, size
		}
	}
	for r, value := range m.rowValues() {
		ga.rowSizes[r] = value
		columns, values := m.cur.jac.Row(r)
		for e, j := range columns {
			ga.rowSizes[r] += math.Abs(values[e]) * m.size(int(j))
		}
	}
}

// violations returns by how much each of the caller's constraints exceeds its bounds at
// the caller's x, or nil if they are undefined there.
func (m *mainPhase) violations(x []float64) (values, missed []float64, err error) {
	given := &m.program.problem.Constraints
	values = make([]float64, given.Len())
	if ok, err := defined(m.program.run.Constraints(values, x)); !ok {
		return nil, nil, err
	}
	for i, v := range values {
		missed = append(missed, v-min(max(v, given.Lower[i]), given.Upper[i]))
	}
	return values, missed, nil
}

// sizeForConstraints returns the least uniform move of a field that changes some violated
// constraint by about its violation, or 0 if none does. A constraint such as ∫u² = 1
// has no slope at zero to lead away from there, so under MakeRelative the move is then
// made in start.
func (m *mainPhase) sizeForConstraints(field int, start []float64) (float64, error) {
	const growth, maxSteps = 8, 40
	from := m.clamp(start)
	values, missed, err := m.violations(from)
	if normInf(missed) == 0 {
		return 0, err
	}
	d := m.relievingMove(field, missed)
	moved := func(size float64) []float64 {
		return m.clamp(floats.AddScaledTo(make([]float64, len(d)), from, size, d))
	}
	// effect is the largest change of a violated constraint, as a share of its violation.
	effect := func(size float64) (float64, error) {
		after, _, err := m.violations(moved(size))
		if after == nil {
			return math.Inf(1), err
		}
		largest := 0.0
		for i, violation := range missed {
			if violation != 0 {
				largest = max(largest, math.Abs((after[i]-values[i])/violation))
			}
		}
		return largest, nil
	}
	size := m.gauge.fields[field].size
	change, err := effect(size)
	for step := 0; err == nil && change < 1./growth && step < maxSteps; step++ {
		size *= growth
		change, err = effect(size)
	}
	for step := 0; err == nil && change > growth && step < maxSteps; step++ {
		if size /= 2; change > growth*growth*growth {
			size /= growth
		}
		change, err = effect(size)
	}
	if err != nil || change < 1./(growth*growth) || change > growth {
		return 0, err
	}
	if !m.opt.relative {
		return size, nil
	}
	slight, err := effect(nearZero * size)
	if slight < nearZero*change/growth {
		copy(start, moved(size))
	}
	return size, err
}

// relievingMove returns a move of ±1 for each of the caller's variables in a field: the
// way that lowers the violations, and upwards if neither does.
func (m *mainPhase) relievingMove(field int, missed []float64) []float64 {
	g := m.program
	weights, pull := make([]float64, m.m), make([]float64, m.n())
	for r, i := range g.rows {
		weights[r] = missed[i] * g.rowScale[r]
	}
	m.addJacobianT(pull, m.cur.jac, weights)
	d := make([]float64, len(g.x))
	for j, i := range g.free {
		switch {
		case m.gauge.field[j] != field:
		case pull[j] > 0:
			d[i] = -1
		default:
			d[i] = 1
		}
	}
	return d
}
