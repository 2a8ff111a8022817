package adapt_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/adapt"
	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
	"github.com/ritzfem/ritz/mesh/tetra"
)

type vec = space.Vec

func cube(n int) *mesh.Mesh { return must(mesh.Cube(n, n, n, mesh.CubeOptions{})) }

func options3() adapt.Options {
	opt := adapt.Defaults()
	opt.CornerAngle, opt.MaxVertices, opt.MaxSubdiv = 40, 0, math.Inf(1)
	return opt
}

func sample3[T any](m *mesh.Mesh, f func(vec) T) []T {
	values := make([]T, m.NumVertices())
	for v := range values {
		values[v] = f(space.Vertex(m, int32(v)))
	}
	return values
}

func mapped(m *mesh.Mesh, f func(vec) vec) *mesh.Mesh {
	var coords []float64
	for _, p := range sample3(m, f) {
		coords = append(coords, p.X, p.Y, p.Z)
	}
	return must(m.Move(3, coords))
}

// ball is the unit ball, with the six labels of a cube.
func ball(n int) *mesh.Mesh {
	surface := mapped(must(cube(n).Boundary(func(int) bool { return true })), func(p vec) vec { return p.Sub(vec{X: 0.5, Y: 0.5, Z: 0.5}).Unit() })
	return must(tetra.Fill(context.Background(), surface, tetra.Options{KeepSurface: true, RadiusEdge: 2})).Mesh
}

func size3(h float64) func(vec) adapt.Metric3 {
	return func(vec) adapt.Metric3 { return adapt.Isotropic3(h) }
}

func randomVec(rng *rand.Rand) vec {
	return vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()}
}

// randomMetric3 turns and swells from place to place, with sizes from h/5 to 2h.
func randomMetric3(rng *rand.Rand, h float64) func(vec) adapt.Metric3 {
	a, b, wave, stretch := randomVec(rng), randomVec(rng), randomVec(rng), 24*rng.Float64()
	return func(p vec) adapt.Metric3 {
		m := space.Scalar(0.6 + 0.35*math.Sin(2*wave.Dot(p)))
		m.AddSquare(stretch, a.Add(b.Cross(p)).Unit())
		return adapt.Metric3(m.Scale(1 / (h * h)))
	}
}

func toMetric3(t testing.TB, m *mesh.Mesh, f func(vec) adapt.Metric3, opt adapt.Options) *mesh.Mesh {
	metric := must(adapt.ComputeMetric3(t.Context(), m, nil, [][]adapt.Metric3{sample3(m, f)}, opt))
	return valid3(t, must(adapt.Remesh3(t.Context(), m, metric, opt)).Mesh)
}

// valid3 checks that m is conforming, that its facets cover its boundary once, and that
// it has no spare vertex. Volumes are positive in every mesh.
func valid3(t testing.TB, m *mesh.Mesh) *mesh.Mesh {
	t.Helper()
	if err := m.CheckConforming(); err != nil {
		t.Fatal(err)
	}
	open := 0
	for _, other := range m.Adjacency() {
		if other < 0 {
			open++
		}
	}
	for f := range m.NumFacets() {
		if !m.IsInner(f) {
			open--
		}
	}
	if used := slices.Compact(slices.Sorted(slices.Values(m.Data().Cells))); open != 0 || len(used) != m.NumVertices() {
		t.Fatalf("%d sides of the boundary lack a facet, and %d of %d vertices are used", open, len(used), m.NumVertices())
	}
	return m
}

// measures returns the volume of each region and the area of each label, with their moments.
func measures(m *mesh.Mesh) map[string]float64 {
	sums := map[string]float64{}
	add := func(name string, vertices []int32, measure float64) {
		sums[name] += measure
		for _, v := range vertices {
			sums[name+" moment"] += measure * space.Vertex(m, v).Dot(vec{X: 1, Y: 2, Z: 3})
		}
	}
	for k := range m.NumCells() {
		add(fmt.Sprint("region ", m.Region(k)), m.Cell(k), m.CellMeasure(k))
	}
	for f := range m.NumFacets() {
		add(fmt.Sprint("label ", m.FacetLabel(f)), m.Facet(f), m.FacetMeasure(f))
	}
	return sums
}

func sameMeasures(t *testing.T, got, want *mesh.Mesh) {
	t.Helper()
	if a, b := measures(got), measures(want); !maps.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) < 1e-10 }) {
		t.Fatalf("the measures are %v, not %v", a, b)
	}
}

