package skin

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
)

const angle = 40 * math.Pi / 180

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func randomVec(rng *rand.Rand) space.Vec {
	return space.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()}
}

func mapped(m *mesh.Mesh, f func(space.Vec) space.Vec) *mesh.Mesh {
	var coords []float64
	for v := range int32(m.NumVertices()) {
		p := f(space.Vertex(m, v))
		coords = append(coords, p.X, p.Y, p.Z)
	}
	return must(m.Move(3, coords))
}

// block is a cube with one label all over.
func block(nx, ny, nz int) *mesh.Mesh {
	return must(mesh.Cube(nx, ny, nz, mesh.CubeOptions{Labels: &[6]int{1, 1, 1, 1, 1, 1}}))
}

func sphere(n int, radius float64) *mesh.Mesh {
	return mapped(must(block(n, n, n).Boundary(func(int) bool { return true })), func(p space.Vec) space.Vec {
		return p.Sub(space.Vec{X: 0.5, Y: 0.5, Z: 0.5}).Unit().Scale(radius)
	})
}

// arch is a part of a pipe round the axis z, with n facets on each radian.
func arch(n int, thickness float64) *mesh.Mesh {
	return mapped(block(1, n, 2), func(p space.Vec) space.Vec {
		sin, cos := math.Sincos(p.Y)
		return space.Vec{X: (1 + thickness*p.X) * cos, Y: (1 + thickness*p.X) * sin, Z: p.Z}
	})
}

func centre(m *mesh.Mesh, f Face) space.Vec {
	return space.Vertex(m, f.V[0]).Toward(space.Vertex(m, f.V[1]), 0.5).Toward(space.Vertex(m, f.V[2]), 1.0/3)
}

// A house has a roof that folds by 11° only. It has 7 plane faces, 15 edges and 10 corners
// in any frame, of any size and far from the origin.
func TestPolyhedronInAnyFrame(t *testing.T) {
	for seed := range uint64(12) {
		rng := rand.New(rand.NewPCG(seed, 1))
		size := math.Pow(10, 18*rng.Float64()-9)
		a, origin := randomVec(rng).Unit(), randomVec(rng).Scale(1e5*float64(seed%2))
		b := randomVec(rng).Across(a).Unit()
		s := Find(mapped(block(4, 2, 1), func(p space.Vec) space.Vec {
			height := 1e-3*p.Z - 0.1*math.Abs(p.X-0.5)*p.Z + 0.05*p.Z
			return origin.Add(a.Scale(p.X)).Add(b.Scale(p.Y)).Add(a.Cross(b).Scale(height)).Scale(size)
		}), angle, nil)
		if len(s.Patches) != 7 || len(s.Curves) != 15 || len(s.Corners) != 10 || slices.ContainsFunc(s.Patches, func(p Patch) bool { return !p.Flat }) {
			t.Errorf("seed %d: %d curves, %d corners, and the patches %v", seed, len(s.Curves), len(s.Corners), s.Patches)
		}
	}
}

func TestShapeConvergesToASphere(t *testing.T) {
	const radius = 3e-4
	rng := rand.New(rand.NewPCG(2, 1))
	var gaps []float64
	for _, n := range []int{6, 12} {
		m, gap := sphere(n, radius), 0.0
		s := Find(m, angle, nil)
		if len(s.Patches) != 1 || len(s.Curves)+len(s.Corners) != 0 {
			t.Fatalf("%d patches, %d curves and %d corners", len(s.Patches), len(s.Curves), len(s.Corners))
		}
		for _, f := range s.Faces {
			p := centre(m, f).Add(randomVec(rng).Scale(0.05 * radius))
			q := s.Project(p, f.Near)
			gap = max(gap, math.Abs(q.Norm()/radius-1))
			if normal, _ := s.Normal(q, f.Near); !(normal.Cross(q.Unit()).Norm() < 0.02) {
				t.Fatalf("the normal at %v is %v", q, normal)
			}
			squares, _ := s.Curvature(f.Near).Eigen()
			slices.Sort(squares[:])
			over := s.CurvatureOver(p, f.Near, randomVec(rng).Across(q.Unit()).Unit(), radius/2)
			for _, curvature := range []float64{math.Sqrt(squares[1]), math.Sqrt(squares[2]), over, 2 / s.Thickness(f.Near)} {
				if !(math.Abs(curvature*radius-1) < 0.03) {
					t.Fatalf("the curvatures are %v and %g, and the thickness %g", squares, over, s.Thickness(f.Near))
				}
			}
		}
		gaps = append(gaps, gap)
	}
	if !(gaps[0] < 5e-4 && gaps[1] < gaps[0]/10) {
		t.Errorf("the gaps %v are not of order 4", gaps)
	}
}

