package fespace

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ritzfem/ritz/mesh"
)

func square(t testing.TB, nx, ny int) *mesh.Mesh {
	t.Helper()
	m, err := mesh.Square(nx, ny, mesh.SquareOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// parameter tabulates f at the vertices.
func parameter(m *mesh.Mesh, f func(p mesh.Point) []float64) []float64 {
	var all []float64
	for v := range m.NumVertices() {
		all = append(all, f(m.Vertex(v))...)
	}
	return all
}

// opposite pairs the two faces of a grid that are normal to an axis.
func opposite(m *mesh.Mesh, axis int) Periodic {
	others := parameter(m, func(p mesh.Point) []float64 { return slices.Delete(p[:m.Dim()], axis, axis+1) })
	return Periodic{Labels: [2]int{2*axis + 1, 2*axis + 2}, Params: [2][]float64{others, others}}
}

func TestNumberingThatScriptsRelyOn(t *testing.T) {
	m := square(t, 2, 1)
	for _, c := range []struct {
		elements []Element
		ndof     int
		cell1    []int32
	}{
		{[]Element{P0}, 4, []int32{1}},
		{[]Element{P1}, 6, []int32{0, 4, 3}},
		{[]Element{P1dc}, 12, []int32{3, 4, 5}},
		{[]Element{P1, P1}, 12, []int32{0, 8, 6, 1, 9, 7}},
		{[]Element{P0, P0}, 8, []int32{2, 3}},
	} {
		if s := mustSpace(t, m, c.elements); s.NumDofs() != c.ndof || !slices.Equal(s.CellDofs(1), c.cell1) {
			t.Errorf("%v: %d dofs, cell 1 has %v", c.elements, s.NumDofs(), s.CellDofs(1))
		}
	}
	scalar, pair := mustSpace(t, m, []Element{P2}), mustSpace(t, m, []Element{P2, P2})
	for k := range m.NumCells() {
		for i, dof := range scalar.CellDofs(k) {
			if got := pair.CellDofs(k); got[i] != 2*dof || got[i+6] != 2*dof+1 {
				t.Errorf("[P2,P2] is not interleaved in cell %d: %v", k, got)
			}
		}
	}
	if again := mustSpace(t, m, []Element{P2}); again != scalar {
		t.Error("the space was not cached")
	}
}

func TestScriptDofsRunFromTheLowerVertex(t *testing.T) {
	m := grid(t, plane, 2, warp)
	s := mustSpace(t, m, []Element{P1, P4})
	for k := range m.NumCells() {
		for e, ends := range mesh.EdgeVertices(2) {
			a, b := int(m.Cell(k)[ends[0]]), int(m.Cell(k)[ends[1]])
			lo, hi := vec(m.Vertex(min(a, b))), vec(m.Vertex(max(a, b)))
			for j := range 3 {
				dof := s.ScriptDof(k, 6+3*e+j)
				if gap := vec(s.DofPoints()[3*dof:]).minus(lo).minus(hi.minus(lo).times(float64(j+1) / 4)); !(gap.dot(gap) <= 1e-20) {
					t.Errorf("cell %d, edge %d: dof %d is misplaced by %v", k, e, j, gap)
				}
			}
		}
	}
}

func TestProductEqualsItsFactors(t *testing.T) {
	m := grid(t, plane, 2, warp)
	f := func(first int) func(mesh.Point, []float64) {
		return func(p mesh.Point, out []float64) {
			for c := range out {
				out[c] = math.Sin(p[0] + float64(first+c)*p[1])
			}
		}
	}
	s := mustSpace(t, m, []Element{P0, RT1, P3, HCT, "P2edge", P2BR, P3, "P1edgedc"})
	u, ev, total := s.Interpolate(f(0)), s.NewEvaluator(), 0
	for _, b := range s.Blocks() {
		alone := mustSpace(t, m, []Element{b.Element})
		v := alone.Interpolate(f(b.First))
		total += alone.NumDofs()
		for k := range m.NumCells() {
			for c := range b.Components {
				l := Bary{0.2, 0.35, 0.45}
				if got, want := ev.Value(u, k, l, b.First+c, Value), alone.NewEvaluator().Value(v, k, l, c, Value); got != want {
					t.Fatalf("%s, component %d, cell %d: %g in the product, %g alone", b.Element, c, k, got, want)
				}
			}
		}
	}
	if total != s.NumDofs() {
		t.Errorf("%d dofs, but the factors have %d", s.NumDofs(), total)
	}
}

func TestFacetDofsDetermineTheTrace(t *testing.T) {
	for _, on := range []meshKind{curve, plane, volume} {
		s := mustSpace(t, grid(t, on, 1, warp), []Element{P3})
		phi := make([]float64, s.DofsPerCell())
		for f := range on.dim() + 1 {
			var l Bary
			for i, v := range mesh.SideVertices(on.dim(), f) {
				l[v] = [][]float64{{1}, {0.2, 0.8}, {0.1, 0.2, 0.7}}[on.dim()-1][i]
			}
			s.NewEvaluator().Basis(0, l, 0, Value, phi)
			for i, v := range phi {
				if math.IsNaN(v) || (math.Abs(v) > 1e-12) != slices.Contains(s.FacetDofs(f), i) {
					t.Errorf("%s facet %d has dofs %v, but function %d is %g on it", on, f, s.FacetDofs(f), i, v)
				}
			}
		}
	}
}

func TestPeriodicSpacesAreContinuousAcrossTheSeams(t *testing.T) {
	eachElement(t, func(t *testing.T, e Element, on meshKind) {
		for _, n := range []int{1, 2} {
			m := grid(t, on, n, still)
			var periodic []Periodic
			for axis := range m.Dim() {
				periodic = append(periodic, opposite(m, axis))
			}
			if n == 1 && on == volume && slices.Contains([]Element{"RT13d", "Edge13d", "Edge23d", P4}, e) { // the vertices of a face cannot be told apart
				if _, err := NewSpace(m, []Element{e}, periodic...); err == nil {
					t.Error("a torus of one cell is accepted")
				}
				continue
			}
			s := mustSpace(t, m, []Element{e}, periodic...)
			if len(s.FacetDofs(0)) == 0 {
				return
			}
			ev, u := s.NewEvaluator(), randomDofs(s)
			for axis, p := range periodic {
				seams, _ := p.match(m)
				var shift vec
				shift[axis] = 1
				for _, sm := range seams {
					checkJump(t, ev, u, int(sm.Cell[0]), int(sm.Side[0]), int(sm.Cell[1]), int(sm.Side[1]), shift)
				}
			}
			if k, ok := map[Element]int{P1: 1, P2: 2, P3: 3, P4: 4}[e]; ok && float64(s.NumDofs()) != math.Pow(float64(k*n), float64(m.Dim())) {
				t.Errorf("%d dofs on a torus of side %d", s.NumDofs(), n)
			}
		}
	})
}

func TestTwistedSeam(t *testing.T) {
	m := grid(t, plane, 3, still)
	twist := opposite(m, 0)
	twist.Params[1] = parameter(m, func(p mesh.Point) []float64 { return []float64{1 - p[1]} })
	// On a Möbius strip values and the flux carry over, and the other component turns.
	for e, signs := range map[Element][]float64{P4: {1}, "RT2": {1}, BDM1: {1}, "RT1Ortho": {0, -1}, "BDM1Ortho": {0, -1}} {
		s := mustSpace(t, m, []Element{e}, twist)
		ev, u, c := s.NewEvaluator(), randomDofs(s), len(signs)-1
		for _, y := range []float64{0.1, 0.45, 0.8} {
			a, b := m.Locate(mesh.Point{0, y}, -1), m.Locate(mesh.Point{1, 1 - y}, -1)
			left, right := ev.Value(u, a.Cell, a.Bary, c, Value), ev.Value(u, b.Cell, b.Bary, c, Value)
			if !(math.Abs(left-signs[c]*right) <= 1e-10) {
				t.Errorf("%s at y = %g: %g on the left, %g on the right", e, y, left, right)
			}
		}
	}
}

func TestNewSpaceErrors(t *testing.T) {
	m := square(t, 2, 3)
	along := func(f func(x, y float64) float64) []float64 {
		return parameter(m, func(p mesh.Point) []float64 { return []float64{f(p[0], p[1])} })
	}
	y := along(func(_, y float64) float64 { return y })
	pair := func(a, b int, second []float64) []Periodic {
		return []Periodic{{[2]int{a, b}, [2][]float64{y, second}}}
	}
	for want, c := range map[string]struct {
		elements []Element
		periodic []Periodic
	}{
		"needs an element":            {nil, nil},
		`unknown finite element "P9"`: {[]Element{"P9"}, nil},
		"not defined on a 2D mesh":    {[]Element{"Edge03d"}, nil},
		"no boundary with label 7":    {[]Element{P1}, pair(2, 7, y)},
		"have 3 and 2 elements":       {[]Element{P1}, pair(2, 1, along(func(x, _ float64) float64 { return x }))},
		"does not vary":               {[]Element{P1}, pair(2, 1, y)},
		"not finite":                  {[]Element{P1}, pair(2, 4, along(func(_, y float64) float64 { return 1 / y }))},
		"one at (1, 0)–(1, 0.333333)": {[]Element{P1}, pair(2, 4, along(func(_, y float64) float64 { return y * y }))},
		"but has 0 in all":            {[]Element{P1}, pair(2, 4, nil)},
		"its own reverse":             {[]Element{P3}, pair(2, 2, along(func(_, y float64) float64 { return 1 - y }))},
	} {
		if _, err := NewSpace(m, c.elements, c.periodic...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRestrict(t *testing.T) {
	m := grid(t, plane, 3, warp)
	cells := []int{4, 5, 9, 2}
	d := mesh.Data{Dim: 2, SpaceDim: 2, Coords: m.Data().Coords}
	for _, k := range cells {
		d.Cells = append(d.Cells, m.Cell(k)...)
	}
	part, err := mesh.New(d)
	if err != nil {
		t.Fatal(err)
	}
	elements := []Element{P3, RT0}
	sub, parent := mustSpace(t, part, elements), mustSpace(t, m, elements)
	up, err := Restrict(sub, parent, cells)
	if err != nil {
		t.Fatal(err)
	}
	f := func(p mesh.Point, out []float64) { out[0], out[1], out[2] = p[0], p[1], p[0]*p[1] }
	whole := parent.Interpolate(f)
	for i, v := range sub.Interpolate(f) {
		if !(math.Abs(v-whole[up[i]]) <= 1e-13) {
			t.Errorf("dof %d is %g, but its parent %d is %g", i, v, up[i], whole[up[i]])
		}
	}
	for _, bad := range [][]int{{1}, {0, 1, 2, 99}} {
		if _, err := Restrict(sub, parent, bad); err == nil {
			t.Errorf("the map %v was accepted", bad)
		}
	}
	if _, err := Restrict(sub, mustSpace(t, m, []Element{P1}), cells); err == nil {
		t.Error("different elements were accepted")
	}
}

func BenchmarkNewSpace(b *testing.B) {
	m := square(b, 300, 300)
	for _, elements := range [][]Element{{P1}, {P2}, {P2, P2, P1}} {
		b.Run(string(elements[0])+strings.Repeat("+", len(elements)-1), func(b *testing.B) {
			for b.Loop() {
				if _, err := newSpace(m, elements, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkValue evaluates a function in a new cell each time.
func BenchmarkValue(b *testing.B) {
	m := square(b, 8, 8)
	for _, e := range []Element{P1, P2, RT0, RT1, P2Morley, HCT} {
		b.Run(string(e), func(b *testing.B) {
			s := mustSpace(b, m, []Element{e})
			ev, u := s.NewEvaluator(), randomDofs(s)
			for k := 0; b.Loop(); k++ {
				ev.Value(u, k%m.NumCells(), Bary{0.2, 0.3, 0.5}, 0, Value)
			}
		})
	}
}
