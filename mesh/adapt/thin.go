package adapt

import (
	"math"
	"slices"

	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
	"github.com/ritzfem/ritz/mesh/adapt/internal/walls"
	"github.com/ritzfem/ritz/mesh/internal/tri"
)

// Shares of the thickness of a wall or of the width of a gap, in the plane.
const (
	// maxSag is how far a smooth curve may be from the first mesh.
	maxSag = 0.45
	// maxStray is how far a new edge may be from the smooth curve.
	maxStray = 0.02
)

func inSpace(v tri.Vec) space.Vec { return space.Vec{X: v.X, Y: v.Y} }

// arcOf names an arc of a curve.
type arcOf struct {
	*curve
	index int
}

// outline is the arcs of fresh curves, and the walls between them.
type outline struct {
	arcs   []arcOf
	survey *walls.Survey
}

func newOutline(curves []curve) outline {
	var o outline
	var panels []walls.Panel
	var tips []walls.Ray
	tipAt := map[int32]int{}
	for i := range curves {
		c := &curves[i]
		first, last := len(panels), len(panels)+len(c.vertices)-2
		for j, p := range c.shape.points[1:] {
			chord := p.Sub(c.shape.points[j])
			o.arcs = append(o.arcs, arcOf{c, j})
			panels = append(panels, walls.Panel{Origin: inSpace(c.shape.points[j]), U: inSpace(chord), V: space.Vec{Z: chord.Norm()}, Fence: true})
		}
		for end, k := range [2]int{first, last} {
			v := c.vertices[end*(len(c.vertices)-1)]
			if _, ok := tipAt[v]; !ok {
				tipAt[v], tips = len(tips), append(tips, walls.Ray{From: walls.Spot{Panel: int32(k), U: float64(end)}})
			}
			tip := &tips[tipAt[v]]
			tip.Direction = tip.Direction.Add(panels[k].U.Unit().Scale(float64(2*end - 1)))
		}
	}
	tips = slices.DeleteFunc(tips, func(r walls.Ray) bool { return r.Direction.Norm() < 0.5 }) // too blunt
	for i := range tips {
		tips[i].Direction = tips[i].Direction.Unit()
	}
	o.survey = walls.NewSurvey(panels, tips, func(s walls.Spot) space.Vec {
		a := o.arcs[s.Panel]
		return inSpace(a.shape.lift(a.index, s.U))
	})
	return o
}

// facetEnds returns the ends of the edges that must stay straight, because the smooth curve is too
// far from them for a wall or a gap beside them.
func (o outline) facetEnds() (vertices []int32) {
	var adjoining [][2]int32
	for i, a := range o.arcs {
		if a.index > 0 {
			adjoining = append(adjoining, [2]int32{int32(i - 1), int32(i)})
		}
	}
	for _, i := range o.survey.Faceted(maxSag, adjoining) {
		a := o.arcs[i]
		vertices = append(vertices, a.vertices[a.index:a.index+2]...)
	}
	return vertices
}

// boundEdges gives each arc the longest edge that keeps the thickness beside it.
func (o outline) boundEdges() {
	for i, thickness := range o.survey.Thickness() {
		s, j := o.arcs[i].shape, o.arcs[i].index
		// A chord of length h is h²κ/8 from its arc.
		s.longest = append(s.longest, math.Sqrt(8*maxStray*thickness/s.curvature((s.params[j]+s.params[j+1])/2)))
	}
}
