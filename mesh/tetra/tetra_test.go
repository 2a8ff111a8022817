package tetra

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/ritzfem/ritz/mesh"
)

func cornersOf(m *mesh.Mesh, k int) (a, b, c, d vec) {
	at := func(i int) vec { return vecOf(m.Vertex(int(m.Cell(k)[i]))) }
	return at(0), at(1), at(2), at(3)
}

// leastAngle returns the least dihedral angle, or supplement of one, in degrees.
func leastAngle(m *mesh.Mesh) float64 {
	least := 1.0
	for k := range m.NumCells() {
		least = min(least, quality(cornersOf(m, k)))
	}
	return math.Asin(least) * 180 / math.Pi
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-10*math.Abs(b) }

// checkMesh checks that m tiles a domain of the given volume and has s as its facets.
func checkMesh(t *testing.T, m *mesh.Mesh, s soup, want float64, whole bool) {
	t.Helper()
	for k := range m.NumCells() {
		if orient(cornersOf(m, k)) <= 0 {
			t.Fatalf("cell %d is not positive", k)
		}
	}
	if closed, err := m.CloseBoundary(0); err != nil || closed.NumFacets() != m.NumFacets() || m.CheckConforming() != nil {
		t.Fatal("the mesh is not conforming")
	}
	if !near(m.Measure(), want) {
		t.Fatalf("volume %v, want %v", m.Measure(), want)
	}
	areas, given := map[int32]float64{}, map[[3]vec]int32{}
	for k, c := range s.corners {
		areas[s.labels[k]] += normal(c[0], c[1], c[2]).norm() / 2
		for i := range 3 {
			given[[3]vec{c[i], c[(i+1)%3], c[(i+2)%3]}], given[[3]vec{c[i], c[(i+2)%3], c[(i+1)%3]}] = s.labels[k], s.labels[k]
		}
	}
	for f := range m.NumFacets() {
		areas[int32(m.FacetLabel(f))] -= m.FacetMeasure(f)
		var c [3]vec
		for i, v := range m.Facet(f) {
			c[i] = vecOf(m.Vertex(int(v)))
		}
		if whole && int(given[c]) != m.FacetLabel(f) {
			t.Fatalf("facet %v was not given", c)
		}
	}
	for label, left := range areas {
		if !(math.Abs(left) <= 1e-10*m.BoundaryMeasure()) {
			t.Fatalf("the area of label %d is off by %g", label, left)
		}
	}
}

