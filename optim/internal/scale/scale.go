// Package scale finds the units of a problem from the problem itself: for each
// unknown a step over which the functions change noticeably, and for each function
// its change over those steps. A start and its bounds suggest the steps, and a few
// evaluations near a point correct them.
package scale

import (
	"math"
	"slices"
)

// Zero is the fraction of its step below which an unknown counts as 0. Its size is
// then rounding error, which no step may follow.
const Zero = 1e-13

// Guess returns the steps that a point and its bounds suggest, and which of them
// rest on something: an unknown at 0 with no bound to compare it with gets 1.
func Guess(x, lower, upper []float64) (steps []float64, founded []bool) {
	steps, founded = make([]float64, len(x)), make([]bool, len(x))
	for i, v := range x {
		steps[i], founded[i] = math.Abs(v), v != 0
		if v == 0 {
			steps[i] = 1
		}
		if quarter := (upper[i] - lower[i]) / 4; quarter < steps[i] {
			steps[i], founded[i] = quarter, true
		}
	}
	return steps, founded
}

// Spread returns the ratio of the largest of some positive numbers to the least.
func Spread(v []float64) float64 { return slices.Max(v) / slices.Min(v) }

// Units returns the powers of two that bring the steps near 1. Steps that are
// alike keep their proportions, as the caller's may be better than a guess.
func Units(steps []float64) []float64 {
	alike := 100.0
	if len(steps) > Few {
		alike = 16 // the steps of fields are measured, not guessed
	}
	if Spread(steps) <= alike {
		return slices.Repeat([]float64{Unit(slices.Max(steps), 0.25, 32)}, len(steps))
	}
	units := make([]float64, len(steps))
	for i, step := range steps {
		units[i] = Unit(step, 1, 1)
	}
	return units
}

// Unit returns 1 for a size between low and high, or of 0, and otherwise the power
// of two that is nearest to it. Dividing by that rounds nothing.
func Unit(size, low, high float64) float64 {
	if !(size > 0) || math.IsInf(size, 0) || low <= size && size <= high {
		return 1
	}
	return math.Ldexp(1, int(math.Round(math.Log2(size))))
}
