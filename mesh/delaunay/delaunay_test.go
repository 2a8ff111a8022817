package delaunay_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/delaunay"
	"github.com/ritzfem/ritz/mesh/internal/meshtest"
)

type point = [2]float64

func ExampleBuild() {
	m, err := delaunay.Build(context.Background(), []delaunay.Border{
		{Name: "plate", Label: 1, Points: []point{{0, 0}, {3, 0}, {3, 3}, {0, 3}, {0, 0}}},
		{Name: "hole", Label: 2, Points: []point{{1, 1}, {1, 2}, {2, 2}, {2, 1}, {1, 1}}},
	}, delaunay.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("area %.3f, %d facets\n", m.Measure(), m.NumFacets())
	// Output: area 8.000, 8 facets
}

func line(label int, a, b point, n int) delaunay.Border {
	border := delaunay.Border{Name: fmt.Sprint("b", label), Label: label}
	for i := range n + 1 {
		t := float64(i) / float64(n)
		border.Points = append(border.Points, point{a[0] + t*(b[0]-a[0]), a[1] + t*(b[1]-a[1])})
	}
	return border
}

// polygon returns a border for each side, and the signed area.
func polygon(segments func() int, corners ...point) (borders []delaunay.Border, area float64) {
	for i, a := range corners {
		b := corners[(i+1)%len(corners)]
		borders = append(borders, line(i+1, a, b, segments()))
		area += (a[0]*b[1] - a[1]*b[0]) / 2
	}
	return borders, area
}

func each(n int) func() int { return func() int { return n } }

func circle(x, y, radius float64, n int) delaunay.Border {
	return delaunay.Border{Name: "circle", Points: meshtest.Circle(x, y, radius, n)}
}

func build(t testing.TB, opt delaunay.Options, borders ...delaunay.Border) *mesh.Mesh {
	t.Helper()
	m, err := delaunay.Build(t.Context(), borders, opt)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestRandomPolygons(t *testing.T) {
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 0))
		scale := []float64{1, 1e-9, 1e9}[seed%3]
		corners := make([]point, 5+rng.IntN(25))
		for i := range corners {
			sin, cos := math.Sincos(2 * math.Pi * (float64(i) + rng.Float64()) / float64(len(corners)))
			r := scale * math.Pow(0.02, rng.Float64())
			corners[i] = point{r * cos, r * sin}
		}
		borders, area := polygon(func() int { return 1 + rng.IntN(12) }, corners...)
		m := build(t, delaunay.Options{}, borders...)
		meshtest.Valid(t, m, area)
		facets := map[int]int{}
		for f := range m.NumFacets() {
			facets[m.FacetLabel(f)]++
		}
		for _, b := range borders {
			if facets[b.Label] != len(b.Points)-1 {
				t.Fatalf("seed %d: border %s has %d facets", seed, b.Name, facets[b.Label])
			}
		}
		if !reflect.DeepEqual(m.Data(), build(t, delaunay.Options{}, borders...).Data()) {
			t.Fatalf("seed %d: two runs differ", seed)
		}
		empty, err := delaunay.Empty(t.Context(), m)
		if err != nil {
			t.Fatal(err)
		}
		meshtest.Valid(t, empty, area)
		if empty.NumVertices() != m.NumFacets() {
			t.Fatalf("seed %d: %d inner vertices remain", seed, empty.NumVertices()-m.NumFacets())
		}
	}
}

func TestHairlineWedges(t *testing.T) {
	for _, gap := range []float64{2e-5, 1e-7} {
		for _, corners := range [][]point{
			{{0, 0}, {3, 0}, {3, 1}, {1.5, 1}, {3, 1 + gap}, {3, 2}, {0, 2}},
			{{0, 0}, {1, 0}, {1, 1}, {3, 1}, {1, 1 + gap}, {1, 2}, {0, 2}},
		} {
			borders, area := polygon(each(20), corners...)
			m := build(t, delaunay.Options{}, borders...)
			meshtest.Valid(t, m, area)
			if m.NumFacets() != 140 {
				t.Errorf("gap %g: %d facets", gap, m.NumFacets())
			}
		}
	}
}

