// Package stogo searches a box for a global minimum of a smooth function by the
// branch-and-bound scheme of Madsen and Zertchaninov, "Global optimization using
// branch-and-bound" (1998). Quasi-Newton descents explore each part of the box. A
// part that holds several minima is split between them; the others are set aside
// for the next sweep, which halves them.
package stogo

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/search"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// Options choose the variant.
type Options struct {
	// Random starts the descents in a part from its centre and from points drawn
	// from Seed, not from two points on each axis through the centre.
	Random bool
	Seed   uint64
	// Samples is the number of those random points: 2n.
	Samples int
}

const (
	// spread places the regular starts, as a fraction of a side from the centre.
	spread = 0.3
	// sameMinimum is the distance in the unit cube within which minima are one.
	sameMinimum = 1e-3
	// quietSweeps without a lower minimum end a run that has no other end.
	quietSweeps = 4
)

// Minimize returns the best point seen; one descent starts from x0. It needs
// the gradient and finite bounds. An iteration explores one part, and the
// tolerances end each descent.
//
// A run with neither a limit nor a target converges when four sweeps in a row find
// no lower minimum, and makes at most 20000n evaluations.
func Minimize(ctx context.Context, p optim.Problem, x0 []float64, s optim.Settings, o Options) (optim.Result, error) {
	if err := track.CheckDense(len(x0), 2); err != nil {
		return optim.Result{}, err
	}
	open := s.MaxEval <= 0 && s.MaxIter == 0 && s.MaxTime <= 0 && s.Target == nil
	method := search.Method{Box: true, Gradient: true, MaxEval: 20000 * len(x0)}
	return search.Run(ctx, p, x0, s, method, func(run *search.Search) error {
		n := len(run.Free)
		o.Samples = cmp.Or(o.Samples, 2*n)
		if err := search.CheckPopulation(o.Samples, 1, n); err != nil {
			return err
		}
		t := tree{Search: run, Options: o, random: search.Random(o.Seed), gradTol: s.GradTol}
		parts := []*part{{lower: make([]float64, n), upper: slices.Repeat([]float64{1}, n), guess: run.ToUnit(run.Start)}}
		for quiet := 0; !open || quiet < quietSweeps; {
			before := t.Best.F
			var err error
			if parts, err = t.sweep(parts); err != nil {
				return err
			}
			if quiet++; before-t.Best.F > t.noticeable() {
				quiet = 0
			}
		}
		return track.Stop(optim.Converged)
	})
}

// A part is a box within the unit cube.
type part struct {
	lower, upper []float64
	// least is the least value seen in it, or at first in its parent, and slope
	// the largest norm of a gradient.
	least, slope float64
	// guess, if set, is one more start.
	guess []float64
}

// holds reports whether u lies in the part, widened by a fraction of each side.
func (b *part) holds(u []float64, margin float64) bool {
	for k, v := range u {
		if slack := margin * (b.upper[k] - b.lower[k]); v < b.lower[k]-slack || v > b.upper[k]+slack {
			return false
		}
	}
	return true
}

func (b *part) diagonal() float64 { return floats.Distance(b.lower, b.upper, 2) }

func (b *part) split(axis int, at float64) []*part {
	low := &part{lower: b.lower, upper: slices.Clone(b.upper), least: b.least}
	high := &part{lower: slices.Clone(b.lower), upper: b.upper, least: b.least}
	low.upper[axis], high.lower[axis] = at, at
	return []*part{low, high}
}

func (b *part) halve() []*part {
	axis := floats.MaxIdx(floats.SubTo(make([]float64, len(b.lower)), b.upper, b.lower))
	return b.split(axis, (b.lower[axis]+b.upper[axis])/2)
}

// separate splits the part through the mean of some points, across the axis on
// which they are most dispersed.
func (b *part) separate(points [][]float64) []*part {
	mean, dispersion := make([]float64, len(b.lower)), make([]float64, len(b.lower))
	for _, u := range points {
		floats.AddScaled(mean, 1/float64(len(points)), u)
	}
	for _, u := range points {
		for k, v := range u {
			dispersion[k] += (v - mean[k]) * (v - mean[k])
		}
	}
	axis := floats.MaxIdx(dispersion)
	return b.split(axis, mean[axis])
}

type tree struct {
	*search.Search
	Options
	random  *rand.Rand
	gradTol float64
	minima  []iterate
	// fall is the gain of the descent that first reached the lowest minimum.
	fall float64
}

// noticeable is the least gain that counts as a lower minimum.
func (t *tree) noticeable() float64 {
	return 1e-14*math.Abs(t.Best.F) + 1e-10*t.fall
}

// sweep explores the candidates, the most promising first, and returns the halves
// of the parts that it set aside.
func (t *tree) sweep(candidates []*part) (next []*part, err error) {
	byPromise := func(a, b *part) int { return cmp.Compare(a.least, b.least) }
	slices.SortStableFunc(candidates, byPromise)
	for len(candidates) > 0 {
		b := candidates[0]
		candidates, b.least = candidates[1:], math.Inf(1)
		for _, u := range t.starts(b) {
			if err := t.descend(b, u); err != nil {
				return nil, err
			}
		}
		var inside [][]float64
		for _, m := range t.minima {
			if b.holds(m.u, 0) {
				inside, b.least = append(inside, m.u), min(b.least, m.F)
			}
		}
		// The bound takes the steepest slope seen for a Lipschitz constant.
		if len(inside) > 1 && b.least-b.slope*b.diagonal() <= t.Best.F {
			at, _ := slices.BinarySearchFunc(candidates, b, byPromise)
			candidates = slices.Insert(candidates, at, b.separate(inside)...)
		} else {
			next = append(next, b.halve()...)
		}
		if err := t.Iterate(b.diagonal()); err != nil {
			return nil, err
		}
	}
	return next, nil
}

func (t *tree) starts(b *part) [][]float64 {
	centre := floats.AddTo(make([]float64, len(b.lower)), b.lower, b.upper)
	floats.Scale(0.5, centre)
	starts := [][]float64{centre}
	if b.guess != nil && !slices.Equal(b.guess, centre) {
		starts = append(starts, b.guess)
	}
	if t.Random {
		for range t.Samples {
			u := slices.Clone(b.lower)
			for k := range u {
				u[k] += t.random.Float64() * (b.upper[k] - b.lower[k])
			}
			starts = append(starts, u)
		}
		return starts
	}
	for k := range centre {
		for _, offset := range []float64{-spread, spread} {
			u := slices.Clone(centre)
			u[k] += offset * (b.upper[k] - b.lower[k])
			starts = append(starts, u)
		}
	}
	return starts
}
