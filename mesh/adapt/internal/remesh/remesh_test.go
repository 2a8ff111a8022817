package remesh

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/adapt/internal/skin"
	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func randomVec(rng *rand.Rand) space.Vec {
	return space.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()}
}

func cube(nx, ny, nz int) *mesh.Mesh { return must(mesh.Cube(nx, ny, nz, mesh.CubeOptions{})) }

// prepare returns the surfaces of m, a uniform field and settings that leave everything free.
func prepare(m *mesh.Mesh, size float64) (*skin.Skin, *Field, Settings) {
	s := skin.Find(m, 0.7, nil)
	return s, NewField(m, func(int) space.Tensor { return space.Scalar(1 / (size * size)) }), Settings{
		Frozen: make([]bool, len(s.Patches)), FrozenCurves: make([]bool, len(s.Curves)),
		MaxVertices: 1e5, Smoothing: 3, Relaxation: 1.4, MaxStray: 0.04,
	}
}

// The measures of a cell are those of its image under the map that makes the metric Euclidean.
func TestMeasuresFollowTheMetric(t *testing.T) {
	regular := [4]space.Vec{{X: 1, Y: 1, Z: 1}, {X: 1, Y: -1, Z: -1}, {X: -1, Y: -1, Z: 1}, {X: -1, Y: 1, Z: -1}}
	for seed := range uint64(50) {
		rng := rand.New(rand.NewPCG(seed, 1))
		a := randomVec(rng).Unit()
		b := randomVec(rng).Across(a).Unit()
		axes, unit := [3]space.Vec{a, b, a.Cross(b)}, math.Pow(10, 18*rng.Float64()-9)
		var metric space.Tensor
		var nodes [4]node
		for i, axis := range axes {
			size := unit * math.Pow(100, rng.Float64())
			metric.AddSquare(1/(size*size), axis)
			for v, p := range regular {
				nodes[v].at = nodes[v].at.Add(axis.Scale(size * [3]float64{p.X, p.Y, p.Z}[i]))
			}
		}
		for v := range nodes {
			nodes[v].metric = metric
		}
		q, mirrored := quality(&nodes[0], &nodes[1], &nodes[2], &nodes[3]), quality(&nodes[1], &nodes[0], &nodes[2], &nodes[3])
		if l := length(&nodes[0], &nodes[3]); !(math.Abs(q-1) < 1e-9 && mirrored == 0 && math.Abs(l-math.Sqrt(8)) < 1e-9) {
			t.Fatalf("seed %d: the quality is %g, that of the mirror image %g, and an edge has the length %g", seed, q, mirrored, l)
		}
	}
}

func TestFieldInterpolatesSizes(t *testing.T) {
	m, rng := cube(3, 3, 3), rand.New(rand.NewPCG(2, 1))
	size := func(p space.Vec) float64 { return 0.1 + p.X + 2*p.Z }
	f := NewField(m, func(v int) space.Tensor { return space.Scalar(math.Pow(size(space.Vertex(m, int32(v))), -2)) })
	f.Scale = 2
	for range 50 {
		p := space.Vec{X: rng.Float64(), Y: rng.Float64(), Z: rng.Float64()}
		if n, _ := f.at(p, 0); !(math.Abs(2*size(p)*math.Sqrt(n.metric.YY)-1) < 1e-12) {
			t.Fatalf("the metric at %v is %v", p, n.metric)
		}
	}
}

// checkLists checks that the vertices list exactly their cells and faces, and that the qualities are up to date.
func checkLists(t *testing.T, r *remesher) {
	t.Helper()
	entries := 0
	for k, c := range r.tets {
		if c[0] < 0 {
			continue
		}
		if q := r.quality(c); !(q > 0 && math.Abs(q-r.qualities[k]) < 1e-9) {
			t.Fatalf("cell %d has the quality %g, and %g is noted", k, q, r.qualities[k])
		}
		for _, v := range c {
			if entries++; !slices.Contains(r.vertices[v].ball, int32(k)) {
				t.Fatalf("vertex %d does not list cell %d", v, k)
			}
		}
	}
	for k, f := range r.Faces {
		for i := 0; i < 3 && f.V[0] >= 0; i++ {
			if entries++; !slices.Contains(r.vertices[f.V[i]].fan, int32(k)) {
				t.Fatalf("vertex %d does not list face %d", f.V[i], k)
			}
		}
	}
	for _, v := range r.vertices {
		entries -= len(v.ball) + len(v.fan)
	}
	if entries != 0 {
		t.Fatalf("the vertices list %d entries too many", -entries)
	}
}

