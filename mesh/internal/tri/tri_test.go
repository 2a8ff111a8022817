package tri

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/internal/exact"
)

// squareMesh imports the unit square in n by n cells, the left half in region 7 and the right in region −3.
func squareMesh(t *testing.T, n int) (*Mesh, []int32) {
	t.Helper()
	src, err := mesh.Square(n, n, mesh.SquareOptions{Diagonals: mesh.Alternating})
	if err != nil {
		t.Fatal(err)
	}
	regions := make([]int32, src.NumCells())
	for k := range regions {
		if regions[k] = 7; src.Barycentre(k)[0] > 0.5 {
			regions[k] = -3
		}
	}
	m, table, err := Import(src, regions)
	if err != nil {
		t.Fatal(err)
	}
	return m, table
}

func corners(m *Mesh) (all []Corner) {
	for k, tr := range m.Triangles {
		for i := 0; i < 3 && tr.V[0] >= 0; i++ {
			all = append(all, CornerOf(k, i))
		}
	}
	return all
}

// checkLinks checks the links, the orientation and the rings.
func checkLinks(t *testing.T, m *Mesh) {
	t.Helper()
	degree := make([]int, len(m.Points))
	for _, c := range corners(m) {
		a, b := m.Ends(c)
		degree[m.Vertex(c)]++
		if !(exact.Orient(m.Point(c), m.Points[a], m.Points[b]) > 0) {
			t.Fatalf("triangle %d is not counter-clockwise", c.Triangle())
		}
		if o := m.Across(c); o != None {
			if from, to := m.Ends(o); from != b || to != a || m.Across(o) != c || m.Tag(o) != m.Tag(c) {
				t.Fatalf("sides %d and %d do not agree", c, o)
			}
		}
	}
	for v, home := range m.Home {
		if home == None {
			if degree[v] != 0 {
				t.Fatalf("vertex %d is in a triangle, but has no home", v)
			}
			continue
		}
		ring := m.Ring(int32(v), nil)
		if len(ring) != degree[v] || slices.ContainsFunc(ring, func(c Corner) bool { return m.Vertex(c) != int32(v) }) {
			t.Fatalf("vertex %d has %d corners, but the ring %v", v, degree[v], ring)
		}
	}
}

// checkSquare checks what no edit of squareMesh may change: the area of each half and the length of the constraints.
func checkSquare(t *testing.T, m *Mesh) {
	t.Helper()
	checkLinks(t, m)
	var areas [2]float64
	for _, c := range corners(m) {
		p := m.Point(c)
		areas[m.Triangles[c.Triangle()].Region] += m.Point(c.Next()).Sub(p).Cross(m.Point(c.Prev()).Sub(p)) / 6
	}
	length := 0.0
	for c := range m.Constraints() {
		length += m.Point(c.Next()).Sub(m.Point(c.Prev())).Norm()
	}
	if !(math.Abs(areas[0]-0.5) < 1e-13 && math.Abs(areas[1]-0.5) < 1e-13 && math.Abs(length-5) < 1e-13) {
		t.Fatalf("areas %v and constraints of length %g, want halves and 5", areas, length)
	}
}

// checkDelaunay compares each circumcircle with every vertex of the triangle's half, which is convex.
func checkDelaunay(t *testing.T, m *Mesh) {
	t.Helper()
	for _, tr := range m.Triangles {
		for _, other := range m.Triangles {
			for _, v := range other.V {
				if other.Region == tr.Region && !(exact.InCircle(m.Points[tr.V[0]], m.Points[tr.V[1]], m.Points[tr.V[2]], m.Points[v]) <= 0) {
					t.Fatalf("vertex %d is in the circle through %v", v, tr.V)
				}
			}
		}
	}
}

