package contour_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/contour"
	"github.com/ritzfem/ritz/mesh/delaunay"
	"github.com/ritzfem/ritz/mesh/internal/meshtest"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func onSquare(n int, f func(x, y float64) float64) (*mesh.Mesh, []float64) {
	m := must(mesh.Square(n, n, mesh.SquareOptions{}))
	u := make([]float64, m.NumVertices())
	for v := range u {
		u[v] = f(m.Vertex(v)[0], m.Vertex(v)[1])
	}
	return m, u
}

func ExampleIsolines() {
	m, u := onSquare(2, func(x, _ float64) float64 { return x })
	fmt.Println(contour.Isolines(m, u, 0.5, 0, contour.Open))
	// Output: [[[0.5 1] [0.5 0.5] [0.5 0]]] <nil>
}

func TestClosedIsolinesEncloseTheLevelSet(t *testing.T) {
	m, u := onSquare(60, math.Hypot)
	for closure, want := range map[contour.Closure]float64{contour.CloseBelow: math.Pi / 16, contour.CloseAbove: 1 - math.Pi/16} {
		curves := must(contour.Isolines(m, u, 0.5, 1e-10, closure))
		if c := curves[0]; len(curves) != 1 || c[0] != c[len(c)-1] || !(math.Abs(c.Area()-want) <= 2e-4) {
			t.Errorf("%d curves, area %g, want %g", len(curves), c.Area(), want)
		}
	}
}

func TestDistanceConverges(t *testing.T) {
	for _, n := range []int{20, 80} {
		m, u := onSquare(n, func(x, y float64) float64 { return 3 * (x*x + y*y - 0.3*0.3) })
		for v, d := range must(contour.Distance(t.Context(), m, u, 0.9)) {
			if want := min(0.9, math.Hypot(m.Vertex(v)[0], m.Vertex(v)[1])-0.3); !(math.Abs(d-want) <= 1/float64(n)) {
				t.Fatalf("distance %g at %v, want %g", d, m.Vertex(v), want)
			}
		}
	}
}

func TestCurvatureOfASphere(t *testing.T) {
	m := must(delaunay.Build(t.Context(), []delaunay.Border{{Label: 1, Points: meshtest.Circle(0, 0, 2, 100)}}, delaunay.Options{}))
	plane, swept := must(contour.Curvature(m, []int{1}, false)), must(contour.Curvature(m, []int{1}, true))
	for v := range plane {
		want := 0.5 * float64(m.VertexLabel(v))
		if !(math.Abs(plane[v]-want) <= 1e-3) || !(math.Abs(swept[v]-2*want*m.Vertex(v)[0]) <= 2e-3) {
			t.Fatalf("curvatures %g and %g at %v", plane[v], swept[v], m.Vertex(v))
		}
	}
	if area := must(contour.Boundary(m, []int{1})).Area(); !(math.Abs(area-m.Measure()) <= 1e-12) {
		t.Errorf("the boundary encloses %g", area)
	}
}

func TestBasins(t *testing.T) {
	m, u := onSquare(8, func(x, y float64) float64 { return math.Cos(4*math.Pi*x) + x/10 + y/100 })
	minima, basins, err := contour.Basins(m, u, 0)
	if err != nil || fmt.Sprint(minima) != "[2 6]" || basins[0] != 0 || basins[15] != 1 {
		t.Errorf("minima %v, basins %v, error %v", minima, basins, err)
	}
	if minima, _, _ = contour.Basins(m, u, 3); len(minima) != 1 {
		t.Errorf("minima %v deeper than 3", minima)
	}
}
