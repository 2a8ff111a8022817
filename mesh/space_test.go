package mesh_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ritzfem/ritz/mesh"
)

// solid checks that a mesh is conforming, has a volume, and has exactly its boundary as outer facets.
func solid(t *testing.T, volume float64) func(*mesh.Mesh, error) *mesh.Mesh {
	return func(m *mesh.Mesh, err error) *mesh.Mesh {
		t.Helper()
		if err == nil {
			err = m.CheckConforming()
		}
		if err != nil {
			t.Fatal(err)
		}
		if closed, _ := m.CloseBoundary(0); closed != m {
			t.Errorf("%d sides of the boundary are not facets", closed.NumFacets()-m.NumFacets())
		}
		flux := 0.0 // of x, which is the volume
		for f := range m.NumFacets() {
			if c := m.Facet(f); !m.IsInner(f) {
				x := (m.Vertex(int(c[0]))[0] + m.Vertex(int(c[1]))[0] + m.Vertex(int(c[2]))[0]) / 3
				flux += x * m.SideNormal(m.FacetCell(f))[0] * m.FacetMeasure(f)
			}
		}
		if !(math.Abs(flux-m.Measure()) <= 1e-12) || volume > 0 && !(math.Abs(volume-m.Measure()) <= 1e-12) {
			t.Errorf("volume %g and flux %g, want %g", m.Measure(), flux, volume)
		}
		return m
	}
}

func TestCubeAndItsRefinements(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, five := range []bool{false, true} {
		m := solid(t, 1)(mesh.Cube(2, 3, 2, mesh.CubeOptions{Five: five}))
		m = solid(t, 1)(m.Renumber(random.Perm(m.NumVertices()), nil))
		for n := 2; n <= 4; n++ {
			fine := solid(t, 1)(m.Subdivide(n))
			for k := range fine.NumCells() {
				if parent := k / (n * n * n); !(math.Abs(fine.CellMeasure(k)*float64(n*n*n)-m.CellMeasure(parent)) <= 1e-14) || m.Locate(fine.Barycentre(k), -1).Cell != parent {
					t.Fatalf("cell %d is not one of %d³ equal parts of cell %d", k, n, parent)
				}
			}
		}
		for faces, parts := range map[bool]int{false: 4, true: 12} {
			if got := solid(t, 1)(m.SplitAtCentres(faces)).NumCells(); got != parts*m.NumCells() {
				t.Errorf("%d cells, want %d times %d", got, parts, m.NumCells())
			}
		}
	}
}

func TestExtrusionConformsForAnyNumbersOfLayers(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for round := range 40 {
		base, _ := mesh.Square(3, 3, mesh.SquareOptions{Diagonals: mesh.Diagonals(round % 5)})
		base, _ = base.Renumber(random.Perm(base.NumVertices()), nil)
		layers, least, volume := mesh.Layers{Count: 5}, round%2, float64(round%2)
		for range base.NumVertices() {
			layers.PerVertex = append(layers.PerVertex, least+random.IntN(6-least))
		}
		solid(t, volume)(base.Extrude(layers))
	}
}

func image(m *mesh.Mesh, f func(mesh.Point) mesh.Point) (coords []float64) {
	for v := range m.NumVertices() {
		p := f(m.Vertex(v))
		coords = append(coords, p[:]...)
	}
	return coords
}

func TestWeldingClosesACylinder(t *testing.T) {
	const n = 12
	box, _ := mesh.Cube(2, n, 2, mesh.CubeOptions{})
	coords := image(box, func(p mesh.Point) mesh.Point {
		sin, cos := math.Sincos(2 * math.Pi * p[1])
		return mesh.Point{p[0] * cos, p[0] * sin, p[2]}
	})
	m := solid(t, n*math.Sin(2*math.Pi/n)/2)(box.MoveAndWeld(coords, mesh.Welding{DropShared: true}))
	surface, err := m.Boundary(func(int) bool { return true })
	if err != nil {
		t.Fatal(err)
	}
	if euler := surface.NumVertices() - len(surface.Edges().Ends) + surface.NumCells(); euler != 2 {
		t.Errorf("the boundary has Euler characteristic %d", euler)
	}
	if ridged, _ := surface.MarkRidges(mesh.RidgeAngle); ridged.NumFacets() != 2*n {
		t.Errorf("%d ridges, want those of the two rims", ridged.NumFacets())
	}
}

func TestWeldingReportsFaults(t *testing.T) {
	box, _ := mesh.Cube(4, 1, 1, mesh.CubeOptions{})
	if _, err := box.MoveAndWeld(make([]float64, 3*box.NumVertices()), mesh.Welding{}); !errors.Is(err, mesh.ErrEmpty) {
		t.Errorf("a collapse to a point gives %v", err)
	}
	folded := image(box, func(p mesh.Point) mesh.Point {
		p[0] = []float64{0, 0, 1, 2, 1.5}[int(4*p[0])]
		return p
	})
	_, err := box.MoveAndWeld(folded, mesh.Welding{})
	if fault, ok := errors.AsType[*mesh.Error](err); !ok || fault.Index != 18 || !errors.Is(err, mesh.ErrInverted) {
		t.Errorf("a fold of the last cell gives %v", err)
	}
}

func TestSegmentReversed(t *testing.T) {
	m, err := mesh.Segment(3, [2]int{7, 8}, 0)
	if err == nil {
		m, err = m.Reverse()
	}
	if err != nil {
		t.Fatal(err)
	}
	if c, n := m.Cell(0), m.SideNormal(m.FacetCell(0)); c[0] != 1 || c[1] != 0 || m.FacetLabel(0) != 7 || n != (mesh.Point{-1}) {
		t.Errorf("first cell %v, and at the first end label %d and normal %v", c, m.FacetLabel(0), n)
	}
}
