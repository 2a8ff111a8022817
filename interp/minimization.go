package interp

import (
	"context"
	"slices"

	"github.com/ritzfem/ritz/solvers"
)

// Minimization is what a minimize statement asks for, in the terms of an
// optimiser. The statement passes it to the builtin called "minimize", followed
// by its own named arguments, and expects a *Minimum.
type Minimization struct {
	Start, Lower, Upper []float64 // an infinite bound is none
	RowLower, RowUpper  []float64
	// Fields numbers the unknowns from 0 so that those with one number share a unit.
	Fields []int
	// Warm holds the multipliers of the statement's last run, carried to the
	// present meshes. It is nil in the first.
	Warm *Multipliers

	ctx       context.Context
	us        *unknowns
	objective *functional
	rows      []rowBlock
	dense     *solvers.Pattern // of one full row
}

// Multipliers are those of the rows and of the bounds of a Minimization, for the
// Lagrangian f + Rows·c − Lower·x + Upper·x.
type Multipliers struct {
	Rows, Lower, Upper []float64
}

// Minimum is the outcome of a Minimization.
type Minimum struct {
	X                  []float64
	Value              float64
	Status, Iterations int
	Multipliers
}

// rowBlock is one constraint: the rows of a matrix, or else one integral.
type rowBlock struct {
	matrix   *solvers.Matrix[float64]
	integral *functional
}

func (b rowBlock) size() int {
	if b.matrix != nil {
		return b.matrix.Rows()
	}
	return 1
}

// Quadratic reports whether the Hessian of the energy is constant.
func (m *Minimization) Quadratic() bool { return m.objective.quadratic() }

// Linear reports whether the Jacobian of the rows is constant.
func (m *Minimization) Linear() bool {
	return !slices.ContainsFunc(m.rows, func(b rowBlock) bool { return b.matrix == nil && !b.integral.linear() })
}

// Energy returns the objective at x.
func (m *Minimization) Energy(x []float64) (float64, error) {
	copy(m.us.x, x)
	return m.objective.value(m.ctx)
}

// Gradient stores the gradient of the energy in g.
func (m *Minimization) Gradient(g, x []float64) error {
	copy(m.us.x, x)
	return m.objective.gradient(m.ctx, g)
}

// Rows stores the values of the constraints in c.
func (m *Minimization) Rows(c, x []float64) (err error) {
	copy(m.us.x, x)
	for _, b := range m.rows {
		if b.matrix != nil {
			b.matrix.MulVec(c[:b.size()], 1, x, 0)
		} else if c[0], err = b.integral.value(m.ctx); err != nil {
			return err
		}
		c = c[b.size():]
	}
	return nil
}

// Jacobian returns the derivatives of the constraints.
func (m *Minimization) Jacobian(x []float64) (*solvers.Matrix[float64], error) {
	copy(m.us.x, x)
	grid := make([][]*solvers.Matrix[float64], len(m.rows))
	for i, b := range m.rows {
		block := b.matrix
		if block == nil {
			var err error
			if block, err = m.integralRow(b.integral); err != nil {
				return nil, err
			}
		}
		if len(m.rows) == 1 {
			return block, nil
		}
		grid[i] = []*solvers.Matrix[float64]{block}
	}
	return solvers.Blocks(grid)
}

func (m *Minimization) integralRow(fn *functional) (*solvers.Matrix[float64], error) {
	n := len(m.us.x)
	if fn.linear() {
		return solvers.FromDense(1, n, fn.b)
	}
	if m.dense == nil {
		columns := make([]int32, n)
		for j := range columns {
			columns[j] = int32(j)
		}
		var err error
		if m.dense, err = solvers.NewPattern(1, n, []int32{0, int32(n)}, columns); err != nil {
			return nil, err
		}
	}
	row := solvers.New[float64](m.dense)
	return row, fn.gradient(m.ctx, row.Values)
}

// Hessian returns σ times the Hessian of the energy plus λᵢ times that of each row.
func (m *Minimization) Hessian(x []float64, sigma float64, lambda []float64) (*solvers.Matrix[float64], error) {
	copy(m.us.x, x)
	var weights []float64
	var terms []*solvers.Matrix[float64]
	add := func(weight float64, fn *functional) error {
		parts, err := fn.hessians(m.ctx)
		for _, part := range parts {
			weights, terms = append(weights, weight), append(terms, part)
		}
		return err
	}
	if err := add(sigma, m.objective); err != nil {
		return nil, err
	}
	for _, b := range m.rows {
		if b.integral != nil {
			if err := add(lambda[0], b.integral); err != nil {
				return nil, err
			}
		}
		lambda = lambda[b.size():]
	}
	if terms == nil {
		return zeroMatrix(len(x), len(x)), nil
	}
	return m.finiteWhereFixed(solvers.Combine(weights, terms))
}
