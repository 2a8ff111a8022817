package interior

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// needsProbing reports whether the estimate of the curvature, which costs several
// gradients, is old, or is from far away and about to decide the end.
func (m *mainPhase) needsProbing() bool {
	const far = 0.1
	ga := &m.gauge
	if ga.probedAt == nil || m.iteration-ga.probed >= max(10, m.iteration/2) {
		return true
	}
	for j, x := range m.cur.x[:m.core] {
		if math.Abs(x*m.program.unit[j]-ga.probedAt[j]) > far*ga.fieldOf(j).size {
			return m.nearlySolved(m.opt.AcceptableTol)
		}
	}
	return false
}

// probeCurvature estimates the gauge's curved and stiffness where there is no Hessian,
// from the gradient of the Lagrangian at a few points nearby. Each of them moves a share
// of the unknowns, in random senses so that their effects do not cancel. A small problem
// moves one unknown at a time, which gives the entries of the Hessian themselves.
func (m *mainPhase) probeCurvature() error {
	const small, shares, step = 12, 4, 1e-5
	ga, p, t := &m.gauge, m.cur, m.trial
	probes := m.core
	if probes > small {
		probes = shares
	}
	ga.probed, ga.probedAt = m.iteration, floats.MulTo(make([]float64, m.core), p.x[:m.core], m.program.unit)
	moves := m.probeMoves(step)
	before, after := slices.Clone(p.grad), make([]float64, m.n())
	m.addJacobianT(before, p.jac, p.y)
	clear(ga.curved)
	clear(ga.stiffness)
	for first := range probes {
		copy(t.x, p.x)
		for j := first; j < m.core; j += probes {
			t.x[j] += moves[j]
		}
		if ok, err := m.visit(t); err != nil {
			return err
		} else if !ok {
			continue
		}
		copy(after, t.grad)
		m.addJacobianT(after, t.jac, p.y)
		lever := 1 / step
		if probes == m.core {
			lever = m.ownSize(first) / math.Abs(moves[first])
		}
		for j := range m.core {
			change := math.Abs(after[j] - before[j])
			if change <= rounding*math.Abs(before[j]) {
				continue
			}
			ga.curved[j] += change * lever
			if j%probes == first {
				ga.stiffness[j] = change / math.Abs(moves[j])
			}
		}
	}
	return nil
}

// probeMoves returns a move for each core unknown that stays within its bounds, and is
// the given share of its size if they allow.
func (m *mainPhase) probeMoves(share float64) []float64 {
	random := rand.New(rand.NewPCG(1, 2))
	moves := make([]float64, m.core)
	for j := range moves {
		size := m.ownSize(j)
		if m.gauge.fields != nil {
			size = max(size, nearZero*m.size(j))
		} else if size == 0 {
			size = 1
		}
		moves[j] = share * size * float64(2*random.IntN(2)-1)
	}
	for k, b := range m.bounds {
		if j := b.index; j < m.core && math.Abs(moves[j]) > m.cur.gap[k]/2 {
			moves[j] = b.sign * math.Abs(moves[j])
			if !b.lone {
				moves[j] = b.sign * min(math.Abs(moves[j]), m.cur.gap[k+int(b.sign)]/2)
			}
		}
	}
	return moves
}

// visit evaluates and differentiates the model at p.x, and reports whether it is defined.
func (s *solver) visit(p *point) (bool, error) {
	if ok, err := defined(s.evaluate(p)); !ok {
		return false, err
	}
	return defined(s.differentiate(p))
}