// unitness returns the share of the edges that have a length from 0.6 to 1.6, the
// longest, and the worst and the mean of the mean ratios of the tetrahedra.
func unitness(m *mesh.Mesh, metric func(vec) adapt.Metric3) (share, longest, worst, mean float64) {
	for _, e := range m.Edges().Ends {
		a, b := space.Vertex(m, e[0]), space.Vertex(m, e[1])
		tensor := space.Tensor(metric(a.Toward(b, 0.5)))
		l := math.Sqrt(tensor.Squared(b.Sub(a)))
		if longest = max(longest, l); 0.6 < l && l < 1.6 {
			share += 1 / float64(len(m.Edges().Ends))
		}
	}
	worst = 1
	for k := 0; m.Dim() == 3 && k < m.NumCells(); k++ {
		c, sum := m.Barycentre(k), 0.0
		tensor := space.Tensor(metric(vec{X: c[0], Y: c[1], Z: c[2]}))
		for _, e := range mesh.EdgeVertices(3) {
			sum += tensor.Squared(space.Vertex(m, m.Cell(k)[e[0]]).Sub(space.Vertex(m, m.Cell(k)[e[1]])))
		}
		values, _ := tensor.Eigen()
		ratio := 12 * math.Cbrt(9*m.CellMeasure(k)*m.CellMeasure(k)*values[0]*values[1]*values[2]) / sum
		worst, mean = min(worst, ratio), mean+ratio/float64(m.NumCells())
	}
	return share, longest, worst, mean
}

// schonhardt has no tetrahedralisation on its own vertices. Each face has its own label.
func schonhardt(twist float64) *mesh.Mesh {
	d := mesh.Data{Dim: 2, SpaceDim: 3, Cells: []int32{0, 2, 1, 3, 4, 5}, Regions: []int32{1, 2, 3, 4, 5, 6, 7, 8}}
	for v := range 6 {
		sin, cos := math.Sincos(2*math.Pi*float64(v)/3 + twist*float64(v/3))
		d.Coords = append(d.Coords, cos, sin, float64(v/3))
	}
	for i := range int32(3) {
		d.Cells = append(d.Cells, i, (i+1)%3, 3+(i+1)%3, i, 3+(i+1)%3, 3+i)
	}
	return must(tetra.Fill(context.Background(), must(mesh.New(d)), tetra.Options{KeepSurface: true})).Mesh
}

// cospherical is the hull of the 30 integer points at distance 3 from the origin, scaled to the unit sphere.
func cospherical() *mesh.Mesh {
	var points []mesh.Point
	for i := range 343 {
		if x, y, z := float64(i%7-3), float64(i/7%7-3), float64(i/49-3); x*x+y*y+z*z == 9 {
			points = append(points, mesh.Point{x, y, z})
		}
	}
	return mapped(must(tetra.ConvexHull(context.Background(), points, 1, 1)), func(p vec) vec { return p.Scale(0.25) })
}

// voxels is a skewed set of cubes in random regions, which may touch along edges and at corners.
func voxels(rng *rand.Rand) *mesh.Mesh {
	m, kinds := cube(3), make([]int, 27)
	for i := range kinds {
		kinds[i] = rng.IntN(3)
	}
	m = must(m.Change(mesh.Changes{Region: func(k int) int { return kinds[k/6] }}))
	m, _, err := m.Trunc(func(k int) bool { return k < 6 || kinds[k/6] > 0 }, 7)
	shear := randomVec(rng).Scale(0.15)
	return mapped(must(m, err), func(p vec) vec { return p.Add(shear.Cross(p)).Add(shear.Scale(p.Z)) })
}

// twoBlocks has a labelled wall between two regions, and a roof that folds by only 11°.
func twoBlocks() *mesh.Mesh {
	right := must(mesh.Cube(2, 2, 2, mesh.CubeOptions{Region: 5, Labels: &[6]int{1, 8, 3, 2, 5, 6}}))
	both := must(mesh.Glue(cube(2), mapped(right, func(p vec) vec { return p.Add(vec{X: 1}) })))
	return mapped(both, func(p vec) vec { return p.Sub(vec{Z: 0.1 * math.Abs(p.X-1)}) })
}

