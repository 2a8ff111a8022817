package interior

import (
	"math"
	"slices"

	"github.com/ritzfem/ritz/solvers"
)

type matrix = solvers.Matrix[float64]

const epsilon = 0x1p-52

// A model is a problem in the form of eq. (1): minimise f(x) subject to
// c(x) = 0 and bounds on x. Its unknowns are laid out as its shape says.
type model interface {
	// values returns f(x) and stores c(x).
	values(c, x []float64) (float64, error)
	// derivatives stores ∇f(x) and returns the Jacobian of c with respect to the
	// core unknowns, which the caller may keep.
	derivatives(grad, x []float64) (*matrix, error)
	// hessian returns the lower triangle of the Hessian of the Lagrangian with
	// respect to the core unknowns, or nil for zero. It lasts until the next call.
	hessian(x, y []float64) (*matrix, error)
}

// shape describes the unknowns of a model: first the core ones, on which it may
// depend in any way, then one for each slack.
type shape struct {
	core, m int
	slacks  []slack
	bounds  []bound
}

func (s *shape) n() int { return s.core + len(s.slacks) }

// A slack is a bounded unknown that enters one constraint, linearly, with
// coefficient sign = ±1. So it can be eliminated from the Newton equations.
type slack struct {
	row  int
	sign float64
}

// A bound requires sign·(x[index] − value) ≥ 0; that quantity is its gap.
type bound struct {
	index       int
	sign, value float64
	// lone is true if the unknown has no bound on its other side.
	lone bool
	// weight multiplies the bound's term of the barrier. A point's z leaves it out,
	// so z·gap tends to μ for every bound, and the force is weight·z.
	weight float64
}

// addBounds records the finite ones among the bounds of an unknown.
func (s *shape) addBounds(index int, lower, upper float64) {
	hasLower, hasUpper := !math.IsInf(lower, 0), !math.IsInf(upper, 0)
	if hasLower {
		s.bounds = append(s.bounds, bound{index, 1, lower, !hasUpper, 1})
	}
	if hasUpper {
		s.bounds = append(s.bounds, bound{index, -1, upper, !hasLower, 1})
	}
}

// coreBounds returns the bounds of the core unknowns, which come first.
func (s *shape) coreBounds() []bound {
	if end := slices.IndexFunc(s.bounds, func(b bound) bool { return b.index >= s.core }); end >= 0 {
		return s.bounds[:end]
	}
	return s.bounds
}

// addJacobianT adds ∇c·y to dst, over the core unknowns and the slacks.
func (s *shape) addJacobianT(dst []float64, jac *matrix, y []float64) {
	for i, yi := range y {
		columns, values := jac.Row(i)
		for k, j := range columns {
			dst[j] += values[k] * yi
		}
	}
	for k, sl := range s.slacks {
		dst[s.core+k] += sl.sign * y[sl.row]
	}
}

// A point is a primal-dual iterate and the values of the model there.
type point struct {
	x, y, z []float64 // unknowns; multipliers of the constraints and of the bounds
	gap     []float64
	f       float64
	c       []float64
	theta   float64 // ‖c‖₁
	grad    []float64
	jac     *matrix
}

func (s *shape) newPoint() *point {
	return &point{
		x: make([]float64, s.n()), grad: make([]float64, s.n()),
		y: make([]float64, s.m), c: make([]float64, s.m),
		z: make([]float64, len(s.bounds)), gap: make([]float64, len(s.bounds)),
	}
}

func (p *point) clone() *point {
	q := *p
	for _, v := range []*[]float64{&q.x, &q.y, &q.z, &q.gap, &q.c, &q.grad} {
		*v = slices.Clone(*v)
	}
	return &q
}

// A direction is a step for each part of a point. x and y are the two ends of xy.
type direction struct {
	xy, x, y, z, gap []float64
}

func (s *shape) newDirection() *direction {
	xy := make([]float64, s.n()+s.m)
	return &direction{xy, xy[:s.n()], xy[s.n():], make([]float64, len(s.bounds)), make([]float64, len(s.bounds))}
}

// blend sets d to a + t·(b − a).
func (d *direction) blend(a, b *direction, t float64) {
	for _, v := range [][3][]float64{{d.xy, a.xy, b.xy}, {d.z, a.z, b.z}, {d.gap, a.gap, b.gap}} {
		for i, ai := range v[1] {
			v[0][i] = ai + t*(v[2][i]-ai)
		}
	}
}

// stepToBoundary returns the largest α in (0, 1] with v + α·dv ≥ (1−τ)·v: the
// fraction-to-the-boundary rule, eq. (15).
func stepToBoundary(v, dv []float64, tau float64) float64 {
	alpha := 1.0
	for i, d := range dv {
		if -d*alpha > tau*v[i] {
			alpha = -tau * v[i] / d
		}
	}
	return alpha
}

// normInf returns the largest magnitude in v, or NaN if v holds one.
func normInf(v []float64) float64 {
	norm := 0.0
	for _, a := range v {
		if a = math.Abs(a); !(a <= norm) {
			if norm = a; math.IsNaN(a) {
				break
			}
		}
	}
	return norm
}

func norm1(v []float64) float64 {
	sum := 0.0
	for _, a := range v {
		sum += math.Abs(a)
	}
	return sum
}

func fill(v []float64, value float64) {
	for i := range v {
		v[i] = value
	}
}
