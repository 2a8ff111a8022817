package skin

import (
	"math"

	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
	"github.com/ritzfem/ritz/mesh/internal/sets"
)

// straight is the sine of an angle that is too small to count, even near the origin.
const straight = 1e-8

// direction is a unit vector, and the angle by which rounded coordinates may have turned it.
type direction struct {
	space.Vec
	doubt float64
}

// doubt returns that of a direction which rests on some points, a distance apart.
func doubt(distance float64, points ...space.Vec) float64 {
	return straight/2 + min(1e-3, space.Rounding(points...)/distance)
}

func heading(from, to space.Vec) direction {
	chord := to.Sub(from)
	return direction{chord.Unit(), doubt(chord.Norm(), from, to)}
}

func parallel(a, b direction) bool { return a.Sub(b.Vec).Norm() <= a.doubt+b.doubt }

// class is what all the faces of a patch share.
type class struct {
	label, behind, ahead int32
	labelled, outer      bool
}

// seam is an edge of the surfaces. A wedge, 3·face + i, names both vertex i of a face
// and the edge from there to the next vertex.
type seam struct {
	ends       [2]int32 // directed as its facet is, if it is one
	wedges     []int32
	ridge      bool
	sharp      bool // normals differ across it
	labelled   bool
	label      int32
	traced     bool
	curve, arc int // of a ridge
}

// finder holds the work of [Find].
type finder struct {
	Skin
	mesh    *mesh.Mesh
	creases map[Edge]bool
	classes []class
	normals []direction // of the faces
	seams   []seam
	seamOf  map[Edge]int32
	smooth  []space.Vec // at each wedge, the normal of the shape; zero at the tip of a cone
	corner  []bool
	faceted []bool  // the faces that stay flat for the sake of a thin wall
	pinned  []int32 // the vertices that are corners for the sake of a narrow band
}

// Find reconstructs the surfaces of m. A ridge is where they branch, end, change label
// or region, fold by more than an angle in radians, or leave a plane face.
// Where a smooth surface would be far from the faces for the thickness of a wall or the
// width of a gap, they stay flat, and each fold is a ridge. So are the creases, if m
// comes from a mesh whose [Skin.Creases] are known; the result then hands on those alone.
func Find(m *mesh.Mesh, angle float64, creases map[Edge]bool) *Skin {
	const maxPasses = 4 // new ridges change the shape next to them, but ever less
	f := finder{Skin: Skin{Shape: &Shape{Angle: angle}}, mesh: m, creases: creases}
	f.collectFaces()
	f.faceted = make([]bool, len(f.Faces))
	for range maxPasses {
		f.Patches, f.Curves, f.Ridges, f.seams, f.corner = nil, nil, map[Edge]Ridge{}, nil, make([]bool, m.NumVertices())
		f.collectSeams()
		f.findPatches(f.findPlanes())
		f.findNormals()
		f.bendTriangles()
		f.traceCurves()
		if !f.measureWalls() {
			break
		}
	}
	for v, is := range f.corner {
		if is {
			f.Corners = append(f.Corners, int32(v))
		}
	}
	found := f.Skin
	return &found
}

func nextWedge(w int32) int32 { return w - w%3 + (w+1)%3 }

func (f *finder) vertex(wedge int32) int32 { return f.Faces[wedge/3].V[wedge%3] }
func (f *finder) point(v int32) space.Vec  { return space.Vertex(f.mesh, v) }

func (f *finder) addFace(v [3]int32, c class) {
	f.Faces, f.classes = append(f.Faces, Face{V: v, Near: int32(len(f.Faces))}), append(f.classes, c)
	p, q, r := f.point(v[0]), f.point(v[1]), f.point(v[2])
	normal := space.Normal(p, q, r)
	height := normal.Norm() / max(q.Sub(p).Norm(), r.Sub(q).Norm(), p.Sub(r).Norm())
	f.normals = append(f.normals, direction{normal.Unit(), doubt(height, p, q, r)})
}

