package mesh_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ritzfem/ritz/mesh"
)

// placement puts a body of unit size somewhere, in some unit of length.
type placement struct {
	length, distance float64
	turned           bool
}

func placements() (list []placement) {
	for _, length := range []float64{1e-9, 1, 1e9} {
		list = append(list, placement{length, 0, false}, placement{length, 0, true}, placement{length, 1e5, false}, placement{length, 1e3, true})
	}
	return list
}

func (at placement) of(p mesh.Point) mesh.Point {
	if at.turned {
		p[0], p[2] = 0.6*p[0]-0.8*p[2], 0.8*p[0]+0.6*p[2]
		p[1], p[2] = 0.28*p[1]-0.96*p[2], 0.96*p[1]+0.28*p[2]
	}
	return mesh.Point{at.length * (p[0] + at.distance), at.length * (p[1] - 0.7*at.distance), at.length * (p[2] + 0.4*at.distance)}
}

// graded takes 0, 1/n, …, 1 to 0, 1e-8, …, 1 in geometric steps.
func graded(t float64, n int) float64 {
	if t == 0 {
		return 0
	}
	return math.Pow(1e-8, (1-t)*float64(n)/float64(n-1))
}

// thinBodies are maps of cube(4, 4, 4) that leave every cell a volume.
var thinBodies = map[string]func(mesh.Point) mesh.Point{
	"film":           func(p mesh.Point) mesh.Point { return mesh.Point{p[0], p[1], 4e-8 * p[2]} },
	"wire":           func(p mesh.Point) mesh.Point { return mesh.Point{p[0], 4e-8 * p[1], 4e-8 * p[2]} },
	"coat":           func(p mesh.Point) mesh.Point { return mesh.Point{p[0], p[1], max(4e-8*p[2], p[2]-0.25)} },
	"boundary layer": func(p mesh.Point) mesh.Point { return mesh.Point{p[0], p[1], graded(p[2], 4)} },
	"corner":         func(p mesh.Point) mesh.Point { return mesh.Point{graded(p[0], 4), graded(p[1], 4), graded(p[2], 4)} },
}

func eachThinBody(t *testing.T, check func(t *testing.T, m *mesh.Mesh, at placement)) {
	box, _ := mesh.Cube(4, 4, 4, mesh.CubeOptions{})
	for name, shape := range thinBodies {
		for _, at := range placements() {
			t.Run(fmt.Sprintf("%s/%v", name, at), func(t *testing.T) {
				m, merger, err := box.Weld(image(box, func(p mesh.Point) mesh.Point { return at.of(shape(p)) }), mesh.Welding{})
				if err != nil {
					t.Fatal(err)
				}
				if m.NumCells() != box.NumCells() || m.NumVertices() != box.NumVertices() || merger != (mesh.Merger{}) {
					t.Fatalf("%d of %d cells are left, with %+v", m.NumCells(), box.NumCells(), merger)
				}
				check(t, m, at)
			})
		}
	}
}

func separation(p, q mesh.Point) float64 {
	return math.Hypot(math.Hypot(p[0]-q[0], p[1]-q[1]), p[2]-q[2])
}

// checkLocation seeks points inside the cells and on their faces and edges, from any hint.
func checkLocation(t *testing.T, m *mesh.Mesh, at placement) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 1500 {
		var bary [4]float64
		corners := random.Perm(m.Dim() + 1)[:1+random.IntN(m.Dim()+1)]
		for _, i := range corners {
			bary[i] = 1 / float64(len(corners))
		}
		k := random.IntN(m.NumCells())
		p := m.PointAt(k, bary)
		loc := m.Locate(p, random.IntN(m.NumCells()+1)-1)
		if miss := separation(p, m.PointAt(loc.Cell, loc.Bary)); loc.Outside || !(miss <= at.length*(1e-11+4e-15*at.distance)) {
			t.Fatalf("the point %v of cell %d is found at %+v, which is %g away", bary, k, loc, miss)
		}
	}
}

func TestThinBodiesKeepTheirCellsAndFindTheirPoints(t *testing.T) {
	eachThinBody(t, func(t *testing.T, m *mesh.Mesh, at placement) {
		checkLocation(t, m, at)
		surface, err := m.Boundary(func(int) bool { return true })
		if err != nil {
			t.Fatal(err)
		}
		checkLocation(t, surface, at)
	})
}

