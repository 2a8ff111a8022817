package skin

import (
	"math"
	"slices"

	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
)

// Curve is a chain of cubic arcs from corner to corner. Its parameter is the length
// along the polygon of their ends.
type Curve struct {
	Label    int32
	Labelled bool // its edges are facets of a mesh of triangles

	crease bool // one surface folds along it, whatever others join it there
	points []space.Vec
	params []float64
	bends  [][2]space.Vec
	widths []float64 // of the narrowest band beside each arc
}

// bend returns how the derivative at the start of an arc differs from its chord, for an
// arc that leaves along a unit tangent and follows a circle closely.
func bend(from, to, tangent space.Vec) space.Vec {
	chord, along := to.Sub(from), heading(from, to)
	if parallel(along, direction{tangent, along.doubt}) || along.Dot(tangent) <= 0 {
		return space.Vec{}
	}
	return tangent.Scale(2 * chord.Norm() / (1 + along.Dot(tangent))).Sub(chord)
}

func (c *Curve) arc(param float64) (i int, t float64) {
	i, _ = slices.BinarySearch(c.params, param)
	i = min(max(i-1, 0), len(c.params)-2)
	return i, (param - c.params[i]) / (c.params[i+1] - c.params[i])
}

// At returns the point of a parameter.
func (c *Curve) At(param float64) space.Vec {
	i, t := c.arc(param)
	return c.points[i].Toward(c.points[i+1], t).Add(c.bends[i][0].Scale(t * (1 - t) * (1 - t)).Add(c.bends[i][1].Scale(t * t * (1 - t))))
}

// Curvature returns the mean curvature of the arc that holds a parameter.
func (c *Curve) Curvature(param float64) float64 {
	i, _ := c.arc(param)
	chord := c.points[i+1].Sub(c.points[i])
	return (c.bends[i][0].Across(chord.Unit()).Norm() + c.bends[i][1].Across(chord.Unit()).Norm()) / chord.Dot(chord)
}

// sag returns the distance from the middle of an arc to its chord.
func (c *Curve) sag(arc int) float64 {
	return c.bends[arc][0].Add(c.bends[arc][1]).Across(c.points[arc+1].Sub(c.points[arc]).Unit()).Norm() / 8
}

// Width returns that of the narrowest band of a surface that the curve bounds between two
// parameters, or infinity. A band counts as far as the curve bends within it.
func (c *Curve) Width(from, to float64) float64 {
	first, _ := c.arc(min(from, to))
	last, _ := c.arc(max(from, to))
	return slices.Min(c.widths[first : last+1])
}

// Stray returns the distance from the curve to its chord between two parameters, as a share of their Width.
func (c *Curve) Stray(from, to float64) (most float64) {
	start, width := c.At(from), c.Width(from, to)
	along := c.At(to).Sub(start).Unit()
	for _, t := range [3]float64{0.25, 0.5, 0.75} {
		most = max(most, c.At(from+t*(to-from)).Sub(start).Across(along).Norm()/width)
	}
	return most
}

// network lists the ridges at each vertex.
type network struct {
	*finder
	at [][]*seam
}

func (s *seam) other(v int32) int32 { return s.ends[0] + s.ends[1] - v }

// beyond returns the ridge that follows s at a vertex that has two.
func (n network) beyond(s *seam, v int32) *seam {
	if n.at[v][0] == s {
		return n.at[v][1]
	}
	return n.at[v][0]
}

// turn returns the directions in and out of a vertex that has two ridges.
func (n network) turn(v int32) (in, out direction) {
	p := n.point(v)
	return heading(n.point(n.at[v][0].other(v)), p), heading(p, n.point(n.at[v][1].other(v)))
}

func (n network) isStraight(v int32) bool { return len(n.at[v]) == 2 && parallel(n.turn(v)) }

// isCorner reports whether the ridges at v branch, end, change label, turn sharply, or
// join two straight runs.
func (n network) isCorner(v int32) bool {
	if len(n.at[v]) != 2 {
		return len(n.at[v]) > 0
	}
	a, b := n.at[v][0], n.at[v][1]
	return a.labelled != b.labelled || a.label != b.label || len(a.wedges) != len(b.wedges) || n.folds(n.turn(v)) ||
		!n.isStraight(v) && n.isStraight(a.other(v)) && n.isStraight(b.other(v))
}

