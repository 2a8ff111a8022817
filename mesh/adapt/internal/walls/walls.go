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

// Crossing is a ray that has met a panel that faces it.
type Crossing struct {
	Ray
	To       Spot
	Distance float64
}

// facing is the least cosine between a ray and the normal of a panel that faces it, about 37°.
// The two sides of a blunter wedge are a corner, not a wall.
const facing = 0.8

func (p *Panel) at(u, v float64) space.Vec { return p.Origin.Add(p.U.Scale(u).Add(p.V.Scale(v))) }

func (p *Panel) normal() space.Vec { return p.U.Cross(p.V).Unit() }

func (p *Panel) centre(index int32) Spot {
	if p.Fence {
		return Spot{index, 0.5, 0}
	}
	return Spot{index, 1.0 / 3, 1.0 / 3}
}

// Cross sends a ray each way from the centre of every panel, and then the further rays
// that leave the tips of the boundary. Each goes on until it meets a panel that faces it.
func Cross(panels []Panel, tips []Ray) (crossings []Crossing) {
	t := newTree(panels)
	send := func(r Ray, behind float64) {
		if c, ok := t.first(r, behind); ok {
			crossings = append(crossings, c)
		}
	}
	for i := range panels {
		p := &panels[i]
		// Rounding may put the other lip of a crack just behind the start.
		centre, normal, behind := p.centre(int32(i)), p.normal(), -space.Rounding(p.Origin, p.at(1, 0))
		send(Ray{centre, normal}, behind)
		send(Ray{centre, normal.Scale(-1)}, behind)
	}
	for _, r := range tips { // these must not stop at the panels that meet at their start
		p := &panels[r.From.Panel]
		send(r, 1e-6*p.U.Norm()+10*space.Rounding(p.Origin, p.at(1, 0)))
	}
	return crossings
}

// Thickness returns, for each of n panels, the least distance from its part of the smooth
// shape to a part that faces it, or infinity.
func Thickness(n int, crossings []Crossing, lift func(Spot) space.Vec) []float64 {
	thickness := make([]float64, n)
	for i := range thickness {
		thickness[i] = math.Inf(1)
	}
	for _, c := range crossings {
		d := max(c.Distance/10, c.Distance+lift(c.To).Sub(lift(c.From)).Dot(c.Direction))
		for _, i := range [2]int32{c.From.Panel, c.To.Panel} {
			thickness[i] = min(thickness[i], d)
		}
	}
	return thickness
}

// Faceted tells which panels must stay flat, because their greatest lift, the sag, is more
// than a share of the distance to a panel that faces them. The two sides of a wall must move
// together or not at all, so a panel that faces or adjoins such a one stays flat too,
// unless its sag hardly counts. It returns nil if there is none.
func Faceted(sags []float64, share float64, crossings []Crossing, adjoining [][2]int32) []bool {
	const negligible = 0.1
	distance := Thickness(len(sags), crossings, func(Spot) space.Vec { return space.Vec{} })
	faceted, queue := make([]bool, len(sags)), []int32(nil)
	for i, sag := range sags {
		if sag > share*distance[i] {
			faceted[i], queue = true, append(queue, int32(i))
		}
	}
	if len(queue) == 0 {
		return nil
	}
	linked := make([][]int32, len(sags))
	link := func(i, j int32) { linked[i], linked[j] = append(linked[i], j), append(linked[j], i) }
	for _, c := range crossings {
		link(c.From.Panel, c.To.Panel)
	}
	for _, pair := range adjoining {
		link(pair[0], pair[1])
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, i := range linked[queue[0]] {
			if !faceted[i] && sags[i] > negligible*distance[i] {
				faceted[i], queue = true, append(queue, i)
			}
		}
	}
	return faceted
}
