// Package skin finds the surfaces of a mesh in space, cuts them into smooth patches
// along ridges, and reconstructs the shape that their triangles stand for.
//
// The surfaces of a mesh of tetrahedra are its facets, its boundary and the interfaces
// of its regions. A mesh of triangles is its own surface.
package skin

import "github.com/ritzfem/ritz/mesh/adapt/internal/space"

// Skin ties the surfaces of one mesh to a shape, which may have come from another.
type Skin struct {
	*Shape
	Faces   []Face
	Ridges  map[Edge]Ridge
	Corners []int32
}

// Shape is a piecewise smooth surface. It never changes.
type Shape struct {
	Patches []Patch
	Curves  []Curve
	Angle   float64 // in radians, above which a fold was taken for a ridge

	triangles []triangle
}

// Patch is a smooth part of a surface, with one label and one region on either side.
type Patch struct {
	Label    int32 // of its facets, or its region in a mesh of triangles
	Labelled bool  // if not, it only bounds a region
	Outer    bool  // it bounds a volume, and its normals point outwards
	Flat     bool
	Normal   space.Vec // if it is flat
}

// Face is a triangle of a surface.
type Face struct {
	V     [3]int32
	Patch int32
	Near  int32 // a triangle of the shape in the same patch, from which searches start
}

// Edge is a pair of vertices, the lower first.
type Edge [2]int32

// EdgeOf returns the edge between a and b.
func EdgeOf(a, b int32) Edge { return Edge{min(a, b), max(a, b)} }

// Ridge is an edge on a curve.
type Ridge struct {
	Curve  int32
	Params [2]float64 // of the two ends
}

// RidgeFrom returns the ridge from a to b, with the parameter of a first.
func (s *Skin) RidgeFrom(a, b int32) (Ridge, bool) {
	r, ok := s.Ridges[EdgeOf(a, b)]
	if a > b {
		r.Params[0], r.Params[1] = r.Params[1], r.Params[0]
	}
	return r, ok
}

// Creases returns the ridges along which a surface folds. They outlast a change of its labels and regions.
func (s *Skin) Creases() map[Edge]bool {
	creases := map[Edge]bool{}
	for e, r := range s.Ridges {
		if s.Curves[r.Curve].crease {
			creases[e] = true
		}
	}
	return creases
}

// SetRidge makes the edge from a to b a ridge of a curve, between two parameters.
func (s *Skin) SetRidge(a, b, curve int32, from, to float64) {
	if a > b {
		from, to = to, from
	}
	s.Ridges[EdgeOf(a, b)] = Ridge{curve, [2]float64{from, to}}
}
