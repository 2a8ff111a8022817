package adapt

import (
	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
)

func pointOf(coords []float64, v int32) space.Vec {
	return space.Vec{X: coords[3*v], Y: coords[3*v+1], Z: coords[3*v+2]}
}

func setPoint(coords []float64, v int32, p space.Vec) {
	coords[3*v], coords[3*v+1], coords[3*v+2] = p.X, p.Y, p.Z
}

// isSquashed reports whether cell k of a mesh in space would keep under a tenth of its measure at new coordinates.
func isSquashed(m *mesh.Mesh, k int, coords []float64) bool {
	c, old := m.Cell(k), m.Data().Coords
	normal := func(xyz []float64) space.Vec {
		return space.Normal(pointOf(xyz, c[0]), pointOf(xyz, c[1]), pointOf(xyz, c[2]))
	}
	if m.Dim() == 2 {
		return !(normal(coords).Dot(normal(old).Unit())/2 > m.CellMeasure(k)/10)
	}
	return !(normal(coords).Dot(pointOf(coords, c[3]).Sub(pointOf(coords, c[0])))/6 > m.CellMeasure(k)/10)
}

// moveUnlessSquashed moves the vertices of a mesh in space to new coordinates, which it
// overwrites. Some vertices stay, and so do those of the cells that would be squashed.
func moveUnlessSquashed(m *mesh.Mesh, coords []float64, stay []int32) (*mesh.Mesh, error) {
	for {
		for _, v := range stay {
			setPoint(coords, v, space.Vertex(m, v))
		}
		stay = nil
		for k := range m.NumCells() {
			if !isSquashed(m, k, coords) {
				continue
			}
			for _, v := range m.Cell(k) {
				if pointOf(coords, v) != space.Vertex(m, v) {
					stay = append(stay, v)
				}
			}
		}
		if len(stay) == 0 {
			return m.Move(3, coords)
		}
	}
}
