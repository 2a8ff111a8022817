// Package walls measures how near the parts of a boundary come to each other, across a
// thin wall or a narrow gap alike. That distance is the local feature size that bounds
// the motion of a boundary.
//
// A boundary is a list of flat panels. A panel is a triangle of a surface, or a fence: a
// parallelogram that stands on an edge of a curve. The panels stand for a smooth shape,
// and the lift is the vector from a point of a panel to its point of that shape.
package walls

import (
	"math"
	"slices"

	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
)

// Panel is the set of points Origin + u·U + v·V. On a triangle u, v ≥ 0 and u + v ≤ 1.
// On a fence 0 ≤ u ≤ 1 and |v| ≤ 1, and its edge is where v is 0.
type Panel struct {
	Origin, U, V space.Vec
	Fence        bool
	Layer        int32 // a ray meets only the panels of the layer that it starts from
}

// Spot is a point of a panel.
type Spot struct {
	Panel int32
	U, V  float64
}

// Ray starts from a spot, along a unit vector.
type Ray struct {
	From      Spot
	Direction space.Vec
}

// crossing is a ray that has met a panel that faces it.
type crossing struct {
	Ray
	to       Spot
	distance float64
	taper    float64 // the sine of the angle between the two smooth shapes; 0 for a ray from a tip
}

const (
	// facing is the least cosine between a ray and the normal of a panel that faces it, about 37°.
	facing = 0.8
	// maxTaper is the sine of the angle, about 12°, above which two sides make a corner and not a wall.
	maxTaper = 0.2
)

func (p *Panel) at(u, v float64) space.Vec { return p.Origin.Add(p.U.Scale(u).Add(p.V.Scale(v))) }

func (p *Panel) normal() space.Vec { return p.U.Cross(p.V).Unit() }

func (p *Panel) longestEdge() float64 {
	if p.Fence {
		return p.U.Norm()
	}
	return max(p.U.Norm(), p.V.Norm(), p.U.Sub(p.V).Norm())
}

func (p *Panel) centre(index int32) Spot {
	if p.Fence {
		return Spot{index, 0.5, 0}
	}
	return Spot{index, 1.0 / 3, 1.0 / 3}
}

// Survey is what is known of the walls and gaps between some panels.
type Survey struct {
	panels    []Panel
	lift      func(Spot) space.Vec
	sags      []float64
	crossings []crossing
}

// NewSurvey sends a ray each way from the centre of every panel, and further rays from the tips
// of the boundary. Each goes on until it meets a panel that faces it.
func NewSurvey(panels []Panel, tips []Ray, lift func(Spot) space.Vec) *Survey {
	s := &Survey{panels: panels, lift: lift, sags: make([]float64, len(panels))}
	for i := range panels {
		spots := [][2]float64{{0.5, 0}, {0.5, 0.5}, {0, 0.5}, {1.0 / 3, 1.0 / 3}}
		if panels[i].Fence {
			spots = [][2]float64{{1.0 / 3, 0}, {0.5, 0}, {2.0 / 3, 0}}
		}
		for _, at := range spots {
			s.sags[i] = max(s.sags[i], lift(Spot{int32(i), at[0], at[1]}).Norm())
		}
	}
	if !slices.ContainsFunc(s.sags, func(sag float64) bool { return sag > 0 }) {
		return s
	}
	t := newTree(panels)
	for i := range panels {
		p := &panels[i]
		for _, direction := range [2]space.Vec{p.normal(), p.normal().Scale(-1)} {
			// Rounding may put the other lip of a crack just behind the start.
			if c, ok := t.first(Ray{p.centre(int32(i)), direction}, -space.Rounding(p.Origin, p.at(1, 0))); ok {
				if c.taper = s.normal(c.From).Cross(s.normal(c.to)).Norm(); c.taper <= maxTaper {
					s.crossings = append(s.crossings, c)
				}
			}
		}
	}
	for _, r := range tips { // these must not stop at the panels that meet at their start
		p := &panels[r.From.Panel]
		if c, ok := t.first(r, 1e-6*p.U.Norm()+10*space.Rounding(p.Origin, p.at(1, 0))); ok {
			s.crossings = append(s.crossings, c)
		}
	}
	return s
}

// normal returns that of the smooth shape over a spot, by differences.
func (s *Survey) normal(at Spot) space.Vec {
	const step = 1e-3
	p, lift := &s.panels[at.Panel], s.lift(at)
	alongU := s.lift(Spot{at.Panel, at.U + step, at.V}).Sub(lift).Scale(1 / step)
	alongV := s.lift(Spot{at.Panel, at.U, at.V + step}).Sub(lift).Scale(1 / step)
	return p.U.Add(alongU).Cross(p.V.Add(alongV)).Unit()
}