func (f *finder) collectFaces() {
	m := f.mesh
	if m.Dim() == 2 {
		for k := range m.NumCells() {
			f.addFace([3]int32(m.Cell(k)), class{label: int32(m.Region(k)), labelled: true})
		}
		return
	}
	adj, taken := m.Adjacency(), make([]bool, 4*m.NumCells())
	add := func(side int, c class) {
		cell, local := m.Cell(side/4), mesh.SideVertices(3, side%4)
		taken[side], c.behind, c.outer = true, int32(m.Region(side/4)), adj[side] < 0
		if !c.outer {
			taken[adj[side]], c.ahead = true, int32(m.Region(int(adj[side]/4)))
		}
		f.addFace([3]int32{cell[local[0]], cell[local[1]], cell[local[2]]}, c)
	}
	for i := range m.NumFacets() {
		if k, side := m.FacetCell(i); !taken[4*k+side] {
			add(4*k+side, class{label: int32(m.FacetLabel(i)), labelled: true})
		}
	}
	for side, other := range adj {
		if !taken[side] && (other < 0 || m.Region(side/4) < m.Region(int(other/4))) {
			add(side, class{})
		}
	}
}

func (f *finder) collectSeams() {
	f.seamOf = make(map[Edge]int32, 3*len(f.Faces)/2)
	for w := range int32(3 * len(f.Faces)) {
		a, b := f.vertex(w), f.vertex(nextWedge(w))
		i, ok := f.seamOf[EdgeOf(a, b)]
		if !ok {
			i = int32(len(f.seams))
			f.seamOf[EdgeOf(a, b)], f.seams = i, append(f.seams, seam{ends: [2]int32{a, b}})
		}
		f.seams[i].wedges = append(f.seams[i].wedges, w)
	}
	for i := 0; f.mesh.Dim() == 2 && i < f.mesh.NumFacets(); i++ {
		ends := [2]int32(f.mesh.Facet(i))
		if s := &f.seams[f.seamOf[EdgeOf(ends[0], ends[1])]]; !s.labelled {
			s.ends, s.labelled, s.label = ends, true, int32(f.mesh.FacetLabel(i))
		}
	}
	for i := range f.seams {
		s := &f.seams[i]
		w := s.wedges
		s.sharp = len(w) != 2 || f.vertex(w[0]) == f.vertex(w[1]) || f.folds(f.normals[w[0]/3], f.normals[w[1]/3])
		if !s.sharp && (f.faceted[w[0]/3] || f.faceted[w[1]/3]) {
			s.sharp = !parallel(f.normals[w[0]/3], f.normals[w[1]/3])
		}
		s.sharp = s.sharp || f.creases[EdgeOf(s.ends[0], s.ends[1])]
		s.ridge = s.sharp || s.labelled || f.classes[w[0]/3] != f.classes[w[1]/3]
	}
}

// folds reports whether two directions differ by more than the ridge angle.
func (f *finder) folds(a, b direction) bool {
	return !parallel(a, b) && a.Dot(b.Vec) < math.Cos(f.Angle)
}

// findPlanes tells which faces belong to plane faces, and puts ridges round those. A
// plane face is a set of coplanar triangles that has an inner vertex or is all fenced
// by ridges; the strips of an extruded curve are neither.
func (f *finder) findPlanes() []bool {
	parts := sets.New(len(f.Faces))
	for _, s := range f.seams {
		if !s.ridge && parallel(f.normals[s.wedges[0]/3], f.normals[s.wedges[1]/3]) {
			parts.Join(s.wedges[0]/3, s.wedges[1]/3)
		}
	}
	between := func(s *seam) bool { return s.ridge || parts.Root(s.wedges[0]/3) != parts.Root(s.wedges[1]/3) }
	onRim, unfenced := make([]bool, len(f.corner)), make([]bool, len(f.Faces))
	for i := range f.seams {
		if s := &f.seams[i]; between(s) {
			onRim[s.ends[0]], onRim[s.ends[1]] = true, true
			if !s.ridge {
				unfenced[parts.Root(s.wedges[0]/3)], unfenced[parts.Root(s.wedges[1]/3)] = true, true
			}
			for _, w := range f.curvedAcross(s) {
				unfenced[parts.Root(w/3)] = true
			}
		}
	}
	plane := make([]bool, len(f.Faces))
	for k, face := range f.Faces {
		if root := parts.Root(int32(k)); !unfenced[root] || !onRim[face.V[0]] || !onRim[face.V[1]] || !onRim[face.V[2]] {
			plane[root] = true
		}
	}
	for k := range plane {
		plane[k] = plane[parts.Root(int32(k))]
	}
	for i := range f.seams {
		if s := &f.seams[i]; !s.sharp && between(s) && (plane[s.wedges[0]/3] || plane[s.wedges[1]/3]) {
			s.ridge, s.sharp = true, true
		}
	}
	return plane
}

