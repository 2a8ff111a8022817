package interior

import "math"

// polish follows the iterations near a solution, to tell when more of them would be in vain.
type polish struct {
	// best is the least residual that each core unknown has had in them, and lowest the
	// least Lagrangian, both in the caller's units.
	best   []float64
	lowest float64
	// last is the Lagrangian, and change its change in the last iteration.
	last, change float64
	// idle counts the last of the iterations, which gained nothing.
	iterations, idle int
}

// patience is the number of idle iterations after which no more are tried.
const patience = 5

func (p *polish) exhausted() bool { return p.idle >= patience }

// notePolish counts the iteration as idle unless it has lowered the Lagrangian, or the
// unknown with the worst residual has lowered that or made a long move.
func (m *mainPhase) notePolish() {
	const gain, long, maxMoves = 0.9, 1e-2, 200
	p, g := &m.polish, m.program
	if !m.nearlySolved(max(m.tol, m.opt.AcceptableTol)) {
		*p = polish{}
		return
	}
	if p.best == nil {
		p.best, p.lowest = make([]float64, m.core), math.Inf(1)
		fill(p.best, math.Inf(1))
	}
	p.idle++
	p.iterations++
	scale := math.Abs(g.scale)
	value := m.lagrangian(m.cur) / scale
	p.last, p.change = value, math.Abs(value-p.last)
	if noise := 1e-12*math.Abs(value) + rounding*rounding*m.gauge.peakValue; value < p.lowest-noise {
		p.lowest, p.idle = value, 0
	}
	imbalance, worst := m.imbalance(100 * rounding)
	for j, unit := range g.unit {
		residual := math.Abs(m.gradL[j] / (unit * scale))
		moved := p.iterations < maxMoves && m.search.alpha*math.Abs(m.step.x[j]) > long*m.size(j)
		if j == worst && imbalance > 1 && (residual < gain*p.best[j] || moved) {
			p.idle = 0
		}
		p.best[j] = min(p.best[j], residual)
	}
}

// lagrangian returns f + y·c at p, for the multipliers of the current point.
func (m *mainPhase) lagrangian(p *point) float64 {
	sum := p.f
	for r, y := range m.cur.y {
		sum += y * p.c[r]
	}
	return sum
}
