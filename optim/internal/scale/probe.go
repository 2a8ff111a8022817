package scale

import (
	"math"
	"slices"
)

// A Site is a point around which a problem is probed. Function 0 is the objective,
// and the others are the constraints, less their bounds.
type Site struct {
	X, Lower, Upper []float64
	// Values holds the functions at X, and Slopes their gradients, or nil.
	Values []float64
	Slopes [][]float64
	// Eval returns the functions at a point within the bounds, or nil if they are undefined.
	Eval func(x []float64) ([]float64, error)
	// Reach is the fraction of a step at which they are probed.
	Reach float64
}

// noise is the relative change of a function that may be due to rounding, in a
// sum or in the solve that computes it.
const noise = 1e-11

// A probe says how the functions change when a group of unknowns moves by its steps times factor.
type probe struct {
	factor float64
	// linear and curved are the sizes of the two parts of each function's change.
	// They are nil if the functions are undefined there.
	linear, curved []float64
	// drop is the largest fall of the objective that was seen.
	drop float64
	// cut says that a bound ended the way down.
	cut bool
}

func (p probe) defined() bool { return p.linear != nil }

func (p probe) change(k int) float64 { return p.linear[k] + p.curved[k] }

// moved returns X + t·d within the bounds, and whether a bound was in the way.
func (s *Site) moved(members []int, d []float64, t float64) (x []float64, cut bool) {
	x = slices.Clone(s.X)
	for j, i := range members {
		free := x[i] + t*d[j]
		x[i] = min(max(free, s.Lower[i]), s.Upper[i])
		cut = cut || x[i] != free
	}
	return x, cut
}

// changes returns the functions at x less those at X, or nil.
func (s *Site) changes(x []float64) ([]float64, error) {
	values, err := s.Eval(x)
	if values == nil || err != nil {
		return nil, err
	}
	changes := make([]float64, len(values))
	for k, v := range values {
		changes[k] = v - s.Values[k]
	}
	return changes, nil
}

// direction moves the members of a group with signs that look random, and by so
// much that the group acts like a typical one of its members.
func (s *Site) direction(members []int, steps []float64, factor float64) []float64 {
	d := make([]float64, len(members))
	for j, i := range members {
		d[j] = s.Reach * factor * steps[i] / math.Sqrt(float64(len(members)))
		if hash := uint64(j) * 0x9e3779b97f4a7c15; ((hash^hash>>29)*0xbf58476d1ce4e5b9)>>63 == 1 {
			d[j] = -d[j]
		}
	}
	return d
}

func (s *Site) probe(members []int, steps []float64, factor float64) (p probe, err error) {
	d := s.direction(members, steps, factor)
	if s.Slopes != nil {
		p, err = s.withSlopes(members, d)
	} else {
		p, err = s.withoutSlopes(members, d)
	}
	p.factor = factor
	return p, err
}

// withSlopes needs one value, which it takes downhill if it can.
func (s *Site) withSlopes(members []int, d []float64) (probe, error) {
	slope := 0.0
	for j, i := range members {
		slope += s.Slopes[0][i] * d[j]
	}
	for _, t := range []float64{-math.Copysign(1, slope), math.Copysign(1, slope)} {
		x, _ := s.moved(members, d, t)
		back, _ := s.moved(members, d, -t)
		p := probe{}
		for j, i := range members {
			if ahead := math.Abs(x[i] - s.X[i]); ahead < min(math.Abs(d[j])/2, math.Abs(back[i]-s.X[i])) {
				x[i], p.cut = back[i], len(members) == 1
			}
		}
		changes, err := s.changes(x)
		if err != nil {
			return p, err
		}
		if changes == nil {
			continue
		}
		for k, change := range changes {
			linear := 0.0
			for _, i := range members {
				linear += s.Slopes[k][i] * (x[i] - s.X[i])
			}
			p.linear, p.curved = append(p.linear, math.Abs(linear)), append(p.curved, math.Abs(change-linear))
		}
		p.drop = max(-changes[0], 0)
		return p, nil
	}
	return probe{}, nil
}

// withoutSlopes fits a parabola to a value on each side, or else to two on one side.
func (s *Site) withoutSlopes(members []int, d []float64) (p probe, err error) {
	var sides [][]float64
	var side float64
	blocked := false
	for _, t := range []float64{1, -1} {
		x, cut := s.moved(members, d, t)
		if blocked = blocked || cut; cut {
			continue
		}
		changes, err := s.changes(x)
		if err != nil {
			return p, err
		}
		if changes != nil {
			sides, side = append(sides, changes), t
		}
	}
	oneSided := len(sides) == 1
	if oneSided {
		x, _ := s.moved(members, d, side/2)
		half, err := s.changes(x)
		if half == nil || err != nil {
			return p, err
		}
		sides = append(sides, half)
	}
	if sides == nil {
		return p, nil
	}
	for k, a := range sides[0] {
		b := sides[1][k]
		linear, curved := (a-b)/2, (a+b)/2
		if oneSided {
			linear, curved = 4*b-a, 2*a-4*b
		}
		p.linear, p.curved = append(p.linear, math.Abs(linear)), append(p.curved, math.Abs(curved))
	}
	p.drop = max(-sides[0][0], -sides[1][0], 0)
	p.cut = blocked && p.drop == 0
	return p, nil
}

// visible reports whether function k changes by more than its noise.
func (s *Site) visible(p probe, k int) bool { return p.change(k) > noise*math.Abs(s.Values[k]) }

// response is about the ratio of a probe's length to that over which some function
// bends or, with constraints, changes by its own value. It is 0 if nothing shows.
func (s *Site) response(p probe) (ratio float64) {
	for k, v := range s.Values {
		if !s.visible(p, k) {
			continue
		}
		if p.curved[k] > noise*(math.Abs(v)+p.linear[k]) {
			ratio = max(ratio, p.curved[k]/p.linear[k])
		}
		if len(s.Values) > 1 && v != 0 {
			ratio = max(ratio, p.linear[k]/math.Abs(v))
		}
	}
	return ratio
}

// flat reports a probe that shows no change in any function.
func (s *Site) flat(p probe) bool {
	for k := range s.Values {
		if s.visible(p, k) {
			return false
		}
	}
	return true
}