func TestPolyhedraKeepTheirShape(t *testing.T) {
	for seed := range uint64(4) {
		rng := rand.New(rand.NewPCG(seed, 3))
		for _, body := range []struct {
			name    string
			mesh    *mesh.Mesh
			angle   float64
			corners bool // all its vertices on the boundary are
		}{
			{"cube", cube(1), 40, true},
			{"Schönhardt", schonhardt(0.1 + 0.4*rng.Float64()), 40, true},
			{"cospherical", cospherical(), 0, true},
			{"voxels", voxels(rng), 40, false},
			{"two blocks", twoBlocks(), 40, false},
		} {
			metrics := []func(vec) adapt.Metric3{randomMetric3(rng, 0.5), randomMetric3(rng, 0.3), size3(5)}
			t.Run(fmt.Sprint(body.name, seed), func(t *testing.T) {
				m, opt := body.mesh, options3()
				opt.CornerAngle, opt.HMax = body.angle, 5
				for round, metric := range metrics {
					next := toMetric3(t, m, metric, opt)
					sameMeasures(t, next, body.mesh)
					if round == 0 && !reflect.DeepEqual(next.Data(), toMetric3(t, m, metric, opt).Data()) {
						t.Fatal("the same call gave two meshes")
					}
					m = next
				}
				points := sample3(m, func(p vec) vec { return p })
				for _, v := range body.mesh.Data().Facets {
					if p := space.Vertex(body.mesh, v); body.corners && !slices.Contains(points, p) {
						t.Fatalf("the corner %v is lost", p)
					}
				}
				if m.NumVertices() > 2*body.mesh.NumVertices() {
					t.Errorf("coarsening left %d vertices, from %d at first", m.NumVertices(), body.mesh.NumVertices())
				}
			})
		}
	}
}

func TestEdgesHaveUnitLengthInSpace(t *testing.T) {
	oblique := space.Scalar(1 / (0.3 * 0.3))
	oblique.AddSquare(1/(0.01*0.01), vec{X: 1, Y: 2, Z: 3}.Unit())
	for name, metric := range map[string]func(vec) adapt.Metric3{
		"uniform": size3(0.09),
		"graded":  func(p vec) adapt.Metric3 { return adapt.Isotropic3(0.02 + 0.15*p.Norm()) },
		"oblique": func(vec) adapt.Metric3 { return adapt.Metric3(oblique) },
		"random":  randomMetric3(rand.New(rand.NewPCG(1, 1)), 0.15),
	} {
		m := toMetric3(t, cube(8), metric, options3())
		share, longest, worst, mean := unitness(m, metric)
		t.Logf("%s: %d vertices, %.3f of unit length, longest %.2f, quality %.3f at worst and %.3f on average", name, m.NumVertices(), share, longest, worst, mean)
		// In the oblique metric some corners of the cube are too sharp for a good cell.
		if !(share >= 0.97 && longest <= 2 && (worst >= 0.4 || name == "oblique") && mean >= 0.8) {
			t.Errorf("%s: the mesh does not fit the metric", name)
		}
		for f := range m.NumFacets() {
			label := m.FacetLabel(f) - 1
			for _, v := range m.Facet(f) {
				if p := m.Vertex(int(v)); p[[]int{1, 0, 1, 0, 2, 2}[label]] != []float64{0, 1, 1, 0, 0, 1}[label] {
					t.Fatalf("%s: %v is off the face %d", name, p, label+1)
				}
			}
		}
	}
}

// farthest returns the greatest value of a distance on some vertices.
func farthest(m *mesh.Mesh, vertices []int32, distance func(vec) float64) (most float64) {
	for _, v := range vertices {
		most = max(most, math.Abs(distance(space.Vertex(m, v))))
	}
	return most
}

func offSphere(p vec) float64 { return p.Norm() - 1 }

func TestCurvedSurfaces(t *testing.T) {
	m, rng := ball(6), rand.New(rand.NewPCG(2, 2))
	for i, metric := range []func(vec) adapt.Metric3{size3(0.15), size3(2), randomMetric3(rng, 0.35), size3(0.15)} {
		m = toMetric3(t, m, metric, options3())
		_, longest, worst, _ := unitness(m, metric)
		// The first polyhedron is up to 0.027 from the sphere.
		if gap := farthest(m, m.Data().Facets, offSphere); !(gap <= 5e-4) || i != 1 && !(longest <= 2 && worst >= 0.2) {
			t.Errorf("step %d: vertices are %g from the sphere, the longest edge is %g and the worst quality %g", i, gap, longest, worst)
		}
	}
	if lack := 1 - m.Measure()/(4*math.Pi/3); !(0 <= lack && lack <= 0.011) {
		t.Errorf("the ball lacks %g of its volume", lack)
	}
}

