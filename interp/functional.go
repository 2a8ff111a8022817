package interp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/solvers"
)

// integrals is a sum of integrals of the unknowns with its first two derivatives,
// all evaluated at the unknowns' present x.
type integrals struct {
	g        *form.Graph
	us       *unknowns
	terms    []form.Term
	gradient [][]form.Term   // by group
	hessian  [][][]form.Term // by group of the row and of the column
}

func newIntegrals(g *form.Graph, us *unknowns, terms []form.Term) (*integrals, error) {
	s := &integrals{g: g, us: us, terms: terms}
	for _, row := range us.groups() {
		first, err := us.variation(g, terms, row, form.TestFunction)
		if err != nil {
			return nil, err
		}
		var blocks [][]form.Term
		for _, col := range us.groups() {
			second, err := us.variation(g, first, col, form.TrialFunction)
			if err != nil {
				return nil, err
			}
			blocks = append(blocks, second)
		}
		s.gradient, s.hessian = append(s.gradient, first), append(s.hessian, blocks)
	}
	return s, nil
}

func (s *integrals) value(ctx context.Context) (float64, error) {
	total := 0.
	for _, t := range s.terms {
		sums, err := form.Integrate(ctx, s.g, t.Domain, t.Integrand)
		if err != nil {
			return 0, err
		}
		total += sums[0]
	}
	return total, nil
}

func (s *integrals) addGradient(ctx context.Context, out []float64) error {
	for i, gr := range s.us.groups() {
		if len(s.gradient[i]) == 0 {
			continue
		}
		if err := form.Vector(ctx, s.g, s.gradient[i], s.us.spacesOf(gr), s.us.part(out, gr)); err != nil {
			return err
		}
	}
	return nil
}

// assembleHessian returns nil if the Hessian is identically zero.
func (s *integrals) assembleHessian(ctx context.Context) (*solvers.Matrix[float64], error) {
	groups := s.us.groups()
	grid, empty := make([][]*solvers.Matrix[float64], len(groups)), true
	for i, row := range groups {
		for j, col := range groups {
			block := zeroMatrix(countDofs(s.us.spacesOf(row)), countDofs(s.us.spacesOf(col)))
			if terms := s.hessian[i][j]; len(terms) > 0 {
				var err error
				if block, err = form.Matrix(ctx, s.g, terms, s.us.spacesOf(col), s.us.spacesOf(row)); err != nil {
					return nil, err
				}
				empty = false
			}
			grid[i] = append(grid[i], block)
		}
	}
	switch {
	case empty:
		return nil, nil
	case len(groups) == 1:
		return grid[0][0], nil
	}
	return solvers.Blocks(grid)
}

// functional is c + b·x + x·Ax/2 + rest(x): a sum of integrals whose quadratic
// part has been assembled once.
type functional struct {
	us   *unknowns
	c    float64
	b    []float64
	a    *solvers.Matrix[float64] // nil if it is zero
	rest *integrals
	// polynomial holds the integrals behind b and a, and atZero their part of c.
	polynomial *integrals
	atZero     float64
	diagonal   []float64 // of a

	ax, at []float64 // A·at, kept since the gradient is mostly asked for where the value was
}

func newFunctional(ctx context.Context, g *form.Graph, us *unknowns, terms []form.Term) (*functional, error) {
	var parts [2][]form.Term
	for _, t := range terms {
		polynomial, rest := g.SplitQuadratic(t.Integrand, us.fields...)
		for k, n := range []form.Node{polynomial, rest} {
			if n != 0 {
				parts[k] = append(parts[k], form.Term{Domain: t.Domain, Integrand: n})
			}
		}
	}
	quadratic, err := newIntegrals(g, us, parts[0])
	if err != nil {
		return nil, err
	}
	fn := &functional{us: us, b: make([]float64, len(us.x))}
	if fn.rest, err = newIntegrals(g, us, parts[1]); err != nil {
		return nil, err
	}
	saved := slices.Clone(us.x)
	defer copy(us.x, saved)
	clear(us.x)
	if fn.c, err = quadratic.value(ctx); err != nil {
		return nil, err
	}
	if err = quadratic.addGradient(ctx, fn.b); err != nil {
		return nil, err
	}
	fn.polynomial, fn.atZero = quadratic, fn.c
	if fn.a, err = quadratic.assembleHessian(ctx); fn.a != nil {
		fn.diagonal = fn.a.Diag()
	}
	return fn, err
}