// insertSome adds points of a lattice, so that many fall on sides, on vertices and on common circles.
func insertSome(t *testing.T, m *Mesh, random *rand.Rand, n int) {
	t.Helper()
	for range n {
		p := Vec{X: float64(random.IntN(17)) / 16, Y: float64(random.IntN(17)) / 16}
		all := corners(m)
		at := m.Walk(all[random.IntN(len(all))], p)
		if at.Kind == Blocked { // by the line between the halves
			if from, to := m.Ends(at.Corner); m.Points[from].X != 0.5 || m.Points[to].X != 0.5 {
				t.Fatalf("the walk to %v is blocked by the boundary", p)
			}
			at = m.Walk(m.Across(at.Corner), p)
		}
		if known := slices.Contains(m.Points, p); known != (at.Kind == OnVertex) || known && m.Point(at.Corner) != p {
			t.Fatalf("the walk to %v ends at %+v", p, at)
		}
		if at.Kind != OnVertex {
			m.Insert(at, m.AddPoint(p))
		}
	}
}

func TestInsertionKeepsAConstrainedDelaunayMesh(t *testing.T) {
	for seed := range uint64(10) {
		m, _ := squareMesh(t, 2)
		insertSome(t, m, rand.New(rand.NewPCG(seed, 1)), 100)
		checkSquare(t, m)
		checkDelaunay(t, m)
	}
}

func TestLegalizeUndoesAnyFlips(t *testing.T) {
	for seed := range uint64(10) {
		random := rand.New(rand.NewPCG(seed, 2))
		m, _ := squareMesh(t, 2)
		insertSome(t, m, random, 60)
		flips := 0
		for _, c := range slices.Repeat(corners(m), 3) {
			if m.Tag(c) != 0 || random.IntN(2) == 0 {
				continue
			}
			p, q := m.Point(c), m.Point(m.Across(c))
			if exact.Orient(p, m.Point(c.Next()), q) > 0 && exact.Orient(p, q, m.Point(c.Prev())) > 0 {
				first, second := m.Flip(c)
				if flips++; m.Point(first) != p || m.Point(second) != p || m.Across(first.Next()).Triangle() != second.Triangle() {
					t.Fatal("a flip returns the wrong corners")
				}
			}
		}
		if flips < 50 {
			t.Fatalf("only %d flips", flips)
		}
		checkSquare(t, m)
		m.Legalize(corners(m)...)
		checkSquare(t, m)
		checkDelaunay(t, m)
	}
}

func TestCollapseUndoesASplit(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	m, _ := squareMesh(t, 4)
	cells := len(corners(m))
	for range 300 {
		c := corners(m)[random.IntN(cells)]
		a, b := m.Ends(c)
		var v int32
		if random.IntN(3) == 0 {
			v = m.AddPoint(Star{m.Point(c), m.Points[a], m.Points[b]}.Centroid())
			m.SplitTriangle(c, v)
		} else {
			v = m.AddPoint(m.Points[a].Lerp(m.Points[b], 0.5))
			m.SplitSide(c, v)
		}
		checkSquare(t, m)
		m.Collapse(m.Ring(v, nil), [2]int32{a, b}[random.IntN(2)])
		checkSquare(t, m)
		if len(corners(m)) != cells || m.Home[v] != None {
			t.Fatalf("%d corners after a split and a collapse, want %d", len(corners(m)), cells)
		}
	}
}

func TestSideJoinsNeighboursOnly(t *testing.T) {
	m, _ := squareMesh(t, 4)
	const centre = 12
	found := 0
	for b := range int32(len(m.Points)) {
		if c := m.Side(centre, b); c != None {
			found++
			if from, to := m.Ends(c); from != centre || to != b {
				t.Errorf("the side to %d runs from %d to %d", b, from, to)
			}
		}
	}
	if want := len(m.Ring(centre, nil)); found != want {
		t.Errorf("%d sides leave the centre, want %d", found, want)
	}
}

