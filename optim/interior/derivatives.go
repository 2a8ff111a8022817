package interior

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// Orders is a set of orders of derivative.
type Orders int

// The orders that [CheckDerivatives] can test.
const (
	First Orders = 1 << iota
	Second
)

// DerivativeCheck says what [CheckDerivatives] tests.
type DerivativeCheck struct {
	Orders Orders
	// Step is the relative step of the differences, and Tol the largest error
	// allowed relative to the estimate, beyond the error of the differences.
	Step, Tol float64
}

// A Mismatch is a derivative that disagrees with its finite-difference estimate.
type Mismatch struct {
	// Constraint is the function's index, or −1 for the objective.
	Constraint int
	// I and J are the variables of the derivative; J is −1 for a first one.
	I, J            int
	Given, Estimate float64
}

func (m Mismatch) String() string {
	function, variables := "the objective", fmt.Sprintf("x[%d]", m.I)
	if m.Constraint >= 0 {
		function = fmt.Sprintf("constraint %d", m.Constraint)
	}
	if m.J >= 0 {
		variables += fmt.Sprintf(" and x[%d]", m.J)
	}
	return fmt.Sprintf("the derivative of %s by %s is given as %.8g, but differences give %.8g",
		function, variables, m.Given, m.Estimate)
}

// CheckDerivatives compares the derivatives of p with central differences at x,
// which is first moved inside the bounds. Fixed variables are left out.
func CheckDerivatives(ctx context.Context, p optim.Problem, x []float64, c DerivativeCheck) ([]Mismatch, error) {
	if err := checkCallbacks(&p); err != nil {
		return nil, err
	}
	if !(c.Step > 0 && c.Tol > 0) {
		return nil, fmt.Errorf("the step %g and the tolerance %g must be positive", c.Step, c.Tol)
	}
	run, err := track.Start(ctx, p, x, optim.Settings{}, 0)
	if err != nil {
		return nil, err
	}
	k := &checker{DerivativeCheck: c, run: run, problem: &p, x: slices.Clone(x), m: p.Constraints.Len()}
	k.unit = unitsOf(&p, x, ordinary)
	var box shape
	for i, unit := range k.unit {
		lower, upper := p.Bounds(i)
		box.addBounds(i, lower/unit, upper/unit)
	}
	floats.Div(k.x, k.unit)
	pushInside(k.x, box.bounds, DefaultOptions().Push)
	floats.Mul(k.x, k.unit)
	if c.Orders&First != 0 {
		err = k.first()
	}
	for function := -1; err == nil && c.Orders&Second != 0 && p.Hess != nil && function < k.m; function++ {
		err = k.second(function)
	}
	return k.found, err
}

type checker struct {
	DerivativeCheck
	run     *track.Run
	problem *optim.Problem
	x, unit []float64
	m       int
	found   []Mismatch
}

// slight is the share of a function's largest derivative that any of them may be off by.
const slight = 1e-8

func (k *checker) compare(m Mismatch, doubt float64) {
	if math.Abs(m.Given-m.Estimate) > k.Tol*math.Abs(m.Estimate)+doubt {
		k.found = append(k.found, m)
	}
}

// differences visits, for each variable that can move, the difference quotient of a
// function with size values, and its own error as a step twice as long shows it.
func (k *checker) differences(size int, eval func(dst []float64) error, visit func(i int, quotient, doubt []float64)) error {
	for i, x := range k.x {
		if lower, upper := k.problem.Bounds(i); lower == upper {
			continue
		}
		h := k.Step * max(k.unit[i], math.Abs(x))
		quotient, doubt, err := k.quotient(size, eval, i, h)
		if err != nil {
			return err
		}
		coarse, _, err := k.quotient(size, eval, i, 2*h)
		if err != nil {
			return err
		}
		for j := range doubt {
			doubt[j] += math.Abs(quotient[j] - coarse[j])
		}
		visit(i, quotient, doubt)
	}
	return nil
}

// quotient returns the central difference for a step h in variable i, as far as the bounds
// allow, and its rounding error.
func (k *checker) quotient(size int, eval func(dst []float64) error, i int, h float64) (quotient, noise []float64, err error) {
	x := k.x[i]
	defer func() { k.x[i] = x }()
	lower, upper := k.problem.Bounds(i)
	left, right := max(x-h, lower), min(x+h, upper)
	above, below := make([]float64, size), make([]float64, size)
	k.x[i] = right
	if err := eval(above); err != nil {
		return nil, nil, err
	}
	k.x[i] = left
	if err := eval(below); err != nil {
		return nil, nil, err
	}
	for j, value := range above {
		quotient = append(quotient, (value-below[j])/(right-left))
		noise = append(noise, 10*rounding*math.Abs(value)/(right-left))
	}
	return quotient, noise, nil
}

func (k *checker) first() error {
	grad := make([]float64, len(k.x))
	if err := k.run.Grad(grad, k.x); err != nil {
		return err
	}
	var jac *matrix
	if k.m > 0 {
		given, err := k.run.Jac(k.x)
		if err != nil {
			return err
		}
		jac = given.Clone()
	}
	largest := make([]float64, 1+k.m) // of each function's derivatives, in the units of x
	for i, unit := range k.unit {
		largest[0] = max(largest[0], math.Abs(grad[i])*unit)
	}
	for row := range k.m {
		columns, values := jac.Row(row)
		for e, i := range columns {
			largest[1+row] = max(largest[1+row], math.Abs(values[e])*k.unit[i])
		}
	}
	return k.differences(1+k.m, func(dst []float64) (err error) {
		if dst[0], err = k.run.Func(k.x); err != nil {
			return err
		}
		return k.run.Constraints(dst[1:], k.x)
	}, func(i int, quotient, doubt []float64) {
		k.compare(Mismatch{-1, i, -1, grad[i], quotient[0]}, doubt[0]+slight*largest[0]/k.unit[i])
		for row, estimate := range quotient[1:] {
			k.compare(Mismatch{row, i, -1, jac.At(row, i), estimate}, doubt[1+row]+slight*largest[1+row]/k.unit[i])
		}
	})
}

// second checks the Hessian of one constraint, or of the objective for −1.
func (k *checker) second(function int) error {
	sigma, lambda := 1.0, make([]float64, k.m)
	gradient := func(dst []float64) error { return k.run.Grad(dst, k.x) }
	if function >= 0 {
		sigma, lambda[function] = 0, 1
		gradient = func(dst []float64) error {
			jac, err := k.run.Jac(k.x)
			if err == nil {
				clear(dst)
				new(shape).addJacobianT(dst, jac, lambda)
			}
			return err
		}
	}
	hess, err := k.run.Hess(k.x, sigma, lambda)
	if err != nil {
		return err
	}
	if hess = hess.Clone(); !hasLowerEntries(hess.Pattern) {
		hess = hess.Transpose()
	}
	inUnits := hess.Clone()
	scaleMatrix(inUnits, k.unit, k.unit)
	largest := normInf(inUnits.Values)
	return k.differences(len(k.x), gradient, func(j int, quotient, doubt []float64) {
		for i := j; i < len(quotient); i++ {
			k.compare(Mismatch{function, i, j, hess.At(i, j), quotient[i]}, doubt[i]+slight*largest/(k.unit[i]*k.unit[j]))
		}
	})
}
