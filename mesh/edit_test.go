package mesh_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/ritzfem/ritz/mesh"
)

func mapped(m *mesh.Mesh, f func(x, y float64) (float64, float64)) (*mesh.Mesh, error) {
	var coords []float64
	for v := range m.NumVertices() {
		x, y := f(m.Vertex(v)[0], m.Vertex(v)[1])
		coords = append(coords, x, y)
	}
	return m.Move(2, coords)
}

func expect(t *testing.T, m *mesh.Mesh, vertices, cells, facets int, measure float64) {
	t.Helper()
	if m.NumVertices() != vertices || m.NumCells() != cells || m.NumFacets() != facets || !(math.Abs(m.Measure()-measure) <= 1e-14) {
		t.Errorf("%d vertices, %d cells, %d facets, measure %g", m.NumVertices(), m.NumCells(), m.NumFacets(), m.Measure())
	}
	if err := m.CheckConforming(); err != nil {
		t.Error(err)
	}
	if must(m.CloseBoundary(0)) != m {
		t.Error("the boundary lacks facets")
	}
}

func TestMove(t *testing.T) {
	mirror := must(mapped(square(2, 2), func(x, y float64) (float64, float64) { return -2 * x, y }))
	expect(t, mirror, 9, 8, 8, 2)
	_, err := mapped(square(2, 2), func(x, y float64) (float64, float64) { return 1.1*x - 2*x*y, y })
	if !errors.Is(err, mesh.ErrInverted) {
		t.Errorf("a partial flip gave %v", err)
	}
}

func TestTruncAndSubdivide(t *testing.T) {
	m := square(3, 2)
	sub, parents, err := m.Trunc(func(k int) bool { return m.Barycentre(k)[0] > 1./3 }, 9)
	expect(t, must(sub, err), 9, 8, 8, 2./3)
	if !slices.Equal(parents, []int32{2, 3, 4, 5, 8, 9, 10, 11}) {
		t.Errorf("parents %v", parents)
	}
	expect(t, must(m.Subdivide(3)), 70, 108, 30, 1)
	curve := must(mesh.New(mesh.Data{Dim: 1, SpaceDim: 2, Coords: []float64{0, 0, 3, 4}, Cells: []int32{1, 0}, Facets: []int32{0, 1}}))
	expect(t, must(curve.Subdivide(4)), 5, 4, 2, 5)
}

func TestGlueAndChange(t *testing.T) {
	a := square(2, 2)
	g := must(mesh.Glue(a, must(mapped(a, func(x, y float64) (float64, float64) { return x + 1, y }))))
	expect(t, g, 15, 16, 14, 2)
	c := must(g.Change(mesh.Changes{DropFacet: g.IsInner, FacetLabel: func(f int) int { return g.FacetLabel(f) + 10 }}))
	expect(t, c, 15, 16, 12, 2)
	if c.FacetLabel(0) != 11 || g.FacetLabel(0) != 1 {
		t.Errorf("labels %d and %d", c.FacetLabel(0), g.FacetLabel(0))
	}
}
