package adapt_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/adapt"
	"github.com/ritzfem/ritz/mesh/delaunay"
	"github.com/ritzfem/ritz/mesh/internal/meshtest"
)

func ExampleRemesh() {
	m, err := mesh.Square(4, 4, mesh.SquareOptions{})
	if err != nil {
		log.Fatal(err)
	}
	stretched := adapt.Metric{XX: 1 / (0.02 * 0.02), YY: 1 / (0.25 * 0.25)}
	res, err := adapt.Remesh(context.Background(), m, slices.Repeat([]adapt.Metric{stretched}, m.NumVertices()), adapt.Defaults())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.Mesh.NumFacets(), "boundary edges")
	// Output: 108 boundary edges
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func square(n int) *mesh.Mesh { return must(mesh.Square(n, n, mesh.SquareOptions{})) }

func sample[T any](m *mesh.Mesh, f func(x, y float64) T) []T {
	values := make([]T, m.NumVertices())
	for v := range values {
		values[v] = f(m.Vertex(v)[0], m.Vertex(v)[1])
	}
	return values
}

func toMetric(t testing.TB, m *mesh.Mesh, f func(x, y float64) adapt.Metric, opt adapt.Options) *mesh.Mesh {
	metric := must(adapt.ComputeMetric(t.Context(), m, nil, [][]adapt.Metric{sample(m, f)}, opt))
	return must(adapt.Remesh(t.Context(), m, metric, opt)).Mesh
}

func toField(t testing.TB, m *mesh.Mesh, f func(x, y float64) float64, opt adapt.Options) *mesh.Mesh {
	metric := must(adapt.ComputeMetric(t.Context(), m, []adapt.Field{{sample(m, f)}}, nil, opt))
	return must(adapt.Remesh(t.Context(), m, metric, opt)).Mesh
}

func size(h float64) func(x, y float64) adapt.Metric {
	return func(_, _ float64) adapt.Metric { return adapt.Isotropic(h) }
}

// randomMetric turns and stretches smoothly over a domain of the given scale.
func randomMetric(rng *rand.Rand, scale float64) func(x, y float64) adapt.Metric {
	h, stretch, turn, phase := scale*(0.08+0.5*rng.Float64()), 1+30*rng.Float64()*rng.Float64(), 3*rng.Float64(), 7*rng.Float64()
	return func(x, y float64) adapt.Metric {
		sin, cos := math.Sincos(phase + turn*(x+y*y/scale)/scale)
		a, b := math.Pow(stretch, 1+math.Sin(3*x/scale+phase))/(h*h), 1/(h*h)
		return adapt.Metric{XX: a*cos*cos + b*sin*sin, XY: (a - b) * sin * cos, YY: a*sin*sin + b*cos*cos}
	}
}

func sameTotals(t *testing.T, what string, got, want map[int]float64) {
	t.Helper()
	for key, w := range want {
		if len(got) != len(want) || !(math.Abs(got[key]-w) <= 1e-10*w) {
			t.Fatalf("%s %d: got %g, want %g", what, key, got[key], w)
		}
	}
}

func TestRandomPolygonsAndMetrics(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 1))
		scale := []float64{1, 1e-9, 1e9}[seed%3]
		corners := make([][2]float64, 5+rng.IntN(10))
		for i := range corners {
			sin, cos := math.Sincos(2 * math.Pi * (float64(i) + rng.Float64()) / float64(len(corners)))
			r := scale * (0.1 + rng.Float64())
			corners[i] = [2]float64{r * cos, r * sin}
		}
		var borders []delaunay.Border
		for i, a := range corners {
			b := corners[(i+1)%len(corners)]
			borders = append(borders, delaunay.Border{Label: i + 1, Points: [][2]float64{a, {0.7*a[0] + 0.3*b[0], 0.7*a[1] + 0.3*b[1]}, b}})
		}
		for i := range 3 {
			borders = append(borders, delaunay.Border{Label: -1 - i, Points: [][2]float64{{}, corners[2*i]}})
		}
		first := must(delaunay.Build(t.Context(), borders, delaunay.Options{}))
		for m, round := first, 0; round < 3; round++ {
			metric := randomMetric(rng, scale)
			next := toMetric(t, m, metric, adapt.Defaults())
			meshtest.Valid(t, next, first.Measure())
			sameTotals(t, "label", meshtest.Lengths(next), meshtest.Lengths(first))
			sameTotals(t, "region", meshtest.Areas(next), meshtest.Areas(first))
			if round == 0 && !reflect.DeepEqual(next.Data(), toMetric(t, m, metric, adapt.Defaults()).Data()) {
				t.Fatalf("seed %d: two runs differ", seed)
			}
			m = next
		}
	}
}

