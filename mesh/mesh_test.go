package mesh_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/ritzfem/ritz/mesh"
)

func Example() {
	m, err := mesh.Square(4, 4, mesh.SquareOptions{})
	if err != nil {
		log.Fatal(err)
	}
	at := m.Locate(mesh.Point{1.5, 0.125}, -1)
	fmt.Println(m.NumCells(), m.Measure(), at.Outside, m.PointAt(at.Cell, at.Bary))
	// Output: 32 1 true [1 0.125 0]
}

func must(m *mesh.Mesh, err error) *mesh.Mesh {
	if err != nil {
		panic(err)
	}
	return m
}

func square(nx, ny int) *mesh.Mesh { return must(mesh.Square(nx, ny, mesh.SquareOptions{})) }

// cube returns the unit cube as six tetrahedra.
func cube() *mesh.Mesh {
	d := mesh.Data{Dim: 3, SpaceDim: 3, Cells: []int32{4, 0, 6, 7, 0, 4, 5, 7, 1, 0, 5, 7, 0, 1, 3, 7, 2, 0, 3, 7, 0, 2, 6, 7}}
	for v := range 8 {
		d.Coords = append(d.Coords, float64(v&1), float64(v>>1&1), float64(v>>2))
	}
	d.Orient()
	return must(must(mesh.New(d)).CloseBoundary(1))
}

func TestSquareNumbering(t *testing.T) {
	d := must(mesh.Square(2, 1, mesh.SquareOptions{Diagonals: mesh.Alternating})).Data()
	for _, c := range [][2][]int32{
		{d.Cells, {0, 1, 3, 3, 1, 4, 1, 2, 5, 1, 5, 4}},
		{d.Facets, {0, 1, 1, 2, 2, 5, 3, 4, 4, 5, 0, 3}},
		{d.VertexLabels, {4, 1, 2, 4, 3, 3}},
	} {
		if !slices.Equal(c[0], c[1]) {
			t.Errorf("got %v, want %v", c[0], c[1])
		}
	}
}

func TestTopology(t *testing.T) {
	for _, c := range []struct {
		m        *mesh.Mesh
		edges    int
		boundary float64
	}{{square(5, 3), 53, 4}, {cube(), 19, 6}} {
		m := c.m
		if n := len(m.Edges().Ends); n != c.edges || !(math.Abs(m.Measure()-1)+math.Abs(m.BoundaryMeasure()-c.boundary) <= 1e-14) {
			t.Errorf("%d edges, measures %g and %g", n, m.Measure(), m.BoundaryMeasure())
		}
		if err := m.CheckConforming(); err != nil {
			t.Error(err)
		}
		for f := range m.NumFacets() {
			k, side := m.FacetCell(f)
			if n, _ := m.Neighbour(k, side); n >= 0 || slices.Contains(m.Facet(f), m.Cell(k)[side]) {
				t.Errorf("facet %d is not side %d of cell %d", f, side, k)
			}
		}
	}
}

func TestNewRejects(t *testing.T) {
	for want, spoil := range map[error]func(d *mesh.Data){
		mesh.ErrNotFinite:  func(d *mesh.Data) { d.Coords[3] = math.NaN() },
		mesh.ErrIndex:      func(d *mesh.Data) { d.Cells[1] = 9 },
		mesh.ErrDegenerate: func(d *mesh.Data) { d.Cells[1] = 0 },
		mesh.ErrInverted:   func(d *mesh.Data) { slices.Reverse(d.Cells) },
		mesh.ErrLooseFacet: func(d *mesh.Data) { d.Facets[0] = 2 },
		mesh.ErrEmpty:      func(d *mesh.Data) { d.Cells, d.Regions = nil, nil },
	} {
		d := square(1, 1).Data().Clone()
		spoil(&d)
		if _, err := mesh.New(d); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestLocateFindsNearestPoint(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	flat := mesh.Data{Dim: 2, SpaceDim: 3, Coords: []float64{0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0}, Cells: []int32{0, 1, 2, 0, 2, 3}}
	for _, m := range []*mesh.Mesh{square(300, 3), cube(), must(mesh.New(flat))} {
		hint := -1
		for range 2000 {
			var p, want mesh.Point
			for j := range m.SpaceDim() {
				p[j] = 2*rng.Float64() - 0.5
				if j < m.Dim() {
					want[j] = min(1, max(0, p[j]))
				}
			}
			at := m.Locate(p, hint)
			got := m.PointAt(at.Cell, at.Bary)
			if !(math.Abs(got[0]-want[0])+math.Abs(got[1]-want[1])+math.Abs(got[2]-want[2]) <= 1e-9) || at.Outside != (p != want) {
				t.Fatalf("%v located at %v, outside %v", p, got, at.Outside)
			}
			hint = at.Cell
		}
		if n := testing.AllocsPerRun(10, func() { m.Locate(mesh.Point{2, 2, 2}, 0) }); n != 0 {
			t.Errorf("Locate allocates %g times", n)
		}
	}
}

func TestMemoBuildsOnce(t *testing.T) {
	type key struct{}
	m, calls := square(1, 1), 0
	if _, err := mesh.Memo(m, key{}, func() (int, error) { return 0, mesh.ErrEmpty }); err == nil {
		t.Error("the failure was lost")
	}
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			if v, _ := mesh.Memo(m, key{}, func() (int, error) { calls++; return calls, nil }); v != 1 {
				t.Errorf("got build %d", v)
			}
		})
	}
	wg.Wait()
}

func BenchmarkEdges(b *testing.B) {
	for b.Loop() {
		square(1000, 1000).Edges()
	}
}