// totals returns the measure of each region, and that of each label under its negative.
func totals(m *mesh.Mesh) map[int]float64 {
	sums := map[int]float64{}
	for k := range m.NumCells() {
		sums[m.Region(k)] += m.CellMeasure(k)
	}
	for f := range m.NumFacets() {
		sums[-m.FacetLabel(f)] += m.FacetMeasure(f)
	}
	return sums
}

func TestRandomOperationsKeepThePolyhedron(t *testing.T) {
	for seed := range uint64(8) {
		rng := rand.New(rand.NewPCG(seed, 3))
		first := cube(2, 2, 2)
		regions := rng.Perm(8)
		first = must(first.Change(mesh.Changes{Region: func(k int) int { return regions[k/6] % 2 }}))
		if seed%4 == 3 {
			first = must(first.Boundary(func(f int) bool { return first.FacetLabel(f) != 6 }))
		}
		s, field, settings := prepare(first, 0.3)
		r, done := newRemesher(first, s, field, settings), map[string]int{}
		for step := range 3000 {
			a := int32(rng.IntN(len(r.vertices)))
			if r.vertices[a].kind == dead {
				continue
			}
			around := r.neighbours(a)
			b := around[rng.IntN(len(around))]
			switch choice := rng.IntN(5); {
			case choice == 0 && r.split(a, b):
				done["split"]++
			case choice == 1 && r.collapse(a, b, math.Inf(1), 1e-4):
				done["collapse"]++
			case choice == 2 && r.findShell(a, b) && r.swapEdge(a, b, 1e-4):
				done["swap"]++
			case choice == 3 && r.move(a):
				done["move"]++
			case choice == 4 && r.solid && r.swapFace(r.vertices[a].ball[0], a):
				done["swap"]++
			}
			if step%100 == 0 {
				checkLists(t, r)
			}
		}
		m, _, err := r.export()
		if err = errors.Join(err, m.CheckConforming()); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		got := totals(m)
		for key, want := range totals(first) {
			if !(math.Abs(got[key]-want) < 1e-12) {
				t.Errorf("seed %d: part %d measures %g, not %g", seed, key, got[key], want)
			}
		}
		if min(done["split"], done["collapse"], done["swap"], done["move"]) < 30 {
			t.Errorf("seed %d: too few operations were made: %v", seed, done)
		}
	}
}

func TestRunMakesTheExpectedUnitMesh(t *testing.T) {
	const size = 0.12
	s, field, settings := prepare(cube(2, 2, 2), size)
	m, _, err := Run(t.Context(), s, field, settings)
	if err != nil {
		t.Fatal(err)
	}
	byVolume, byArea := field.Vertices(s)
	shortest, longest := m.EdgeRange()
	if ratio := float64(m.NumVertices()) / (byVolume + byArea); !(math.Abs(ratio-1) < 0.35 && shortest > 0.4*size && longest < 2*size) {
		t.Errorf("%g times the expected vertices, and edges from %g to %g", ratio, shortest, longest)
	}
	settings.MaxVertices = 100
	if _, _, err := Run(t.Context(), s, field, settings); !errors.Is(err, ErrCrowded) {
		t.Errorf("with too few vertices allowed: %v", err)
	}
}

// The field asks for edges as long as the body, so only MaxStray holds the faces to the cylinders.
func TestFacesStayNearAThinWall(t *testing.T) {
	const thickness = 0.02
	first := cube(1, 40, 4)
	var coords []float64
	for p := range slices.Chunk(first.Data().Coords, 3) {
		sin, cos := math.Sincos(p[1])
		coords = append(coords, (1+thickness*p[0])*cos, (1+thickness*p[0])*sin, p[2])
	}
	first = must(first.Move(3, coords))
	s, field, settings := prepare(first, 1)
	m, _, err := Run(t.Context(), s, field, settings)
	if err != nil {
		t.Fatal(err)
	}
	for f := range m.NumFacets() {
		radius, curved := map[int]float64{4: 1, 2: 1 + thickness}[m.FacetLabel(f)]
		for i, v := range m.Facet(f) {
			p := space.Vertex(m, v).Toward(space.Vertex(m, m.Facet(f)[(i+1)%3]), 0.5)
			if stray := math.Abs(math.Hypot(p.X, p.Y)-radius) / thickness; curved && !(stray < 1.1*settings.MaxStray) {
				t.Fatalf("an edge strays by %g of the thickness", stray)
			}
		}
	}
	if m.NumVertices() > first.NumVertices()/3 {
		t.Errorf("%d of %d vertices are left", m.NumVertices(), first.NumVertices())
	}
}