func (f *finder) traceCurves() {
	n := network{f, make([][]*seam, len(f.corner))}
	for i := range f.seams {
		if s := &f.seams[i]; s.ridge {
			n.at[s.ends[0]], n.at[s.ends[1]] = append(n.at[s.ends[0]], s), append(n.at[s.ends[1]], s)
		}
	}
	for _, v := range f.pinned {
		f.corner[v] = true
	}
	for v := range f.corner {
		f.corner[v] = f.corner[v] || n.isCorner(int32(v))
	}
	for i := range f.seams {
		first := &f.seams[i]
		if !first.ridge || first.traced {
			continue
		}
		s, v := first, first.ends[0]
		for !f.corner[v] {
			if s = n.beyond(s, v); s == first {
				v = first.ends[0]
				break
			}
			v = s.other(v)
		}
		loop := !f.corner[v]
		f.corner[v] = true
		vertices, seams := []int32{v}, []*seam(nil)
		for {
			v, s.traced = s.other(v), true
			vertices, seams = append(vertices, v), append(seams, s)
			if f.corner[v] {
				break
			}
			s = n.beyond(s, v)
		}
		f.addCurve(vertices, seams, loop)
	}
}

// addCurve joins vertices by arcs, which the triangles along them then follow.
func (f *finder) addCurve(vertices []int32, seams []*seam, smoothLoop bool) {
	c := Curve{Label: seams[0].label, Labelled: seams[0].labelled, params: []float64{0}}
	c.crease = f.creases == nil && seams[0].sharp && len(seams[0].wedges) == 2 || f.creases[EdgeOf(vertices[0], vertices[1])]
	for _, v := range vertices {
		c.points = append(c.points, f.point(v))
	}
	tangents := tangentsOf(c.points, smoothLoop)
	for i, s := range seams {
		chord := c.points[i+1].Sub(c.points[i])
		var bends [2]space.Vec
		for end, sign := range [2]float64{1, -1} {
			t := tangents[i+end].Scale(sign)
			if !s.sharp { // a curve drawn on a smooth surface is tangent to it
				t = t.Across(f.smooth[f.wedgeAt(s.wedges[0], vertices[i+end])]).Unit()
			}
			if len(seams) == 1 && len(s.wedges) == 3 { // two points alone give no curve
				t = f.junctionTangent(s, vertices[end], t)
			}
			bends[end] = bend(c.points[i+end], c.points[i+1-end], t)
		}
		for _, w := range s.wedges {
			f.triangles[w/3].bends[w%3] = bends
			if f.vertex(w) != vertices[i] {
				f.triangles[w/3].bends[w%3] = [2]space.Vec{bends[1], bends[0]}
			}
		}
		c.bends, c.params = append(c.bends, bends), append(c.params, c.params[i]+chord.Norm())
		c.widths, s.curve, s.arc = append(c.widths, math.Inf(1)), len(f.Curves), i
		f.SetRidge(vertices[i], vertices[i+1], int32(len(f.Curves)), c.params[i], c.params[i+1])
	}
	f.Curves = append(f.Curves, c)
}

// junctionTangent returns the tangent at v of the line in which an inner surface meets a
// boundary that curves smoothly across s. If there is none near the direction along, it returns that.
func (f *finder) junctionTangent(s *seam, v int32, along space.Vec) space.Vec {
	outer := f.curvedAcross(s)
	if outer == nil {
		return along
	}
	inner := s.wedges[0] ^ s.wedges[1] ^ s.wedges[2] ^ outer[0] ^ outer[1]
	tangent := f.smooth[f.wedgeAt(outer[0], v)].Cross(f.smooth[f.wedgeAt(inner, v)]).Unit()
	if math.Abs(tangent.Dot(along)) < math.Cos(f.Angle) {
		return along
	}
	return tangent.Scale(math.Copysign(1, tangent.Dot(along)))
}

// wedgeAt returns the wedge at the end v of the edge w.
func (f *finder) wedgeAt(w, v int32) int32 {
	if f.vertex(w) == v {
		return w
	}
	return nextWedge(w)
}

// tangentsOf returns the tangents of the circles through each three points, except next
// to a straight run, which stays straight.
func tangentsOf(points []space.Vec, smoothLoop bool) []space.Vec {
	n := len(points) - 1
	chord := func(i int) space.Vec { i = (i + 2*n) % n; return points[i+1].Sub(points[i]) }
	inner := func(i int) bool { return smoothLoop || 0 < i && i < n }
	along := func(i int) direction { i = (i + 2*n) % n; return heading(points[i], points[i+1]) }
	flat := func(i int) bool { return inner(i) && parallel(along(i-1), along(i)) }
	tangents := make([]space.Vec, n+1)
	for i := range tangents {
		switch before, after := chord(i-1), chord(i); {
		case !inner(i) || flat(i-1):
			tangents[i] = before.Unit()
		case flat(i + 1):
			tangents[i] = after.Unit()
		default:
			tangents[i] = before.Unit().Scale(after.Norm()).Add(after.Unit().Scale(before.Norm())).Unit()
		}
	}
	if !smoothLoop {
		mirror := func(t, axis space.Vec) space.Vec { return axis.Scale(2 * t.Dot(axis)).Sub(t) }
		tangents[0] = mirror(tangents[1], chord(0).Unit())
		tangents[n] = mirror(tangents[n-1], chord(n-1).Unit())
	}
	return tangents
}
