// Package direct searches a box for a global minimum, without derivatives, by
// dividing rectangles: the method DIRECT of Jones, Perttunen and Stuckman (1993),
// and its locally biased form by Gablonsky and Kelley (2001).
//
// Its samples become dense in the box, so it suits up to about ten unknowns.
package direct

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/search"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// Options choose the variant. The zero value is DIRECT with ε = 0.
type Options struct {
	// Local measures a rectangle by its longest side, not by its diagonal, and
	// divides one rectangle of each size at most. It is faster with few minima.
	Local bool
	// Random cuts a rectangle across one longest side, drawn from Seed, not all.
	Random bool
	Seed   uint64
	// Unscaled measures lengths in the units of x, not as fractions of the box.
	Unscaled bool
	// Epsilon spares the rectangles that cannot improve on the least value by
	// this fraction of it. The papers take 1e-4; zero refines the minimum faster.
	Epsilon float64
}

// finest is the number of trisections after which a side is lost in rounding.
const finest = 32

// Minimize returns the best point sampled. The bounds must be finite, and x0 gives
// only the number of unknowns. Inequality constraints are weighed as in DIRECT-GLc
// (Stripinis, Paulavičius and Žilinskas, 2019).
//
// The tolerances apply to the samples that divide the best rectangle. With no
// limit, the run makes at most 2000n evaluations.
func Minimize(ctx context.Context, p optim.Problem, x0 []float64, s optim.Settings, o Options) (optim.Result, error) {
	method := search.Method{Box: true, Inequalities: true, MaxEval: 2000 * len(x0)}
	return search.Run(ctx, p, x0, s, method, func(run *search.Search) error {
		d := division{Search: run, Options: o, random: search.Random(o.Seed), reference: math.Inf(1)}
		for _, i := range run.Free {
			width := 1.0
			if o.Unscaled {
				width = run.Upper[i] - run.Lower[i]
			}
			d.widths = append(d.widths, width)
		}
		n := len(run.Free)
		d.around = make([]search.Point, 2*n)
		centre := slices.Repeat([]float64{0.5}, n)
		at, err := run.Eval(run.FromUnit(centre))
		if err == nil {
			d.add(&rectangle{centre: centre, cuts: make([]uint8, n), at: at})
		}
		for err == nil {
			err = d.iterate()
		}
		return err
	})
}

// A rectangle is part of the unit cube; its side k is 3^−cuts[k].
type rectangle struct {
	centre []float64
	cuts   []uint8
	at     search.Point
	// merit ranks it among those of its size, and then age, its place in the order of filing.
	merit float64
	age   int
}

type division struct {
	*search.Search
	Options
	partition
	random *rand.Rand
	widths []float64
	// reference is the least feasible value when the merits were last computed.
	reference float64
	// bestSize is the size of the best rectangle when it was last divided.
	bestSize float64
	// around holds, for each axis, the last two samples that divided a best rectangle.
	around []search.Point
}

// merit is f at a feasible point. Elsewhere it exceeds the least feasible value by
// at least the relative violation times the size of f, or is that violation while
// nothing is feasible.
func (d *division) merit(p search.Point) float64 {
	switch {
	case p.Feasible || !p.Defined():
		return p.F
	case math.IsInf(d.reference, 1):
		return math.Sqrt(p.Penalty)
	}
	return p.F + math.Abs(p.F-d.reference) + d.Size*math.Sqrt(p.Penalty)
}

// sides returns the lengths of the sides, with zero for those too short to cut.
func (d *division) sides(r *rectangle) []float64 {
	sides := make([]float64, len(r.cuts))
	for k, cuts := range r.cuts {
		if cuts < finest {
			sides[k] = d.widths[k] * math.Pow(3, -float64(cuts))
		}
	}
	return sides
}

func (d *division) size(r *rectangle) float64 {
	sides := d.sides(r)
	slices.Sort(sides) // so that equal shapes round alike
	if d.Local {
		return sides[len(sides)-1]
	}
	diagonal := 0.0
	for _, side := range sides {
		diagonal = math.Hypot(diagonal, side)
	}
	return diagonal
}

func (d *division) add(r *rectangle) {
	if size := d.size(r); size > 0 {
		r.merit = d.merit(r.at)
		d.file(r, size)
	}
}

func (d *division) iterate() error {
	if len(d.Best.C) > 0 && d.Best.Feasible && d.Best.F < d.reference {
		d.reference = d.Best.F
		d.rerank(d.merit)
	}
	chosen := d.takePotentiallyOptimal(d.Epsilon, !d.Local)
	if len(chosen) == 0 {
		return track.Stop(optim.Converged)
	}
	var settled error
	for _, r := range chosen {
		best := search.Compare(r.at, d.Best) == 0
		if best {
			d.bestSize = d.size(r)
		}
		axes := d.longestSides(r)
		samples, err := d.divide(r, axes)
		if err != nil {
			return err
		}
		if best {
			settled = cmp.Or(settled, d.resolved(r, axes, samples))
		}
	}
	return cmp.Or(settled, d.Iterate(d.bestSize))
}

// resolved applies the tolerances to the best rectangle, just divided, once it is
// small in every direction: values that agree across a large one are a coincidence.
func (d *division) resolved(r *rectangle, axes []int, samples []search.Point) error {
	for j, k := range axes {
		copy(d.around[2*k:], samples[2*j:2*j+2])
	}
	if slices.Min(r.cuts) < 3 {
		return nil
	}
	return d.Settled(append([]search.Point{r.at}, d.around...)...)
}

// longestSides returns the axes across which r is to be cut.
func (d *division) longestSides(r *rectangle) []int {
	sides := d.sides(r)
	longest := slices.Max(sides)
	var axes []int
	for k, side := range sides {
		if side >= longest*(1-1e-9) {
			axes = append(axes, k)
		}
	}
	if d.Random {
		return []int{axes[d.random.IntN(len(axes))]}
	}
	return axes
}

// divide trisects r across some axes, first across those along which the best
// samples lie, so that these get the largest rectangles. It returns the samples.
func (d *division) divide(r *rectangle, axes []int) ([]search.Point, error) {
	var centres, xs [][]float64
	for _, k := range axes {
		for _, sign := range []float64{-1, 1} {
			centre := slices.Clone(r.centre)
			centre[k] += sign * math.Pow(3, -float64(r.cuts[k]+1))
			centres, xs = append(centres, centre), append(xs, d.FromUnit(centre))
		}
	}
	samples, err := d.EvalAll(xs)
	if err != nil {
		return nil, err
	}
	order := make([]int, len(axes))
	for j := range order {
		order[j] = j
	}
	least := func(j int) float64 { return min(d.merit(samples[2*j]), d.merit(samples[2*j+1])) }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(least(a), least(b)) })
	for _, j := range order {
		r.cuts[axes[j]]++
		for _, m := range []int{2 * j, 2*j + 1} {
			d.add(&rectangle{centre: centres[m], cuts: slices.Clone(r.cuts), at: samples[m]})
		}
	}
	d.add(r)
	return samples, nil
}