func TestHalvedEdgesFollowTheSurface(t *testing.T) {
	opt := options3()
	opt.SplitInTwo, opt.GeometryErr = true, 0.04
	m := toMetric3(t, ball(6), size3(0.6), opt)
	for _, m := range []*mesh.Mesh{m, toMetric3(t, m, size3(0.4), options3())} {
		if gap := farthest(m, m.Data().Facets, offSphere); !(gap <= 5e-4) {
			t.Errorf("vertices are %g from the sphere", gap)
		}
	}
	// The pipe's polygons have 1.6% less area than its circles.
	if m = toMetric3(t, pipe(), size3(0.7), opt); !(math.Abs(1-m.Measure()/(3*math.Pi)) <= 0.004) {
		t.Errorf("the pipe has the volume %g", m.Measure())
	}
}

// pipe has the radii 1 and 2, with an interface at 1.5, and the height 1.
func pipe() *mesh.Mesh {
	m := must(mesh.Cube(2, 20, 2, mesh.CubeOptions{}))
	m = must(m.Change(mesh.Changes{Region: func(k int) int { return k / 6 % 2 }}))
	var coords []float64
	for _, p := range sample3(m, func(p vec) vec { return p }) {
		sin, cos := math.Sincos(2 * math.Pi * p.Y)
		coords = append(coords, (1+p.X)*cos, (1+p.X)*sin, p.Z)
	}
	return must(m.MoveAndWeld(coords, mesh.Welding{DropShared: true}))
}

func TestCurvedRidgesAndInterfaces(t *testing.T) {
	wall := func(p vec) adapt.Metric3 { // a layer along the inner wall
		m, h := space.Scalar(1/(0.4*0.4)), 0.01+0.5*math.Abs(math.Hypot(p.X, p.Y)-1)
		m.AddSquare(1/(h*h), vec{X: p.X, Y: p.Y}.Unit())
		return adapt.Metric3(m)
	}
	m := pipe()
	for _, metric := range []func(vec) adapt.Metric3{wall, wall, size3(0.2)} {
		m = toMetric3(t, m, metric, options3())
		if _, longest, worst, _ := unitness(m, metric); !(longest <= 2.2 && worst >= 0.1) {
			t.Errorf("the longest edge is %g and the worst quality %g", longest, worst)
		}
		for f := range m.NumFacets() {
			label := m.FacetLabel(f)
			gap := farthest(m, m.Facet(f), func(p vec) float64 {
				return map[int]float64{2: math.Hypot(p.X, p.Y) - 2, 4: math.Hypot(p.X, p.Y) - 1, 5: p.Z, 6: p.Z - 1}[label]
			})
			if !(gap <= 1e-3) || label > 4 && gap != 0 {
				t.Fatalf("a facet of label %d is %g off its surface", label, gap)
			}
		}
	}
	if sums := measures(m); !(math.Abs(sums["region 0"]/(1.25*math.Pi)-1) <= 2e-3 && math.Abs(sums["region 1"]/(1.75*math.Pi)-1) <= 2e-3) {
		t.Errorf("the measures are %v", sums)
	}
}

func TestSurfaceAlone(t *testing.T) {
	sphere := must(ball(6).Boundary(func(int) bool { return true }))
	open, _, err := sphere.Trunc(func(k int) bool { return sphere.Region(k) != 6 }, 9)
	m := must(open, err)
	for _, h := range []float64{0.08, 0.25, 0.1} {
		m = toMetric3(t, m, size3(h), options3())
		share, _, _, _ := unitness(m, size3(h))
		if gap := farthest(m, m.Data().Cells, offSphere); !(gap <= 4e-3 && share >= 0.97) {
			t.Errorf("size %g: vertices are %g from the sphere, and %g of the edges have unit length", h, gap, share)
		}
	}
	if sums := measures(m); !(math.Abs(m.Measure()/(10*math.Pi/3)-1) <= 5e-3 && math.Abs(sums["label 9"]/(4*math.Acos(1.0/3))-1) <= 2e-3) {
		t.Errorf("the measures are %v", sums)
	}
}

// interpolationError returns the L² norm of f less its P1 interpolant, by a Monte Carlo rule.
func interpolationError(m *mesh.Mesh, f func(vec) float64) float64 {
	const points = 12
	u, rng, sum := sample3(m, f), rand.New(rand.NewPCG(0, 0)), 0.0
	for k := range m.NumCells() {
		for range points {
			var p vec
			value, total := 0.0, 0.0
			for _, v := range m.Cell(k) {
				w := rng.ExpFloat64()
				p, value, total = p.Add(space.Vertex(m, v).Scale(w)), value+w*u[v], total+w
			}
			gap := f(p.Scale(1/total)) - value/total
			sum += gap * gap * m.CellMeasure(k) / points
		}
	}
	return math.Sqrt(sum)
}

func layer(p vec) float64 { return math.Tanh(50 * (p.Dot(vec{X: 1, Y: 2, Z: 3}.Unit()) - 0.8)) }