func TestRegionsAndInnerCurves(t *testing.T) {
	m := build(t, delaunay.Options{}, circle(0, 3, 1, 10), circle(0, 0, 5, 20), circle(-2, 0, 1, -10), circle(2, 0, 1, 10))
	for p, region := range map[mesh.Point]int{{0, -3}: 1, {2, 0}: 0, {0, 3}: 3} {
		if got := m.Region(m.Locate(p, -1).Cell); got != region {
			t.Errorf("region %d at %v, want %d", got, p, region)
		}
	}
	if !m.Locate(mesh.Point{-2, 0}, -1).Outside {
		t.Error("the hole is meshed")
	}
	// One curve ends in the middle of a segment, one nearly at a vertex, and one nowhere.
	borders, _ := polygon(each(4), point{0, 0}, point{1, 0}, point{1, 1}, point{0, 1})
	borders = append(borders, line(5, point{0.3, 0}, point{0.5, 1.0001}, 5), line(6, point{0.7, 0.3}, point{0.8, 0.6}, 3))
	m = build(t, delaunay.Options{Points: []delaunay.InnerPoint{{X: 0.2, Y: 0.5, Size: 0.01}}}, borders...)
	meshtest.Valid(t, m, 1)
	if hmin, _ := m.EdgeRange(); len(meshtest.Areas(m)) != 2 || !(hmin <= 0.02) {
		t.Errorf("regions %v, shortest edge %g", meshtest.Areas(m), hmin)
	}
}

func TestFaultyBorders(t *testing.T) {
	square, _ := polygon(each(3), point{0, 0}, point{1, 0}, point{1, 1}, point{0, 1})
	for want, borders := range map[string][]delaunay.Border{
		"border b2 crosses border b9 at (1, 0.5)":                                                             append(square[:4:4], line(9, point{0.5, 0.5}, point{2, 0.5}, 2)),
		"border b3 does not close: it has a loose end at (0, 1); the nearest other loose end is on border b1": square[:3],
		"border b7 runs the wrong way: it has the outside on its left at (0, 0.5)":                            append(square[:3:3], line(7, point{0, 0}, point{0, 1}, 1)),
		"border none has no segment of positive length":                                                       {{Name: "none"}},
	} {
		var fault *delaunay.BorderError
		if _, err := delaunay.Build(t.Context(), borders, delaunay.Options{}); !errors.As(err, &fault) || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestQualityAndBudget(t *testing.T) {
	borders := []delaunay.Border{circle(0, 0, 1, 50), circle(0.3, 0, 0.1, -100)}
	if worst, mean := meshtest.Quality(build(t, delaunay.Options{}, borders...)); !(worst >= 0.7) || !(mean >= 0.95) {
		t.Errorf("worst quality %g, mean %g", worst, mean)
	}
	if n := build(t, delaunay.Options{MaxVertices: 600}, borders...).NumVertices(); n > 600 || n < 450 {
		t.Errorf("%d vertices for a budget of 600", n)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := delaunay.Build(ctx, borders, delaunay.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelling gave %v", err)
	}
}

func TestTriangulateTurnedGrid(t *testing.T) {
	for _, angle := range []float64{0, 0.3, 1} {
		var points []point
		sin, cos := math.Sincos(angle)
		for i := range 121 {
			x, y := float64(i%11)/10, float64(i/11)/10
			points = append(points, point{cos*x - sin*y, sin*x + cos*y})
		}
		m, err := delaunay.Triangulate(t.Context(), points)
		if err != nil {
			t.Fatal(err)
		}
		meshtest.Valid(t, m, 1)
		if m.NumCells() != 200 {
			t.Errorf("angle %g: %d triangles", angle, m.NumCells())
		}
		if _, err := delaunay.Triangulate(t.Context(), points[:11]); err == nil {
			t.Error("collinear points were triangulated")
		}
	}
}

func BenchmarkBuild(b *testing.B) {
	for _, n := range []int{600, 1900} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			cells := 0
			for b.Loop() {
				cells += build(b, delaunay.Options{}, circle(0, 0, 1, n), circle(0.3, 0, 0.2, -n/2)).NumCells()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(cells), "ns/triangle")
		})
	}
}