func TestCurvesStayCurved(t *testing.T) {
	for seed := range uint64(6) {
		rng := rand.New(rand.NewPCG(seed, 2))
		m := must(delaunay.Build(t.Context(), []delaunay.Border{
			{Label: 100, Points: meshtest.Circle(0, 0, 1, 60)},
			{Label: 98, Points: meshtest.Circle(0, 0, 0.98, 60)},
			{Label: 30, Points: meshtest.Circle(0, 0, 0.3, -40)},
		}, delaunay.Options{}))
		for round := range 10 {
			opt := adapt.Defaults()
			opt.SplitInTwo = round == 4
			m = toMetric(t, m, randomMetric(rng, 1), opt)
			meshtest.Valid(t, m, 0)
		}
		m = toMetric(t, toMetric(t, m, size(0.05), adapt.Defaults()), size(0.05), adapt.Defaults())
		for f := range m.NumFacets() {
			p := m.Vertex(int(m.Facet(f)[0]))
			if r := math.Hypot(p[0], p[1]); !(math.Abs(r-float64(m.FacetLabel(f))/100) <= 1e-7) {
				t.Fatalf("seed %d: a vertex with label %d is at radius %.9f", seed, m.FacetLabel(f), r)
			}
		}
	}
}

func TestDomainThatTouchesItself(t *testing.T) {
	board := square(4)
	m, _, err := board.Trunc(func(k int) bool { return (k/2%4+k/8)%2 == 0 }, 5)
	for _, h := range []float64{0.04, 1, 0.1} {
		m = toMetric(t, must(m, err), size(h), adapt.Defaults())
		meshtest.Valid(t, m, 0.5)
	}
}

func TestMetricOfQuadratics(t *testing.T) {
	m := square(10)
	u := sample(m, func(x, _ float64) float64 { return 3 * x * x })
	w := sample(m, func(_, y float64) float64 { return -y * y * y * y })
	opt := adapt.Defaults()
	opt.Ratio = 0
	for v, got := range must(adapt.ComputeMetric(t.Context(), m, []adapt.Field{{u}, {w}}, nil, opt)) {
		y := m.Vertex(v)[1]
		if inner := m.VertexLabel(v) == 0; !(math.Abs(got.XX-200) <= 1e-6) || inner && !(math.Abs(got.YY-100*(12*y*y+0.02)) <= 1e-6) {
			t.Fatalf("metric %v at %v", got, m.Vertex(v))
		}
	}
}

func TestErrorFollowsTheRequest(t *testing.T) {
	front := func(x, y float64) float64 { return math.Tanh(30*(math.Hypot(x, y)-0.7)) / 2 }
	for _, level := range []float64{0.02, 0.004} {
		m, opt := square(20), adapt.Defaults()
		opt.Err = level
		for range 4 {
			m = toField(t, m, front, opt)
		}
		u, worst := sample(m, front), 0.0
		for k := range m.NumCells() {
			c, p := m.Cell(k), m.Barycentre(k)
			worst = max(worst, math.Abs(front(p[0], p[1])-(u[c[0]]+u[c[1]]+u[c[2]])/3))
		}
		if !(worst <= level) || float64(m.NumCells()) > 25/level {
			t.Errorf("level %g: error %g with %d triangles", level, worst, m.NumCells())
		}
	}
}

func TestSameMeshForAnyNumberOfThreads(t *testing.T) {
	opt := adapt.Defaults()
	opt.MaxVertices = 0
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	serial := toMetric(t, square(30), size(0.009), opt)
	runtime.GOMAXPROCS(4)
	if !reflect.DeepEqual(serial.Data(), toMetric(t, square(30), size(0.009), opt).Data()) {
		t.Error("the meshes differ")
	}
}

func TestUniformSizes(t *testing.T) {
	for _, h := range []float64{0.1, 0.06, 0.04, 0.03} {
		m := toMetric(t, square(20), size(h), adapt.Defaults())
		worst, mean := meshtest.Quality(m)
		if ratio := float64(m.NumCells()) * h * h * math.Sqrt(3) / 4; !(math.Abs(ratio-1.03) <= 0.13 && worst >= 0.6 && mean >= 0.86) {
			t.Errorf("size %g: %g times the ideal count, quality %g and %g", h, ratio, worst, mean)
		}
	}
}