func toField3(t testing.TB, m *mesh.Mesh, f func(vec) float64, opt adapt.Options) adapt.Result {
	metric := must(adapt.ComputeMetric3(t.Context(), m, []adapt.Field{{sample3(m, f)}}, nil, opt))
	return must(adapt.Remesh3(t.Context(), m, metric, opt))
}

func TestPlaneLayerBeatsUniformMesh(t *testing.T) {
	m, opt := cube(8), options3()
	opt.Err = 0.03
	for range 6 {
		m = valid3(t, toField3(t, m, layer, opt).Mesh)
	}
	uniform := cube(int(math.Ceil(math.Cbrt(float64(m.NumCells()) / 6))))
	got, other := interpolationError(m, layer), interpolationError(uniform, layer)
	t.Logf("the error is %.3g on %d adapted cells, and %.3g on %d uniform ones", got, m.NumCells(), other, uniform.NumCells())
	if !(got <= other/5) {
		t.Error("adaptation gains less than a factor of 5")
	}
}

func TestMetricOfQuadraticInSpace(t *testing.T) {
	m, opt := cube(6), options3()
	opt.Rescale, opt.Ratio = false, 0
	want := space.Tensor{XX: 4, XY: 1, YY: 3, XZ: -1, YZ: 0.5, ZZ: 2}
	u := sample3(m, func(p vec) float64 { return -want.Squared(p) * opt.Err * 50 })
	got := must(adapt.ComputeMetric3(t.Context(), m, []adapt.Field{{u}}, nil, opt))[m.NumVertices()/2]
	if gaps, _ := space.Tensor(got).Add(want.Scale(-100)).Eigen(); !(math.Abs(gaps[0])+math.Abs(gaps[1])+math.Abs(gaps[2]) <= 1e-6) {
		t.Errorf("the metric at the centre is %v", got)
	}
}

func TestBoundsAndRequiredFacesInSpace(t *testing.T) {
	m, opt := cube(4), options3()
	opt.MaxVertices = 800
	res := must(adapt.Remesh3(t.Context(), m, sample3(m, size3(1e-3)), opt))
	if n := res.Mesh.NumVertices(); n > 800 || n < 550 || !(res.Coarsening >= 50) {
		t.Errorf("%d vertices, coarsened by %g", n, res.Coarsening)
	}
	opt = options3()
	opt.Required, opt.SplitChords = []int{2, 5}, true
	kept := func(m *mesh.Mesh) (centres []float64) {
		for f := range m.NumFacets() {
			if slices.Contains(opt.Required, m.FacetLabel(f)) {
				c := m.Facet(f)
				centres = append(centres, space.Vertex(m, c[0]).Add(space.Vertex(m, c[1])).Add(space.Vertex(m, c[2])).Dot(vec{X: 1, Y: 32, Z: 1024}))
			}
		}
		slices.SortFunc(centres, cmp.Compare)
		return centres
	}
	for _, h := range []float64{0.08, 0.33} {
		out := toMetric3(t, m, size3(h), opt)
		sameMeasures(t, out, m)
		if _, _, worst, _ := unitness(out, size3(h)); !slices.Equal(kept(out), kept(m)) || !(worst >= 0.2) {
			t.Errorf("size %g: the required faces changed, or the quality fell to %g", h, worst)
		}
	}
}

func TestFaultsInSpace(t *testing.T) {
	m := cube(2)
	if _, err := adapt.Remesh3(t.Context(), m, sample3(m, size3(1e-4)), options3()); !errors.Is(err, mesh.ErrTooLarge) {
		t.Errorf("a huge mesh: %v", err)
	}
	if _, err := adapt.Remesh3(t.Context(), m, make([]adapt.Metric3, m.NumVertices()), options3()); err == nil {
		t.Error("a zero metric passed")
	}
	if _, err := adapt.ComputeMetric3(t.Context(), square(2), nil, nil, options3()); err == nil {
		t.Error("a plane mesh passed")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := adapt.Remesh3(ctx, m, sample3(m, size3(0.01)), options3()); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

func BenchmarkRemesh3(b *testing.B) {
	for _, h := range []float64{0.1, 0.045} {
		b.Run(fmt.Sprint(h), func(b *testing.B) {
			m, cells := cube(10), 0
			metric := sample3(m, randomMetric3(rand.New(rand.NewPCG(1, 1)), h))
			for b.Loop() {
				cells = must(adapt.Remesh3(b.Context(), m, metric, options3())).Mesh.NumCells()
			}
			b.ReportMetric(float64(cells), "cells")
		})
	}
}