func fill(t *testing.T, s soup, opt Options) Result {
	t.Helper()
	r, err := Fill(t.Context(), s.mesh(t), opt)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func largest(m *mesh.Mesh, region int) (most float64) {
	for k := range m.NumCells() {
		if m.Region(k) == region {
			most = max(most, m.CellMeasure(k))
		}
	}
	return most
}

const seeds = 6

func TestRandomBodies(t *testing.T) {
	bodies := []func(*rand.Rand) soup{
		func(r *rand.Rand) soup { return cube(1+r.IntN(5), r) },
		func(r *rand.Rand) soup { return sphere(1+r.IntN(5), 1, r) },
		func(r *rand.Rand) soup { return torus(5+r.IntN(12), 3+r.IntN(8), r) },
		func(r *rand.Rand) soup { return spiky(2+r.IntN(3), r) },
		func(r *rand.Rand) soup { return twistedPrism(3+r.IntN(8), 0.05+0.5*r.Float64(), 0.2+2*r.Float64()) },
		func(r *rand.Rand) soup { return twistedPrism(8+r.IntN(16), 0, 0.1+3*r.Float64()) },
		func(r *rand.Rand) soup { return voxels(2+r.IntN(3), r) },
	}
	for b, body := range bodies {
		for seed := range uint64(seeds) {
			t.Run(fmt.Sprint(b, "/", seed), func(t *testing.T) {
				rng := rand.New(rand.NewPCG(seed, 7))
				s := body(rng)
				if seed%2 == 1 {
					s = s.mapped(skew(rng))
				}
				opt := Options{KeepSurface: seed%3 != 0}
				if seed%4 < 2 {
					opt.RadiusEdge, opt.MaxVolume = 2, s.volume()/300
				}
				r := fill(t, s, opt)
				checkMesh(t, r.Mesh, s, s.volume(), opt.KeepSurface)
				if over := !(largest(r.Mesh, 0) <= (1+1e-9)*bound(opt.MaxVolume)); over && (!opt.KeepSurface || len(r.Warnings) == 0) {
					t.Errorf("a cell has volume %g, above %g", largest(r.Mesh, 0), opt.MaxVolume)
				}
				if !reflect.DeepEqual(r.Mesh.Data(), fill(t, s, opt).Mesh.Data()) {
					t.Error("the same input gave another mesh")
				}
			})
		}
	}
}

func TestSchönhardt(t *testing.T) {
	s := twistedPrism(3, math.Pi/6, 1)
	for _, keep := range []bool{false, true} {
		m := fill(t, s, Options{KeepSurface: keep}).Mesh
		checkMesh(t, m, s, s.volume(), keep)
		if m.NumVertices() <= 6 {
			t.Error("there is no Steiner point")
		}
	}
}

func TestHolesRegionsAndInnerSurfaces(t *testing.T) {
	outer, middle, inner := cube(6, nil), sphere(4, 0.7, nil), sphere(2, 0.3, nil)
	var baffle soup
	baffle.grid(9, 2, 2, nil, func(i, j int) vec { return vec{0.85, 0.2 * float64(i), 0.2 * float64(j)} })
	s := outer.and(middle).and(inner).and(baffle)
	for _, keep := range []bool{false, true} {
		m := fill(t, s, Options{
			Holes: []mesh.Point{{}}, Regions: []Region{{mesh.Point{0.5}, 7, 0.002}},
			NumberRegions: true, KeepSurface: keep, RadiusEdge: 2,
		}).Mesh
		checkMesh(t, m, s, 8-inner.volume(), keep)
		volumes := map[int]float64{}
		for k := range m.NumCells() {
			volumes[m.Region(k)] += m.CellMeasure(k)
		}
		if !near(volumes[7], middle.volume()-inner.volume()) || !near(volumes[8], 8-middle.volume()) {
			t.Errorf("the regions have volumes %v", volumes)
		}
		if !(largest(m, 7) <= 0.002) || !(largest(m, 8) >= 0.004) {
			t.Errorf("the largest cells have volumes %g and %g", largest(m, 7), largest(m, 8))
		}
	}
}

func TestQuality(t *testing.T) {
	for i, s := range []soup{cube(1, nil), sphere(8, 1, nil), torus(32, 12, nil)} {
		for _, keep := range []bool{false, i > 0} {
			m := fill(t, s, Options{RadiusEdge: 2, MaxVolume: 0.002, KeepSurface: keep}).Mesh
			if angle := leastAngle(m); !(angle >= 12) {
				t.Errorf("body %d has a dihedral angle of %.1f°", i, angle)
			}
		}
	}
}

func TestMaxAreas(t *testing.T) {
	s := cube(1, nil)
	m := fill(t, s, Options{MaxAreas: map[int32]float64{2: 0.02}}).Mesh
	checkMesh(t, m, s, 8, false)
	for f := range m.NumFacets() {
		if m.FacetLabel(f) == 2 && !(m.FacetMeasure(f) <= 0.02) {
			t.Fatalf("facet %d has area %g", f, m.FacetMeasure(f))
		}
	}
}

func TestRefine(t *testing.T) {
	s := cube(3, nil).and(sphere(2, 0.5, nil))
	old := fill(t, s, Options{NumberRegions: true, MaxVolume: 0.02}).Mesh
	bounds := make([]float64, old.NumCells())
	for k := range bounds {
		if old.Barycentre(k)[0] > 0 {
			bounds[k] = 0.002
		}
	}
	r, err := Refine(t.Context(), old, bounds, Options{RadiusEdge: 2})
	if err != nil {
		t.Fatal(err)
	}
	checkMesh(t, r.Mesh, s, 8, false)
	for k := range r.Mesh.NumCells() {
		p := r.Mesh.Barycentre(k)
		if p[0] > 0.6 && !(r.Mesh.CellMeasure(k) <= 0.002) || r.Mesh.Region(k) != old.Region(old.Locate(p, -1).Cell) {
			t.Fatalf("the cell at %v has volume %g and region %d", p, r.Mesh.CellMeasure(k), r.Mesh.Region(k))
		}
	}
}

func TestConvexHull(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range seeds {
		to := func(p vec) vec { return p }
		if trial >= 2 {
			to = skew(rng)
		}
		var points []mesh.Point
		for i := range 125 { // a lattice, in which every cube is cospherical
			points = append(points, to(vec{float64(i % 5), float64(i / 5 % 5), float64(i / 25)}).point())
		}
		for range 100 * (trial % 2) {
			points = append(points, to(vec{rng.Float64(), rng.Float64(), rng.Float64()}.scale(4)).point())
		}
		m, err := ConvexHull(t.Context(), append(points, points[7]), 2, 3)
		if err != nil {
			t.Fatal(trial, err)
		}
		if want := 384 * volume(vec{}, to(vec{x: 1}), to(vec{y: 1}), to(vec{z: 1})); !near(m.Measure(), want) || m.NumVertices() < len(points) {
			t.Errorf("trial %d: volume %g, want %g; %d vertices", trial, m.Measure(), want, m.NumVertices())
		}
		for k := 0; k < m.NumCells() && trial < 2; k++ {
			a, b, c, d := cornersOf(m, k)
			for _, p := range points {
				if o := circumcentre(a, b, c, d); !(vecOf(p).sub(o).norm() >= (1-1e-9)*a.sub(o).norm()) {
					t.Fatalf("%v is in the circumsphere of cell %d", p, k)
				}
			}
		}
	}
	if _, err := ConvexHull(t.Context(), []mesh.Point{{}, {1}, {0, 1}, {1, 1}}, 0, 0); err == nil {
		t.Error("a square has a hull")
	}
}

func TestFaultsAreLocated(t *testing.T) {
	box := cube(1, nil)
	shifted := func(by vec) soup { return box.and(box.mapped(by.add)) }
	for _, c := range []struct {
		s    soup
		opt  Options
		want error
		text string
	}{
		{soup{box.corners[1:], box.labels[1:]}, Options{}, ErrOpen, "from (-1, "},
		{shifted(vec{1, 0.5, 0.25}), Options{}, ErrIntersects, "at ("},
		{shifted(vec{2, 0.5, 0.25}), Options{}, ErrIntersects, "at (1, "},
		{box, Options{Holes: []mesh.Point{{}}}, mesh.ErrEmpty, "holes"},
		{box, Options{MaxVolume: 1e-12}, mesh.ErrTooLarge, "1.6e+13"},
	} {
		if _, err := Fill(t.Context(), c.s.mesh(t), c.opt); !errors.Is(err, c.want) || !strings.Contains(err.Error(), c.text) {
			t.Errorf("got %v, want %v with %q", err, c.want, c.text)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Fill(ctx, box.mesh(t), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancellation: %v", err)
	}
}

// BenchmarkFill meshes the three bodies that the manual's figures are for.
func BenchmarkFill(b *testing.B) {
	for _, body := range []struct {
		name      string
		s         soup
		maxVolume float64
	}{{"cube", cube(1, nil), 1.75e-4}, {"ball", sphere(24, 1, nil), 5.2e-5}, {"torus", torus(120, 48, nil), 5.5e-5}} {
		b.Run(body.name, func(b *testing.B) {
			surface := body.s.mesh(b)
			var r Result
			var err error
			for b.Loop() {
				if r, err = Fill(b.Context(), surface, Options{RadiusEdge: 2, MaxVolume: body.maxVolume}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(r.Mesh.NumCells()), "cells")
			b.ReportMetric(leastAngle(r.Mesh), "degrees")
		})
	}
}
