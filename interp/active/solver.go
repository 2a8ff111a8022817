package active

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/direct"
)

// Solver solves systems with active matrices and right sides, by the direct
// method. A matrix that has not changed is factored once. Past factorBudget the
// factors of earlier matrices are dropped, and made again when a sweep needs them.
// The zero Solver is ready to use.
type Solver struct {
	kept   []*system // that have factors, the latest last
	budget int       // in place of factorBudget, if not 0
}

// factorBudget is the number of bytes of factors that a Solver keeps, besides the latest.
const factorBudget = 256 << 20

// bytesPerEntry estimates the size of factors from that of their matrix.
const bytesPerEntry = 80

// maxKept bounds the search for an unchanged matrix.
const maxKept = 64

type system struct {
	matrix  *solvers.Matrix[float64]
	factors *direct.Factors[float64]
}

func (s *Solver) find(m *solvers.Matrix[float64]) *system {
	for _, sys := range slices.Backward(s.kept) {
		if sys.matrix == m || sys.matrix.Equal(m.Pattern) && slices.Equal(sys.matrix.Values, m.Values) {
			return sys
		}
	}
	return &system{matrix: m}
}

func (s *Solver) solve(ctx context.Context, sys *system, x, b []float64, transposed bool, warn func(string)) (err error) {
	if sys.factors == nil {
		total := 0
		for k, old := range slices.Backward(s.kept) {
			if total += bytesPerEntry * old.matrix.NNZ(); total > cmp.Or(s.budget, factorBudget) || len(s.kept)-k >= maxKept {
				old.factors = nil
			}
		}
		s.kept = slices.DeleteFunc(s.kept, func(old *system) bool { return old.factors == nil })
		if sys.factors, err = direct.Factor(ctx, sys.matrix, direct.Options{}); err != nil {
			sys.factors = nil
			return err
		}
		s.kept = append(s.kept, sys)
	}
	relativeError, err := sys.factors.SolveChecked(ctx, x, b, transposed, nil)
	return value.Judge(relativeError, err, warn)
}

// Reset drops all factors but the latest.
func (s *Solver) Reset() {
	for len(s.kept) > 1 {
		s.kept[0].factors, s.kept = nil, s.kept[1:]
	}
}

// inverse is the Operator of a solution with respect to the right side.
type inverse struct {
	ctx        context.Context
	solver     *Solver
	sys        *system
	transposed bool
	warn       func(string)
}

func (v inverse) Push(out, dot []float64) error {
	x := make([]float64, len(out))
	err := v.solver.solve(v.ctx, v.sys, x, dot, v.transposed, v.warn)
	for i := range x {
		out[i] += x[i]
	}
	return err
}

func (v inverse) Pull(out, bar []float64) error {
	v.transposed = !v.transposed
	return v.Push(out, bar)
}

// Solve returns the solution of a·x = b, or of aᵀ·x = b, with the derivatives that
// A x′ = b′ − A′ x gives. If known is not nil it holds the values of x.
func (s *Solver) Solve(ctx context.Context, a Matrix, b []Real, transposed bool, known []float64, warn func(string)) ([]Real, error) {
	if rows, cols := a.size(transposed); rows != cols || len(b) != rows {
		return nil, fmt.Errorf("cannot solve a system with a matrix of size %d x %d and a right side of size %d", rows, cols, len(b))
	}
	op := inverse{ctx, s, s.find(a.Value), transposed, warn}
	if known == nil {
		known = make([]float64, len(b))
		if err := op.Push(known, Values(b)); err != nil {
			return nil, err
		}
	}
	if a.Action != nil {
		change, err := a.Action(known, transposed)
		if err != nil {
			return nil, err
		}
		if b, err = Combine(1, b, -1, change); err != nil {
			return nil, err
		}
	}
	return Apply(known, Known(b, op))
}
