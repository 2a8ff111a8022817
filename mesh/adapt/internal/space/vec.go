// Package space holds the vectors and symmetric matrices of three dimensions.
package space

import (
	"math"

	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/internal/r3"
)

// Vec is a point or a vector.
type Vec = r3.Vec

// Vertex returns the position of a vertex of m.
func Vertex(m *mesh.Mesh, v int32) Vec {
	p := m.Vertex(int(v))
	return Vec{X: p[0], Y: p[1], Z: p[2]}
}

// Normal returns the normal of a triangle by the right-hand rule, as long as twice its area.
func Normal(a, b, c Vec) Vec { return b.Sub(a).Cross(c.Sub(a)) }

// Rounding bounds how far a few operations in floating point may have put some points from
// their true places. It grows with their distance from the origin.
func Rounding(points ...Vec) float64 {
	largest := 0.0
	for _, p := range points {
		largest = max(largest, math.Abs(p.X), math.Abs(p.Y), math.Abs(p.Z))
	}
	return 2e-15 * largest
}