func TestExportKeepsTheChosenTriangles(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	m, table := squareMesh(t, 2)
	if !slices.Equal(table, []int32{-3, 7}) {
		t.Fatalf("regions %v", table)
	}
	insertSome(t, m, random, 50)
	for k := range m.Triangles {
		m.Triangles[k].Region-- // hides the right half
	}
	var order []int32
	for _, v := range random.Perm(len(m.Points)) {
		order = append(order, int32(v))
	}
	d, number := m.Export(order)
	out, err := mesh.New(d)
	if err != nil || out.CheckConforming() != nil || !(math.Abs(out.Measure()-0.5) < 1e-14) {
		t.Fatalf("the left half does not come out whole: %v", err)
	}
	next := int32(0)
	for _, v := range order {
		if p := m.Points[v]; p.X > 0.5 && number[v] != -1 || p.X <= 0.5 && (number[v] != next || out.Vertex(int(next)) != mesh.Point{p.X, p.Y}) {
			t.Fatalf("vertex %d at %v has the number %d", v, p, number[v])
		} else if p.X <= 0.5 {
			next++
		}
	}
}

func TestUnpinchPartsTheFans(t *testing.T) {
	src, _ := mesh.Square(4, 4, mesh.SquareOptions{})
	board, _, err := src.Trunc(func(k int) bool { return (k/2%4+k/8)%2 == 0 }, 9)
	if err != nil {
		t.Fatal(err)
	}
	m, _, err := Import(board, make([]int32, board.NumCells()))
	if err != nil {
		t.Fatal(err)
	}
	originals := m.Unpinch()
	checkLinks(t, m)
	if len(originals) != 9 {
		t.Errorf("%d twins, want one for each of the 9 inner vertices of the chessboard", len(originals))
	}
	for i, v := range originals {
		if m.Points[board.NumVertices()+i] != m.Points[v] {
			t.Errorf("twin %d is not at vertex %d", i, v)
		}
	}
}

func TestHilbertCurveStepsToNeighbours(t *testing.T) {
	const n = 32
	var points []Vec
	for i := range n * n {
		points = append(points, Vec{X: (float64(i%n) + 0.5) / n, Y: (float64(i/n) + 0.5) / n})
	}
	slices.SortFunc(points, func(p, q Vec) int { return int(Hilbert(p)) - int(Hilbert(q)) })
	for i, p := range points[1:] {
		if step := p.Sub(points[i]).Norm(); step != 1./n {
			t.Fatalf("step %d has length %g", i, step)
		}
	}
}

func TestMeanDensityIsTheIntegral(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for round := range 40 {
		unit := math.Pow(10, 18*random.Float64()-9)
		h := [3]float64{1 + 9*random.Float64(), 1 + 9*random.Float64(), 1 + 9*random.Float64()}
		if round%4 == 0 {
			h[1] = h[round%8/2]
		}
		const n = 100 // the midpoint rule, on the square collapsed onto the triangle
		want := 0.0
		for i := range n * n {
			s, u := (float64(i%n)+0.5)/n, (float64(i/n)+0.5)/n
			size := unit * ((1-s)*h[0] + s*((1-u)*h[1]+u*h[2]))
			want += 2 * s / (size * size) / (n * n)
		}
		if got := MeanDensity(unit*h[0], unit*h[1], unit*h[2]); !(math.Abs(got/want-1) < 0.01) {
			t.Errorf("sizes %v: %g, want %g", h, got, want)
		}
	}
}

func TestOptimiseImprovesAStarInAnyUnits(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for range 100 {
		unit := math.Pow(10, 18*random.Float64()-9)
		centre := Vec{X: 1e5 * unit, Y: -3e4 * unit}
		var hexagon Star
		for i := range 6 {
			sin, cos := math.Sincos(float64(i) * math.Pi / 3)
			hexagon = append(hexagon, centre.Add(Vec{X: cos, Y: sin}.Scale(unit)))
		}
		if best := hexagon.Worst(hexagon.Centroid()); !(math.Abs(best-1) < 1e-9) {
			t.Fatalf("equilateral triangles have quality %g", best)
		}
		start := centre.Add(Vec{X: 0.2 + 0.2*random.Float64(), Y: 0.4*random.Float64() - 0.2}.Scale(unit))
		if before, after := hexagon.Worst(start), hexagon.Worst(hexagon.Optimise(start)); !(after > (before+1)/2) {
			t.Errorf("quality %g becomes %g", before, after)
		}
		if outside := hexagon.Worst(centre.Add(Vec{X: 2 * unit})); !(outside < 0) {
			t.Errorf("a centre outside the star gives quality %g", outside)
		}
	}
}
