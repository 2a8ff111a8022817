package adapt

import (
	"errors"
	"math"
	"slices"

	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/internal/tri"
)

// curve is a chain of constrained edges from corner to corner, with one label.
type curve struct {
	shape    *spline
	vertices []int32
	params   []float64 // of the vertices on the shape
	label    int32
	isFacet  bool // if not, it only bounds a region
}

// geometry is what an adapted mesh remembers of the mesh that it first came from,
// so that coarsening a curve does not lose its shape.
type geometry struct {
	curves      []curve
	cornerAngle float64
}

type geometryKey struct{}

func rememberGeometry(m *mesh.Mesh, g geometry) {
	_, _ = mesh.Memo(m, geometryKey{}, func() (geometry, error) { return g, nil })
}

func recallGeometry(m *mesh.Mesh) (geometry, bool) {
	g, err := mesh.Memo(m, geometryKey{}, func() (geometry, error) { return geometry{}, errors.ErrUnsupported })
	return g, err == nil
}

// strand is a constrained edge, directed as its facet is.
type strand struct {
	ends    [2]int32
	label   int32
	isFacet bool
	used    bool
}

// network is the graph of the constrained edges of a mesh.
type network struct {
	points  []tri.Vec
	strands []strand
	at      map[int32][]int // the strands at a vertex
	corner  map[int32]bool
}

// findCurves cuts the constraints of t, a fresh copy of m, into curves. Periodic
// mates are corners together.
// Where a smooth curve would be far from the edges for the thickness of a wall or the
// width of a gap, they stay straight.
func findCurves(m *mesh.Mesh, t *tri.Mesh, opt *Options, mates []matching) geometry {
	const maxPasses = 4 // new corners change the curves next to them, but ever less
	var corners []int32
	for _, v := range opt.Corners {
		corners = append(corners, int32(v))
	}
	for pass := 1; ; pass++ {
		curves := traceCurves(m, t, opt.CornerAngle, corners, mates)
		o := newOutline(curves)
		ends := o.facetEnds()
		if len(ends) == 0 || pass == maxPasses {
			o.boundEdges()
			return geometry{curves, opt.CornerAngle}
		}
		corners = append(corners, ends...)
	}
}

// traceCurves cuts the constraints at the given corners, and at those that it finds.
func traceCurves(m *mesh.Mesh, t *tri.Mesh, degrees float64, corners []int32, mates []matching) (curves []curve) {
	n := network{points: t.Points, at: map[int32][]int{}, corner: map[int32]bool{}}
	for c := range t.Constraints() {
		var s strand
		s.ends[0], s.ends[1] = t.Ends(c)
		if f := int(t.Tag(c)) - 1; f >= 0 {
			s.label, s.isFacet = int32(m.FacetLabel(f)), true
			if m.Facet(f)[0] != s.ends[0] {
				s.ends = [2]int32{s.ends[1], s.ends[0]}
			}
		}
		for _, v := range s.ends {
			n.at[v] = append(n.at[v], len(n.strands))
		}
		n.strands = append(n.strands, s)
	}
	var mark func(v int32)
	mark = func(v int32) {
		if !n.corner[v] {
			n.corner[v] = true
			for _, match := range mates {
				for _, w := range match.mates[v] {
					mark(w)
				}
			}
		}
	}
	for _, s := range n.strands {
		for _, v := range s.ends {
			if n.isCorner(v, degrees) {
				mark(v)
			}
		}
	}
	for _, v := range corners {
		mark(v)
	}
	for _, loops := range []bool{false, true} {
		for i := range n.strands {
			s := &n.strands[i]
			if loops && !s.used && !n.closesAtCorner(i) {
				mark(s.ends[0])
			}
			for _, v := range s.ends {
				if !s.used && n.corner[v] {
					curves = append(curves, n.follow(i, v, loops))
				}
			}
		}
	}
	return curves
}

func (s *strand) other(v int32) int32 { return s.ends[0] + s.ends[1] - v }

// onward returns the strand other than i at a vertex that has two.
func (n *network) onward(i int, v int32) int { return n.at[v][0] + n.at[v][1] - i }

// closesAtCorner reports whether the loop through strand i has been given a corner.
func (n *network) closesAtCorner(i int) bool {
	for j, v := i, n.strands[i].ends[1]; !n.corner[v]; v = n.strands[j].other(v) {
		if j = n.onward(j, v); j == i {
			return false
		}
	}
	return true
}

// turn returns the angle by which a curve turns at v, or π if v has not two strands.
// It is 0 if the rounding of coordinates explains it.
func (n *network) turn(v int32) float64 {
	at := n.at[v]
	if len(at) != 2 {
		return math.Pi
	}
	before, p, after := n.points[n.strands[at[0]].other(v)], n.points[v], n.points[n.strands[at[1]].other(v)]
	in, out := p.Sub(before), after.Sub(p)
	return max(0, math.Abs(math.Atan2(in.Cross(out), in.Dot(out)))-max(doubt(before, p), doubt(p, after)))
}

// isCorner reports whether curves branch, change label or turn sharply at v, or two
// straight runs meet there at any angle.
func (n *network) isCorner(v int32, degrees float64) bool {
	turn := n.turn(v)
	if turn > min(degrees, 120)*math.Pi/180 {
		return true
	}
	s, t := &n.strands[n.at[v][0]], &n.strands[n.at[v][1]]
	return s.label != t.label || s.isFacet != t.isFacet ||
		turn > 1e3*straight && n.turn(s.other(v)) == 0 && n.turn(t.other(v)) == 0
}

// follow returns the curve that leaves corner v along strand i.
func (n *network) follow(i int, v int32, smoothLoop bool) curve {
	first := n.strands[i]
	c := curve{vertices: []int32{v}, label: first.label, isFacet: first.isFacet}
	for {
		n.strands[i].used = true
		v = n.strands[i].other(v)
		c.vertices = append(c.vertices, v)
		if n.corner[v] {
			break
		}
		i = n.onward(i, v)
	}
	if c.vertices[0] != first.ends[0] {
		slices.Reverse(c.vertices)
	}
	points := make([]tri.Vec, len(c.vertices))
	for j, w := range c.vertices {
		points[j] = n.points[w]
	}
	c.shape = newSpline(points, smoothLoop && c.vertices[0] == c.vertices[len(points)-1])
	c.params = c.shape.params
	return c
}
