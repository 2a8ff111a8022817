package stdlib

import (
	"fmt"
	"math"
	"slices"

	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/solvers"
)

type denseJacobianFunc = func(*value.Array[float64]) (*value.Table[float64], error)

type nloptConstraints struct {
	Inequalities  arrayFunc[float64] `named:"IConst" help:"constraints, each to be at most 0"`
	InequalityJac denseJacobianFunc  `named:"gradIConst" help:"their Jacobian, one row for each"`
	InequalityTol []float64          `named:"tolIConst" help:"the violation that each is allowed (1e-12 of its size)"`
	Equalities    arrayFunc[float64] `named:"EConst" help:"constraints, each to be 0"`
	EqualityJac   denseJacobianFunc  `named:"gradEConst" help:"their Jacobian, one row for each"`
	EqualityTol   []float64          `named:"tolEConst" help:"the violation that each is allowed (1e-12 of its size)"`
}

// A constraintBlock is the rows [from, to) of the constraints, which one script
// function computes.
type constraintBlock struct {
	name     string
	values   arrayFunc[float64]
	jac      denseJacobianFunc
	tol      []float64
	lower    float64
	from, to int
}

// constraints stacks the inequalities on the equalities, and counts them at x.
func (a nloptConstraints) constraints(x []float64) (optim.Constraints, error) {
	var c optim.Constraints
	var blocks []constraintBlock
	for _, b := range []constraintBlock{
		{name: "IConst", values: a.Inequalities, jac: a.InequalityJac, tol: a.InequalityTol, lower: math.Inf(-1)},
		{name: "EConst", values: a.Equalities, jac: a.EqualityJac, tol: a.EqualityTol},
	} {
		if err := b.appendTo(&c, x); err != nil {
			return c, err
		}
		if b.to > b.from {
			blocks = append(blocks, b)
		}
	}
	if len(blocks) == 0 {
		return optim.Constraints{}, nil
	}
	c.Func = func(values, x []float64) error {
		for _, b := range blocks {
			if err := operatorOf(b.name, b.values)(values[b.from:b.to], x); err != nil {
				return err
			}
		}
		return nil
	}
	if !slices.ContainsFunc(blocks, func(b constraintBlock) bool { return b.jac == nil }) {
		c.Jac = func(x []float64) (*solvers.Matrix[float64], error) { return stackedJacobian(blocks, x) }
	}
	return c, nil
}

// appendTo gives the block its rows in c, with their bounds and tolerances.
func (b *constraintBlock) appendTo(c *optim.Constraints, x []float64) error {
	if b.values == nil {
		return nil
	}
	first, err := b.values(argument(x))
	if err != nil {
		return err
	}
	count := first.Len()
	if b.tol != nil && len(b.tol) != count {
		return fmt.Errorf("tol%s has %d values for %d constraints", b.name, len(b.tol), count)
	}
	for _, tol := range b.tol {
		if !(tol >= 0) {
			return fmt.Errorf("tol%s holds %g; a tolerance cannot be negative", b.name, tol)
		}
	}
	if b.tol == nil {
		const relative = -1e-12
		b.tol = slices.Repeat([]float64{relative}, count)
	}
	b.from, b.to = c.Len(), c.Len()+count
	for _, tol := range b.tol {
		c.Lower, c.Upper, c.Tol = append(c.Lower, b.lower), append(c.Upper, 0), append(c.Tol, tol)
	}
	return nil
}

func stackedJacobian(blocks []constraintBlock, x []float64) (*solvers.Matrix[float64], error) {
	var rows, cols []int
	var entries []float64
	for _, b := range blocks {
		table, err := b.jac(argument(x))
		if err != nil {
			return nil, markUndefined(err)
		}
		if m, n := table.Size(); m != b.to-b.from || n != len(x) {
			return nil, fmt.Errorf("grad%s returned a %d x %d array; it must be %d x %d, with a row for each constraint", b.name, m, n, b.to-b.from, len(x))
		}
		table.Each(func(i, j int, v *float64) bool {
			if *v != 0 {
				rows, cols, entries = append(rows, b.from+i), append(cols, j), append(entries, *v)
			}
			return true
		})
	}
	return solvers.FromTriplets(blocks[len(blocks)-1].to, len(x), rows, cols, entries)
}
