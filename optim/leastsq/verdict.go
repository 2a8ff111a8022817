package leastsq

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// movable returns the norm of the residuals that depend on x.
func (t *trustRegion) movable() (norm float64) {
	for i, f := range t.f {
		if _, row := t.jac.Row(i); slices.ContainsFunc(row, func(v float64) bool { return v != 0 }) {
			norm = math.Hypot(norm, f)
		}
	}
	return norm
}

// extent returns ‖D^½·x‖ over the unknowns on which F depends.
func (t *trustRegion) extent() (norm float64) {
	for j, x := range t.x {
		if t.columns[j] > 0 {
			norm = math.Hypot(norm, x*t.scale[j])
		}
	}
	return norm
}

// negligible reports a Gauss–Newton step that promises no gain beyond rounding, or
// changes each unknown by less than 1e-10 of itself or the rounding of the others.
func (t *trustRegion) negligible(newton step) bool {
	size := t.movable()
	if gain := -floats.Dot(t.gradient, newton.delta); 0 <= gain && gain <= 1e-16*size*size || size <= 1e-60*t.first {
		return true
	}
	rounding := 0.0
	for j, x := range t.x {
		rounding += 1e-15 * math.Abs(x) * t.scale[j] * t.columns[j]
	}
	for j, d := range newton.delta {
		if d = math.Abs(d); !(d <= 1e-10*math.Abs(t.x[j])*t.scale[j] || d*t.columns[j] <= rounding) {
			return false
		}
	}
	return true
}

// collapse ends a run in which no step lowers S. That marks a minimum if F is
// nearly orthogonal to the columns of J, or if the decrease that they promise
// takes a step that is lost in the tolerance or in the rounding of x.
func (t *trustRegion) collapse() error {
	size := max(floats.Norm(t.jac.Values, 2), math.SmallestNonzeroFloat64)
	along := t.slope / size
	if along <= max(1e-4*t.movable(), size*max(10*t.RadiusTol, 1e-8*t.extent())) {
		return track.Stop(optim.SmallStep)
	}
	return track.Stop(optim.Stalled)
}

// doubt lowers a success to Acceptable if a tolerance was too wide for the units of
// the problem: a large change of one unknown would still remove a fair part of the
// first residual. A start at which F depends on no unknown is no success at all.
func (t *trustRegion) doubt(end error) error {
	const fair = 0.05
	if stop, _ := errors.AsType[track.Stop](end); !optim.Status(stop).Success() {
		return end
	}
	if t.cost > 0 && t.run.Result.Iterations == 0 && floats.Norm(t.jac.Values, 1) == 0 {
		return track.Stop(optim.Stalled)
	}
	for j, g := range t.gradient {
		length := max(t.columns[j], leastScale*t.peak[j]/t.scale[j])
		if removed := math.Abs(g) / length; removed > fair*t.first && removed/length > fair*math.Abs(t.x[j])*t.scale[j] {
			return track.Stop(optim.Acceptable)
		}
	}
	return end
}