// Sag returns the greatest lift of panel i.
func (s *Survey) Sag(i int) float64 { return s.sags[i] }

// least returns, for each curved panel, the least of some length over the crossings that it takes part in.
//
// A wedge has no thickness at its tip, but it keeps its angle φ if the edges on its radius of
// curvature R are short beside φR. So it counts as φ²R/2 thick at least, the height of a cap
// with that angle, and as thick as it gets within half a panel.
func (s *Survey) least(length func(*crossing) float64) []float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, len(s.panels))
	for k := range s.crossings {
		c := &s.crossings[k]
		d, reach := length(c), max(s.panels[c.From.Panel].longestEdge(), s.panels[c.to.Panel].longestEdge())/2
		for _, i := range [2]int32{c.From.Panel, c.to.Panel} {
			if chord := s.panels[i].longestEdge(); s.sags[i] > 0 {
				radius := chord * chord / (8 * s.sags[i])
				least[i] = min(least[i], max(d, c.taper*c.taper*radius/2, c.taper*reach))
			}
		}
	}
	return least
}

// smoothDistance returns the length of a crossing between the smooth shapes.
func (s *Survey) smoothDistance(c *crossing) float64 {
	return c.distance + s.lift(c.to).Sub(s.lift(c.From)).Dot(c.Direction)
}

// isContact reports whether the two shapes of a crossing bulge towards each other, or one
// towards a plane, without meeting. The gap is then narrowest at about one point, as in the panels.
func (s *Survey) isContact(c *crossing) bool {
	return s.lift(c.From).Dot(c.Direction) >= 0 && s.lift(c.to).Dot(c.Direction) <= 0 && s.smoothDistance(c) > 0
}

// lopsidedness returns the greatest difference between the lifts at the thirds of an edge of
// panel i. It is small if the panels sample a smooth shape, and half the sag next to a lone fold.
func (s *Survey) lopsidedness(i int32) (most float64) {
	const a, b = 1.0 / 3, 2.0 / 3
	thirds := [][2]Spot{{{i, a, 0}, {i, b, 0}}, {{i, a, b}, {i, b, a}}, {{i, 0, a}, {i, 0, b}}}
	if s.panels[i].Fence {
		thirds = thirds[:1]
	}
	for _, pair := range thirds {
		most = max(most, s.lift(pair[0]).Sub(s.lift(pair[1])).Norm())
	}
	return most
}

// Thickness returns, for each curved panel, the least distance from its part of the smooth shape to
// a part that faces it, and at least a quarter of its sag. It is infinite for the other panels.
func (s *Survey) Thickness() []float64 {
	thickness := s.least(s.smoothDistance)
	for i, sag := range s.sags {
		thickness[i] = max(thickness[i], sag/4)
	}
	return thickness
}

// Faceted lists the panels that must stay flat, because their sag is more than a share of the
// distance across a wall, or because it is less but in doubt. The two sides of a wall must move
// together or not at all, so a panel that faces or adjoins such a one stays flat too, unless its
// sag hardly counts.
func (s *Survey) Faceted(share float64, adjoining [][2]int32) (faceted []int32) {
	const negligible, doubtful = 0.1, 0.05 // a sag and a lopsidedness, as shares of the distance
	distance := s.least(func(c *crossing) float64 { return c.distance })
	acrossWall := s.least(func(c *crossing) float64 {
		if s.isContact(c) {
			return math.Inf(1)
		}
		return c.distance
	})
	listed := make([]bool, len(s.panels))
	for i, sag := range s.sags {
		if sag > share*acrossWall[i] || sag > negligible*distance[i] && s.lopsidedness(int32(i)) > doubtful*distance[i] {
			listed[i], faceted = true, append(faceted, int32(i))
		}
	}
	if len(faceted) == 0 {
		return nil
	}
	linked := make([][]int32, len(s.panels))
	link := func(i, j int32) { linked[i], linked[j] = append(linked[i], j), append(linked[j], i) }
	for _, c := range s.crossings {
		link(c.From.Panel, c.to.Panel)
	}
	for _, pair := range adjoining {
		link(pair[0], pair[1])
	}
	for next := 0; next < len(faceted); next++ {
		for _, i := range linked[faceted[next]] {
			if !listed[i] && s.sags[i] > negligible*distance[i] {
				listed[i], faceted = true, append(faceted, i)
			}
		}
	}
	return faceted
}
