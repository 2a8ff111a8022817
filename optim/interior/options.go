package interior

import (
	"fmt"
	"math"

	"github.com/ritzfem/ritz/optim"
)

// Barrier is a strategy for the barrier parameter μ.
type Barrier int

// The barrier strategies.
const (
	// Adaptive picks at each iteration the μ that minimises a model of the KKT
	// error, and turns monotone for as long as that makes no progress. A convex
	// quadratic program takes Mehrotra's predictor-corrector steps instead.
	Adaptive Barrier = iota
	// Monotone lowers μ each time that a barrier problem is solved, eq. (7).
	Monotone
)

// Fixed is a treatment of the variables whose bounds are equal.
type Fixed int

// The treatments of fixed variables.
const (
	Eliminate Fixed = iota // remove them from the problem
	Constrain              // add an equality constraint for each
	Relax                  // move their bounds apart
)

// Tolerances bound the three parts of the KKT error of the unscaled problem.
type Tolerances struct {
	Dual, Violation, Complementarity float64
}

// Push says how far a start is moved inside its bounds (section 3.6): by
// Abs·max(1, |bound|), but at most by Frac of the distance between two bounds.
type Push struct {
	Abs, Frac float64
}

// Options tune the method. Start from [DefaultOptions]: zero is not a default.
type Options struct {
	// Required must hold at a solution, besides Settings.GradTol.
	Required Tolerances
	// The run also ends after AcceptableIter successive iterates that meet
	// AcceptableTol and Acceptable; 0 turns that off.
	Acceptable     Tolerances
	AcceptableTol  float64
	AcceptableIter int
	// DivergedAt is the size of x at which the problem counts as unbounded. The default
	// is multiplied by the size of x after one step, if that is above 1.
	DivergedAt float64

	Barrier Barrier
	// MuInit is the first μ of the monotone strategy; MuMin and MuMax bound the
	// μ of the adaptive one.
	MuInit, MuMin, MuMax float64
	// MuFactor and MuPower are κ_μ and θ_μ of eq. (7); BarrierTol is κ_ε.
	MuFactor, MuPower, BarrierTol float64
	// PredictorCorrector allows Mehrotra's steps on quadratic programs.
	PredictorCorrector bool

	// LineSearch is false to take every step in full, up to the bounds.
	LineSearch bool
	// MaxSOC limits the second-order corrections of one step.
	MaxSOC int
	// WatchdogTrigger is the number of successive shortened steps after which
	// up to WatchdogSteps full ones are risked; 0 turns that off.
	WatchdogTrigger, WatchdogSteps int

	// LimitedMemory ignores Problem.Hess. History is the number of BFGS pairs; 0 takes
	// from 6 to 20, the more the fewer unknowns there are.
	LimitedMemory bool
	History       int
	// PivotTol is the threshold of the pivoting in the LDLᵀ factorisation.
	PivotTol float64

	// ObjectiveScale multiplies f; a negative one maximises. Then f and each
	// constraint are scaled down until their gradients at the start are at most
	// MaxGradient (section 3.8). If that is infinite, nothing is scaled; otherwise
	// the units of f, of the constraints and of x change when they prove unfit.
	ObjectiveScale, MaxGradient float64
	unscaled                    bool // MaxGradient counts as infinite
	relative                    bool // see MakeRelative

	Fixed Fixed
	// BoundRelax widens every bound by this relative amount (section 3.5).
	// With HonorBounds the result is projected back on the bounds as given.
	BoundRelax  float64
	HonorBounds bool

	Push Push
	// BoundMultiplier is the start of the multipliers of the bounds.
	BoundMultiplier float64
	// MaxMultiplier discards a larger estimate of the constraints' multipliers.
	MaxMultiplier float64

	// WarmStart, if set, gives the multipliers at x0; any of its slices may be
	// nil. WarmPush then replaces Push, and the multipliers of the bounds are
	// raised to WarmMultiplier.
	WarmStart      *optim.Multipliers
	WarmPush       Push
	WarmMultiplier float64
}

// DefaultOptions returns the options that suit most problems.
func DefaultOptions() *Options {
	return &Options{
		Required:      Tolerances{Dual: 1, Violation: 1e-4, Complementarity: 1e-4},
		Acceptable:    Tolerances{Dual: 1e10, Violation: 1e-2, Complementarity: 1e-2},
		AcceptableTol: 1e-6, AcceptableIter: 15, DivergedAt: 1e20,

		MuInit: 0.1, MuMin: 1e-11, MuMax: 1e5,
		MuFactor: 0.2, MuPower: 1.5, BarrierTol: 10, PredictorCorrector: true,

		LineSearch: true, MaxSOC: 4, WatchdogTrigger: 10, WatchdogSteps: 3,
		PivotTol:       1e-6,
		ObjectiveScale: 1, MaxGradient: 100,
		BoundRelax: 1e-8, HonorBounds: true,

		Push: Push{Abs: 1e-2, Frac: 1e-2}, BoundMultiplier: 1, MaxMultiplier: 1e3,
		WarmPush: Push{Abs: 1e-3, Frac: 1e-3}, WarmMultiplier: 1e-3,
	}
}

// MakeRelative suits the method to the energies of physics. The run is then the same
// in any units: Settings.GradTol and AcceptableTol bound each residual in proportion to
// the terms that cancel in it, in place of eq. (5), and the absolute tolerances on those
// residuals are lifted. Bounds are widened less. A start that misses its fixed values
// or its bounds follows them as a whole, and a saddle or a maximum is left.
func (o *Options) MakeRelative() {
	o.relative, o.BoundRelax = true, 1e-14
	for _, t := range []*Tolerances{&o.Required, &o.Acceptable} {
		t.Dual, t.Complementarity = math.MaxFloat64, math.MaxFloat64
	}
}

// check validates the options for a problem of n unknowns and m constraints.
func (o *Options) check(n, m int) error {
	c := Config{Options: *o}
	for _, r := range c.realOptions() {
		if err := r.check(*r.value); err != nil {
			return err
		}
	}
	for _, r := range c.intOptions() {
		if err := r.check(*r.value); err != nil {
			return err
		}
	}
	if o.ObjectiveScale == 0 {
		return fmt.Errorf("obj_scaling_factor must not be %g", o.ObjectiveScale)
	}
	if o.WarmStart == nil {
		return nil
	}
	for _, given := range []struct {
		what   string
		values []float64
		size   int
	}{
		{"constraints", o.WarmStart.Constraints, m},
		{"lower bounds", o.WarmStart.Lower, n},
		{"upper bounds", o.WarmStart.Upper, n},
	} {
		if given.values != nil && len(given.values) != given.size {
			return fmt.Errorf("the warm start has %d multipliers for %d %s", len(given.values), given.size, given.what)
		}
		if norm := normInf(given.values); math.IsNaN(norm) || math.IsInf(norm, 0) {
			return fmt.Errorf("the warm start's multipliers of the %s hold %g", given.what, norm)
		}
	}
	return nil
}

func (o *Options) maxGradient() float64 {
	if o.unscaled {
		return math.Inf(1)
	}
	return o.MaxGradient
}