// curvedAcross returns the wedges of the two outer faces on a seam, if the boundary is known to curve
// smoothly there: the creases are given, and the gentle fold between the faces is not one.
func (f *finder) curvedAcross(s *seam) (outer []int32) {
	if f.creases == nil || f.creases[EdgeOf(s.ends[0], s.ends[1])] {
		return nil
	}
	for _, w := range s.wedges {
		if k := w / 3; (f.classes[k].outer || f.mesh.Dim() == 2) && !f.faceted[k] {
			outer = append(outer, w)
		}
	}
	if len(outer) != 2 {
		return nil
	}
	if a, b := f.normals[outer[0]/3], f.normals[outer[1]/3]; parallel(a, b) || f.folds(a, b) {
		return nil
	}
	return outer
}

func (f *finder) findPatches(plane []bool) {
	parts := sets.New(len(f.Faces))
	for _, s := range f.seams {
		if !s.ridge {
			parts.Join(s.wedges[0]/3, s.wedges[1]/3)
		}
	}
	for k, c := range f.classes {
		if root := parts.Root(int32(k)); int(root) < k {
			f.Faces[k].Patch = f.Faces[root].Patch
			continue
		}
		f.Faces[k].Patch = int32(len(f.Patches))
		f.Patches = append(f.Patches, Patch{c.label, c.labelled, c.outer, plane[k], f.normals[k].Vec})
	}
}

// findNormals averages the normals round each vertex between sharp edges, with the
// weights of Max (1999), which are exact on a sphere. The tips of cones and the
// vertices where surfaces only touch are corners.
func (f *finder) findNormals() {
	n := int32(3 * len(f.Faces))
	sectors, fans := sets.New(int(n)), sets.New(int(n))
	for _, s := range f.seams {
		if outer := f.curvedAcross(&s); len(s.wedges) > 2 && outer != nil {
			for _, v := range s.ends {
				sectors.Join(f.wedgeAt(outer[0], v), f.wedgeAt(outer[1], v))
			}
		}
		first := s.wedges[0]
		for _, w := range s.wedges[1:] {
			a, b := nextWedge(w), w
			if f.vertex(w) == f.vertex(first) {
				a, b = b, a
			}
			fans.Join(first, a)
			fans.Join(nextWedge(first), b)
			if !s.sharp {
				sectors.Join(first, a)
				sectors.Join(nextWedge(first), b)
			}
		}
	}
	sums, seen := make([]space.Vec, n), make([]bool, len(f.corner))
	for w := range n {
		v, root := f.vertex(w), sectors.Root(w)
		a, b := f.point(f.vertex(nextWedge(w))).Sub(f.point(v)), f.point(f.vertex(nextWedge(nextWedge(w)))).Sub(f.point(v))
		sums[root] = sums[root].Add(a.Cross(b).Scale(1 / (a.Dot(a) * b.Dot(b))))
		if fans.Root(w) == w {
			f.corner[v], seen[v] = seen[v], true
		}
	}
	for w := range n {
		if root := sectors.Root(w); f.folds(direction{sums[root].Unit(), f.normals[w/3].doubt}, f.normals[w/3]) {
			sums[root], f.corner[f.vertex(w)] = space.Vec{}, true
		}
	}
	f.smooth = make([]space.Vec, n)
	for w := range n {
		f.smooth[w] = sums[sectors.Root(w)].Unit()
	}
}
