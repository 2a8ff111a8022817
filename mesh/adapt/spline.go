package adapt

import (
	"math"
	"slices"

	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
	"github.com/ritzfem/ritz/mesh/internal/tri"
)

// straight is the sine of a turn that is too small to count, even near the origin.
const straight = 1e-9

// doubt returns the turn that is put down to the rounding of the ends of a chord.
func doubt(a, b tri.Vec) float64 {
	return straight + min(1e-3, 2*space.Rounding(inSpace(a), inSpace(b))/b.Sub(a).Norm())
}

// spline is a curve of cubic arcs through points, with a continuous tangent. It
// follows circles closely and straight runs exactly. Its parameter is the length
// along the polygon.
type spline struct {
	points, tangents []tri.Vec
	params           []float64
	doubts           []float64 // of each chord
	longest          []float64 // the greatest length of an edge on each arc that keeps a wall or a gap beside it
}

func unit(v tri.Vec) tri.Vec { return v.Scale(1 / v.Norm()) }

// newSpline interpolates points; if smoothLoop is set, the last is the first and is no corner.
func newSpline(points []tri.Vec, smoothLoop bool) *spline {
	n := len(points) - 1
	s := &spline{points: points, tangents: make([]tri.Vec, n+1), params: make([]float64, n+1)}
	for i, p := range points[1:] {
		s.doubts = append(s.doubts, doubt(points[i], p))
	}
	chord := func(i int) tri.Vec { i = (i + 2*n) % n; return points[i+1].Sub(points[i]) }
	inner := func(i int) bool { return smoothLoop || 0 < i && i < n }
	flat := func(i int) bool {
		return inner(i) && math.Abs(unit(chord(i-1)).Cross(unit(chord(i)))) <= max(s.doubts[(i-1+2*n)%n], s.doubts[(i+2*n)%n])
	}
	for i := range n + 1 {
		before, after := chord(i-1), chord(i)
		if i > 0 {
			s.params[i] = s.params[i-1] + before.Norm()
		}
		switch {
		case !inner(i):
		case flat(i - 1):
			s.tangents[i] = unit(before)
		case flat(i + 1):
			s.tangents[i] = unit(after)
		default: // the tangent of the circle through three points
			s.tangents[i] = unit(unit(before).Scale(after.Norm()).Add(unit(after).Scale(before.Norm())))
		}
	}
	if !smoothLoop {
		mirror := func(t, axis tri.Vec) tri.Vec {
			if n == 1 {
				return axis
			}
			return axis.Scale(2 * t.Dot(axis)).Sub(t)
		}
		s.tangents[0], s.tangents[n] = mirror(s.tangents[1], unit(chord(0))), mirror(s.tangents[n-1], unit(chord(n-1)))
	}
	return s
}

// arc returns the arc that holds a parameter, and the fraction of it that is behind.
func (s *spline) arc(param float64) (i int, t float64) {
	i, _ = slices.BinarySearch(s.params, param)
	i = min(max(i-1, 0), len(s.params)-2)
	if length := s.params[i+1] - s.params[i]; length > 0 {
		t = (param - s.params[i]) / length
	}
	return i, t
}

// bends returns how the derivatives at the ends of arc i differ from its chord.
func (s *spline) bends(i int) (chord tri.Vec, bend [2]tri.Vec) {
	chord = s.points[i+1].Sub(s.points[i])
	along := unit(chord)
	for j, t := range s.tangents[i : i+2] {
		if math.Abs(t.Cross(along)) > slices.Max(s.doubts[max(0, i-1):min(i+2, len(s.doubts))]) {
			bend[j] = t.Scale(2 * chord.Norm() / (1 + max(0, t.Dot(along)))).Sub(chord)
		}
	}
	return chord, bend
}

func (s *spline) at(param float64) tri.Vec {
	i, t := s.arc(param)
	if t == 1 {
		return s.points[i+1]
	}
	chord, bend := s.bends(i)
	return s.points[i].Add(chord.Scale(t)).Add(bend[0].Scale(t * (1 - t) * (1 - t)).Sub(bend[1].Scale(t * t * (1 - t))))
}

// lift returns the vector across the chord of arc i to the arc, a fraction t along.
func (s *spline) lift(i int, t float64) tri.Vec {
	chord, bend := s.bends(i)
	across := unit(chord).Left()
	return across.Scale(across.Dot(bend[0])*t*(1-t)*(1-t) - across.Dot(bend[1])*t*t*(1-t))
}

// longestBetween returns the least of longest between two parameters.
func (s *spline) longestBetween(from, to float64) float64 {
	margin := 1e-6 * (to - from) // keeps out the arcs that only end there
	first, _ := s.arc(from + margin)
	last, _ := s.arc(to - margin)
	return slices.Min(s.longest[min(first, last) : max(first, last)+1])
}

// tangent returns the unit tangent.
func (s *spline) tangent(param float64) tri.Vec {
	i, t := s.arc(param)
	chord, bend := s.bends(i)
	return unit(chord.Add(bend[0].Scale((1 - t) * (1 - 3*t))).Add(bend[1].Scale(t * (3*t - 2))))
}

// curvature returns the mean absolute curvature of the arc that holds a parameter.
func (s *spline) curvature(param float64) float64 {
	i, _ := s.arc(param)
	chord := s.points[i+1].Sub(s.points[i])
	return (math.Abs(s.tangents[i].Cross(chord)) + math.Abs(s.tangents[i+1].Cross(chord))) / chord.Dot(chord)
}