func TestRimsAreCircles(t *testing.T) {
	m, rng, round := arch(6, 0.5), rand.New(rand.NewPCG(3, 1)), 0
	s := Find(m, angle, nil)
	for e := range s.Ridges {
		r, _ := s.RidgeFrom(e[1], e[0])
		if gap := s.Curves[r.Curve].At(r.Params[0]).Sub(space.Vertex(m, e[1])).Norm(); !(gap < 1e-14) {
			t.Errorf("the parameter of vertex %d is %g from it", e[1], gap)
		}
	}
	for i := range s.Curves {
		c := &s.Curves[i]
		if len(c.points) != 7 {
			continue
		}
		round++
		radius := math.Hypot(c.points[0].X, c.points[0].Y)
		for range 20 {
			param := rng.Float64() * c.params[6]
			p := c.At(param)
			if !(math.Abs(math.Hypot(p.X, p.Y)/radius-1) < 1e-8 && p.Z == c.points[0].Z) ||
				!(math.Abs(c.Curvature(param)*radius-1) < 0.01 && math.Abs(c.CurvatureOver(param, 0.4)*radius-1) < 1e-4) {
				t.Fatalf("on the rim of radius %g, %v has the curvature %g", radius, p, c.Curvature(param))
			}
		}
		if want := radius * (1 - math.Cos(0.5)) / 0.5; !(math.Abs(c.Stray(0, c.params[6])/want-1) < 0.01) {
			t.Errorf("the chord of a rim strays by %g of the width, not %g", c.Stray(0, c.params[6]), want)
		}
	}
	if round != 4 {
		t.Errorf("%d round rims", round)
	}
}

// The facets of the arch are 0.00125 from their cylinders. The shape has half that sag on the last ones.
func TestThinWall(t *testing.T) {
	for _, thickness := range []float64{0.1, 0.02, 2e-3, 1e-6} {
		m, curved := arch(10, thickness), 0
		s := Find(m, angle, nil)
		for _, f := range s.Faces {
			if s.Patches[f.Patch].Flat {
				continue
			}
			curved++
			stray := s.Stray(space.Vertex(m, f.V[0]), space.Vertex(m, f.V[1]), space.Vertex(m, f.V[2]), f.Near)
			if !(math.Abs(s.Thickness(f.Near)/thickness-1) < 0.01 && 0.45 < stray*thickness/0.00125 && stray*thickness/0.00125 < 1.2) {
				t.Fatalf("a wall of %g is taken for %g, and a face strays by %g", thickness, s.Thickness(f.Near), stray)
			}
		}
		if faceted := thickness < 0.00125/maxSag; faceted != (curved == 0) {
			t.Errorf("a wall of %g has %d curved faces", thickness, curved)
		}
	}
}

func TestCreasesAreHandedOn(t *testing.T) {
	m := arch(6, 0.5)
	creases := Find(m, 0, nil).Creases()
	s := Find(m, angle, creases)
	if len(s.Patches) != 16 || len(s.Creases()) != len(creases) {
		t.Errorf("%d patches, and %d of %d creases", len(s.Patches), len(s.Creases()), len(creases))
	}
}