func TestAPointBesideAFilmIsOutside(t *testing.T) {
	box, _ := mesh.Cube(2, 2, 2, mesh.CubeOptions{})
	film, err := box.MoveAndWeld(image(box, func(p mesh.Point) mesh.Point { return mesh.Point{p[0], p[1], 1e-12 * p[2]} }), mesh.Welding{})
	if err != nil {
		t.Fatal(err)
	}
	if !film.Locate(mesh.Point{0.3, 0.4, 2e-12}, -1).Outside || film.Locate(mesh.Point{0.3, 0.4, 1e-12}, -1).Outside {
		t.Error("the top of the film is misplaced")
	}
}

func TestAxesAndSeamsCloseInAnyUnits(t *testing.T) {
	const n = 8
	box, _ := mesh.Cube(4, 4, n, mesh.CubeOptions{})
	ball := func(pi float64, radius func(float64) float64) func(mesh.Point) mesh.Point {
		return func(p mesh.Point) mesh.Point {
			r, theta, phi := radius(p[0]), pi*p[1], 2*math.Pi*p[2]
			return mesh.Point{r * math.Sin(theta) * math.Cos(phi), r * math.Sin(theta) * math.Sin(phi), r * math.Cos(theta)}
		}
	}
	even := func(r float64) float64 { return r }
	for name, c := range map[string]struct {
		shape    func(mesh.Point) mesh.Point
		vertices int
		exact    bool
	}{
		"ball":         {ball(math.Pi, even), 1 + 4*(2+3*n), true},
		"coated ball":  {ball(math.Pi, func(r float64) float64 { return 1 - graded(1-r, 4) }), 1 + 4*(2+3*n), true},
		"π too small":  {ball(3.1415926, even), 1 + 4*(2+3*n), false},
		"π too large":  {ball(3.1415927, even), 1 + 4*(2+3*n), false},
		"shell, small": {ball(3.1415926, func(r float64) float64 { return 1 + r }), 5 * (2 + 3*n), false},
	} {
		for _, at := range placements() {
			m, merger, err := box.Weld(image(box, func(p mesh.Point) mesh.Point { return at.of(c.shape(p)) }), mesh.Welding{DropShared: true})
			if err == nil {
				err = m.CheckConforming()
			}
			if err != nil {
				t.Errorf("%s at %v: %v", name, at, err)
			} else if m.NumVertices() != c.vertices || (merger == mesh.Merger{}) != c.exact {
				t.Errorf("%s at %v: %d vertices, want %d; %+v", name, at, m.NumVertices(), c.vertices, merger)
			}
		}
	}
}

func TestALostLayerIsReported(t *testing.T) {
	box, _ := mesh.Cube(2, 2, 4, mesh.CubeOptions{})
	m, merger, err := box.Weld(image(box, func(p mesh.Point) mesh.Point {
		return mesh.Point{p[0], p[1], 1e9 + graded(p[2], 4)}
	}), mesh.Welding{})
	if err != nil || merger.Cells != 24 || m.NumCells() != box.NumCells()-24 {
		t.Errorf("got %+v and %v, want the 24 cells of the layer that rounding flattens", merger, err)
	}
}

func TestGluingGradedMeshes(t *testing.T) {
	box, _ := mesh.Cube(4, 4, 4, mesh.CubeOptions{})
	for _, at := range placements() {
		// The parts have a boundary layer along their common face, and another across it.
		part := func(side, gap float64) *mesh.Mesh {
			m, err := box.Move(3, image(box, func(p mesh.Point) mesh.Point {
				return at.of(mesh.Point{side*graded(p[0], 4) + gap, p[1], graded(p[2], 4)})
			}))
			if err != nil {
				t.Fatal(err)
			}
			return m
		}
		for gap, shared := range map[float64]int{0: 25, 3e-9: 0} {
			m, merger, err := mesh.Join(math.Inf(1), part(-1, 0), part(1, gap))
			if err != nil {
				t.Fatal(err)
			}
			if m.NumVertices() != 250-shared || merger != (mesh.Merger{}) {
				t.Errorf("%v, gap %g: %d vertices are shared, want %d; %+v", at, gap, 250-m.NumVertices(), shared, merger)
			}
		}
	}
}
