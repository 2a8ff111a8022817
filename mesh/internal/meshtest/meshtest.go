// Package meshtest holds the checks that the tests of the meshers share.
package meshtest

import (
	"math"
	"testing"

	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/internal/tri"
)

// Valid fails the test unless m is conforming, has a facet on every boundary side
// and, if area is not 0, has that area.
func Valid(t testing.TB, m *mesh.Mesh, area float64) {
	t.Helper()
	if err := m.CheckConforming(); err != nil {
		t.Fatal(err)
	}
	if closed, err := m.CloseBoundary(0); err != nil || closed != m {
		t.Fatal("a boundary side is not a facet")
	}
	if area != 0 && !(math.Abs(m.Measure()-area) <= 1e-11*area) {
		t.Fatalf("area %.16g, want %.16g", m.Measure(), area)
	}
}

// Quality returns the worst and the mean quality of the triangles.
func Quality(m *mesh.Mesh) (worst, mean float64) {
	worst = 1
	for k := range m.NumCells() {
		var p [3]tri.Vec
		for i, v := range m.Cell(k) {
			x := m.Vertex(int(v))
			p[i] = tri.Vec{X: x[0], Y: x[1]}
		}
		q := tri.Quality(p[0], p[1], p[2])
		worst, mean = min(worst, q), mean+q/float64(m.NumCells())
	}
	return worst, mean
}

// Lengths returns the length of the facets of each label.
func Lengths(m *mesh.Mesh) map[int]float64 {
	lengths := map[int]float64{}
	for f := range m.NumFacets() {
		lengths[m.FacetLabel(f)] += m.FacetMeasure(f)
	}
	return lengths
}

// Areas returns the area of each region.
func Areas(m *mesh.Mesh) map[int]float64 {
	areas := map[int]float64{}
	for k := range m.NumCells() {
		areas[m.Region(k)] += m.CellMeasure(k)
	}
	return areas
}

// Circle returns the n+1 points of a closed regular polygon, clockwise if n < 0.
func Circle(x, y, radius float64, n int) (points [][2]float64) {
	for i := range max(n, -n) + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		points = append(points, [2]float64{x + radius*cos, y + radius*sin})
	}
	return points
}
