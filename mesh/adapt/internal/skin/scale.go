package skin

import (
	"math"

	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
)

// circleCurvature returns that of the circle through three points, or infinity if two coincide.
func circleCurvature(a, b, c space.Vec) float64 {
	sides := b.Sub(a).Norm() * c.Sub(b).Norm() * a.Sub(c).Norm()
	if sides == 0 {
		return math.Inf(1)
	}
	return 2 * space.Normal(a, b, c).Norm() / sides
}

// CurvatureOver returns the curvature that an edge of some length meets on the shape, round the
// point p and along a tangent. Unlike [Shape.Curvature] it hardly feels a far smaller wrinkle.
func (s *Shape) CurvatureOver(p space.Vec, near int32, tangent space.Vec, length float64) float64 {
	p, step := s.Project(p, near), tangent.Scale(length/2)
	ahead, behind := s.Project(p.Add(step), near), s.Project(p.Sub(step), near)
	// Next to a ridge, both steps go away from it.
	if behind.Sub(p).Norm() < length/8 {
		behind = s.Project(ahead.Add(step), near)
	} else if ahead.Sub(p).Norm() < length/8 {
		ahead = s.Project(behind.Sub(step), near)
	}
	return circleCurvature(behind, p, ahead)
}

// CurvatureOver is [Shape.CurvatureOver] for a curve, round a parameter.
func (c *Curve) CurvatureOver(param, length float64) float64 {
	total := c.params[len(c.params)-1]
	step := min(length/2, total/3)
	param = min(max(param, step), total-step)
	return circleCurvature(c.At(param-step), c.At(param), c.At(param+step))
}