func (fn *functional) quadratic() bool { return len(fn.rest.terms) == 0 }
func (fn *functional) linear() bool    { return fn.quadratic() && fn.a == nil }

func isNonzero(v float64) bool { return v != 0 }

// varies reports whether the functional depends on the unknowns. A factor that is zero
// everywhere shows only in the numbers, so the gradient is tried at the present x and, if
// it vanishes there, at points of all sizes.
func (fn *functional) varies(ctx context.Context) bool {
	if slices.ContainsFunc(fn.b, isNonzero) || fn.a != nil && slices.ContainsFunc(fn.a.Values, isNonzero) {
		return true
	}
	x, saved := fn.us.x, slices.Clone(fn.us.x)
	defer copy(x, saved)
	random := rand.New(rand.NewPCG(1, 2))
	gradient := make([]float64, len(x))
	for size := 1e-30; size < 1e30; size *= -10 {
		clear(gradient)
		if err := fn.rest.addGradient(ctx, gradient); err == nil && slices.ContainsFunc(gradient, func(v float64) bool { return math.Abs(v) > 0 }) {
			return true
		}
		for i := range x {
			x[i] = size * (1 + random.NormFloat64())
		}
	}
	return ctx.Err() != nil
}

// product returns A·x, which the caller must not change.
func (fn *functional) product() []float64 {
	if fn.ax == nil {
		fn.ax = make([]float64, len(fn.b))
	}
	if fn.a != nil && !slices.Equal(fn.at, fn.us.x) {
		fn.at = append(fn.at[:0], fn.us.x...)
		fn.a.MulVec(fn.ax, 1, fn.at, 0)
	}
	return fn.ax
}

// value integrates the quadratic part afresh if its matrix would cancel too many digits,
// as it does for a temperature that is nearly 300 K everywhere.
func (fn *functional) value(ctx context.Context) (float64, error) {
	const epsilon, tolerable = 0x1p-52, 1e-12
	rest, err := fn.rest.value(ctx)
	if err != nil {
		return 0, err
	}
	x, terms := fn.us.x, 0.
	load, stored := floats.Dot(fn.b, x), floats.Dot(fn.product(), x)/2
	for i, d := range fn.diagonal {
		terms += (d * x[i] * x[i]) * (d * x[i] * x[i])
	}
	if epsilon*math.Sqrt(terms) <= tolerable*math.Abs(fn.atZero+load+stored+rest) {
		return fn.c + load + stored + rest, nil
	}
	whole, err := fn.polynomial.value(ctx)
	return fn.c - fn.atZero + whole + rest, err
}

func (fn *functional) gradient(ctx context.Context, out []float64) error {
	floats.AddTo(out, fn.b, fn.product())
	return fn.rest.addGradient(ctx, out)
}

// hessians returns matrices whose sum is the Hessian.
func (fn *functional) hessians(ctx context.Context) ([]*solvers.Matrix[float64], error) {
	rest, err := fn.rest.assembleHessian(ctx)
	parts := []*solvers.Matrix[float64]{fn.a, rest}
	return slices.DeleteFunc(parts, func(m *solvers.Matrix[float64]) bool { return m == nil }), err
}

// finiteWhereFixed clears the entries of a Hessian that are not finite and couple two fixed
// values, which no step changes. The curvature of |∇u|^1.5 is infinite in a cell whose
// values are all fixed at 0.
func (m *Minimization) finiteWhereFixed(h *solvers.Matrix[float64], err error) (*solvers.Matrix[float64], error) {
	if err != nil {
		return nil, err
	}
	fixed := func(dof int) bool { return m.Lower[dof] == m.Upper[dof] }
	for i := range h.Rows() {
		if !fixed(i) {
			continue
		}
		cols, values := h.Row(i)
		for k, j := range cols {
			if fixed(int(j)) && (math.IsNaN(values[k]) || math.IsInf(values[k], 0)) {
				values[k] = 0
			}
		}
	}
	return h, nil
}