func TestOptions(t *testing.T) {
	peak := func(x, y float64) float64 { return math.Exp(-40 * ((x-0.1)*(x-0.1) + (y-0.2)*(y-0.2))) }
	coordinates := func(m *mesh.Mesh, label, axis int) (list []float64) {
		for f := range m.NumFacets() {
			if m.FacetLabel(f) == label {
				list = append(list, (m.Vertex(int(m.Facet(f)[0]))[axis]+m.Vertex(int(m.Facet(f)[1]))[axis])/2)
			}
		}
		slices.Sort(list)
		return list
	}
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }
	m, opt := square(10), adapt.Defaults()
	for range 3 {
		x, y := sample(m, func(x, _ float64) float64 { return x }), sample(m, func(_, y float64) float64 { return y })
		opt.Periodic = [][2]adapt.PeriodicSide{{{Label: 1, Abscissa: x}, {Label: 3, Abscissa: x}}, {{Label: 2, Abscissa: y}, {Label: 4, Abscissa: y}}}
		m = toField(t, m, peak, opt)
		if !slices.EqualFunc(coordinates(m, 1, 0), coordinates(m, 3, 0), near) || !slices.EqualFunc(coordinates(m, 2, 1), coordinates(m, 4, 1), near) {
			t.Fatal("periodic sides differ")
		}
	}
	opt = adapt.Defaults()
	opt.Required, opt.MaxVertices, opt.Err, opt.SplitChords = []int{1}, 500, 1e-4, true
	next := toField(t, m, peak, opt)
	if n := next.NumVertices(); n > 500 || n < 430 || !slices.Equal(coordinates(next, 1, 0), coordinates(m, 1, 0)) {
		t.Errorf("%d vertices, or the required side changed", n)
	}
	for k := range next.NumCells() {
		if !slices.ContainsFunc(next.Cell(k), func(v int32) bool { return next.VertexLabel(int(v)) == 0 }) {
			t.Errorf("triangle %d has no inner vertex", k)
		}
	}
}

func TestBadInput(t *testing.T) {
	m := square(3)
	nan := sample(m, func(x, _ float64) float64 { return math.Sqrt(x - 0.5) })
	if _, err := adapt.ComputeMetric(t.Context(), m, []adapt.Field{{nan}}, nil, adapt.Defaults()); err == nil {
		t.Error("NaN was accepted")
	}
	if _, err := adapt.Remesh(t.Context(), m, sample(m, size(1)), adapt.Options{}); err == nil {
		t.Error("an error level of 0 was accepted")
	}
	opt := adapt.Defaults()
	opt.MaxVertices = 0
	if _, err := adapt.Remesh(t.Context(), m, sample(m, size(1e-6)), opt); !errors.Is(err, mesh.ErrTooLarge) {
		t.Errorf("a huge request gave %v", err)
	}
	opt.MaxVertices = 1
	if res := must(adapt.Remesh(t.Context(), m, sample(m, size(0.1)), opt)); res.Mesh.NumVertices() != 4 {
		t.Errorf("%d vertices where only the corners can stay", res.Mesh.NumVertices())
	}
}

func TestSplit(t *testing.T) {
	m, rng := square(3), rand.New(rand.NewPCG(3, 3))
	parts := make([]int, m.NumCells())
	for range 20 {
		for k := range parts {
			parts[k] = 1 + rng.IntN(7)
		}
		fine := must(adapt.Split(t.Context(), m, parts))
		meshtest.Valid(t, fine, 1)
		sameTotals(t, "label", meshtest.Lengths(fine), meshtest.Lengths(m))
	}
	for n, fine := range map[int]*mesh.Mesh{3: must(adapt.SplitInThree(m)), 6: must(adapt.SplitInSix(m))} {
		meshtest.Valid(t, fine, 1)
		if fine.NumCells() != n*m.NumCells() {
			t.Errorf("%d triangles from a split in %d", fine.NumCells(), n)
		}
	}
}

func BenchmarkLayer(b *testing.B) {
	layer := func(x, y float64) float64 { return math.Tanh(60*(y-0.5-0.2*math.Sin(2*math.Pi*x))) + x*x*x }
	opt := adapt.Defaults()
	opt.Err, opt.MaxVertices, opt.HMin = 3e-4, 1e6, 1e-5
	for b.Loop() {
		for m, round := square(20), 0; round < 5; round++ {
			m = toField(b, m, layer, opt)
		}
	}
}
