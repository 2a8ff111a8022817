package reduced

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/track"
	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/direct"
)

// errSingular ends a run, unless it arose at a point that can be avoided.
const errSingular = track.Stop(optim.Singular)

// avoidable reports whether err concerns only the point at which it arose.
func avoidable(err error) bool {
	return errors.Is(err, optim.ErrUndefined) || errors.Is(err, errSingular)
}

// program is a problem with its unknowns split.
type program struct {
	run              *track.Run
	constraints      optim.Constraints
	states, controls []int
}

// A point is x with the values of the objective and the constraints.
type point struct {
	x, c []float64
	f    float64
}

func (p *program) violation(x []float64) ([]float64, error) {
	c := make([]float64, len(p.states))
	err := p.run.Constraints(c, x)
	floats.Sub(c, p.constraints.Lower)
	return c, err
}

func (p *program) evaluate(x []float64) (at point, err error) {
	at.x = x
	if at.f, err = p.run.Func(x); err == nil {
		at.c, err = p.violation(x)
	}
	return at, err
}

// A basis is the problem linearised at a point. With the Jacobian A = [B N]
// split into states and controls, the right inverse is A⁻ = [B⁻¹; 0], and the
// columns of Z⁻ = [−B⁻¹N; I] span the tangent space.
type basis struct {
	*program
	jac     *solvers.Matrix[float64]
	factors *direct.Factors[float64] // of B
	lambda  []float64                // −A⁻ᵀ∇f, equation (5.14)
	g       []float64                // Z⁻ᵀ∇f, the reduced gradient
}

// linearise moves the basis to x, and reuses its storage. After an error it is unusable.
func (b *basis) linearise(x []float64) error {
	grad := make([]float64, len(x))
	if err := b.run.Grad(grad, x); err != nil {
		return err
	}
	if len(b.states) == 0 {
		b.g = gather(grad, b.controls)
		return nil
	}
	if err := b.factor(x); err != nil {
		return err
	}
	b.lambda = gather(grad, b.states)
	floats.Scale(-1, b.lambda)
	if err := b.factors.SolveTrans(b.run.Context(), b.lambda, b.lambda); err != nil {
		return singular(err)
	}
	partial := gather(grad, b.controls)
	b.jac.MulVecTrans(grad, 1, b.lambda, 1)
	b.g = gather(grad, b.controls)
	for k, g := range b.g {
		if math.Abs(g) <= 4*epsilon*math.Abs(partial[k]) { // the rounding of its terms
			b.g[k] = 0
		}
	}
	return nil
}

func (b *basis) factor(x []float64) error {
	jac, err := b.run.Jac(x)
	if err != nil {
		return err
	}
	b.jac = jac.Clone()
	rows := make([]int, len(b.states))
	for i := range rows {
		rows[i] = i
	}
	block, err := jac.Submatrix(rows, b.states)
	if err != nil {
		return err
	}
	b.run.Result.Factorizations++
	if b.factors == nil {
		b.factors, err = direct.Factor(b.run.Context(), block, direct.Options{})
	} else {
		err = b.factors.Refactor(b.run.Context(), block, direct.Options{})
	}
	if err == nil && b.factors.Nullity() > 0 {
		return errSingular
	}
	return singular(err)
}

// singular translates the failures of a linear solve that are due to the matrix.
func singular(err error) error {
	_, inconsistent := errors.AsType[*direct.InconsistentError](err)
	_, infinite := errors.AsType[*direct.NonFiniteError](err)
	if inconsistent || infinite || errors.Is(err, direct.ErrOverflow) {
		return errSingular
	}
	return err
}

// restoration returns −A⁻c: the change of the states that cancels c to first order.
func (b *basis) restoration(c []float64) ([]float64, error) {
	step, change := make([]float64, len(b.states)+len(b.controls)), make([]float64, len(c))
	if len(c) == 0 {
		return step, nil
	}
	err := b.factors.Solve(b.run.Context(), change, c)
	for k, i := range b.states {
		step[i] = -change[k]
	}
	return step, singular(err)
}

// tangent returns Z⁻u: the step that changes the controls by u, and c not at all to first order.
func (b *basis) tangent(u []float64) ([]float64, error) {
	step, c := make([]float64, len(b.states)+len(u)), make([]float64, len(b.states))
	for k, i := range b.controls {
		step[i] = u[k]
	}
	if len(c) > 0 {
		b.jac.MulVec(c, 1, step, 0)
	}
	states, err := b.restoration(c)
	if err != nil {
		return nil, err
	}
	floats.Add(step, states)
	return step, nil
}

// rounding returns by how much the weighted ‖c‖₁ may change when x is rounded.
func (b *basis) rounding(x, weights []float64) (sum float64) {
	for i := range b.states {
		columns, values := b.jac.Row(i)
		for k, j := range columns {
			sum += weights[i] * math.Abs(values[k]*x[j])
		}
	}
	return epsilon * sum
}

func gather(v []float64, indices []int) []float64 {
	part := make([]float64, len(indices))
	for k, i := range indices {
		part[k] = v[i]
	}
	return part
}
