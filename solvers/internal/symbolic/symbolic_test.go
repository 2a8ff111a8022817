package symbolic

import (
	"maps"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
)

// graph lists the neighbours of each row, the row itself included.
type graph [][]int32

// gridWithChords is a grid of side n with some random edges, and three rows that stand alone.
func gridWithChords(n, chords int) graph {
	g := make(graph, n*n+3)
	join := func(i, j int) { g[i], g[j] = append(g[i], int32(j)), append(g[j], int32(i)) }
	for i := range g {
		if join(i, i); i < n*n && i%n > 0 {
			join(i, i-1)
		}
		if i < n*n && i >= n {
			join(i, i-n)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range chords {
		join(random.IntN(n*n), random.IntN(n*n))
	}
	return g
}

func (g graph) analyse(t *testing.T) *Analysis {
	t.Helper()
	rowPtr, colIdx := []int32{0}, []int32{}
	for _, row := range g {
		colIdx = append(colIdx, slices.Compact(slices.Sorted(slices.Values(row)))...)
		rowPtr = append(rowPtr, int32(len(colIdx)))
	}
	a, err := Analyse(t.Context(), rowPtr, colIdx, nil)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// border returns the unknowns on the border of f.
func border(a *Analysis, f *Front) []int32 {
	unknowns := slices.Clone(a.BorderSlots(f))
	for k, slot := range unknowns {
		if n := int32(len(a.Perm)); slot >= n {
			unknowns[k] = a.Ghosts[slot-n]
		}
	}
	return unknowns
}

func TestBordersAreTheFillOfElimination(t *testing.T) {
	for _, g := range []graph{gridWithChords(1, 0), gridWithChords(12, 20), gridWithChords(60, 0), gridWithChords(50, 40)} {
		a := g.analyse(t)
		for v, row := range a.Perm {
			if int(a.Unknown[row]) != v {
				t.Fatalf("Unknown is not the inverse of Perm at %d", v)
			}
		}
		next, size := int32(0), 0
		for i := range a.Fronts {
			f := &a.Fronts[i]
			if f.First != next {
				t.Fatalf("front %d starts at %d, not %d", i, f.First, next)
			}
			next, size = next+f.Pivots, size+int(f.Pivots*(f.Pivots+f.Border))
			checkFront(t, g, a, f)
		}
		if int(next) != len(g) || a.Size < size {
			t.Errorf("the fronts hold %d of %d unknowns, and %d entries in a room of %d", next, len(g), size, a.Size)
		}
	}
}

// checkFront compares the border of f with the later neighbours of its pivots and its
// children's borders, and checks where it takes the latter.
func checkFront(t *testing.T, g graph, a *Analysis, f *Front) {
	t.Helper()
	var members []int32
	want := map[int32]bool{}
	for v := f.First; v < f.First+f.Pivots; v++ {
		members = append(members, v)
		for _, row := range g[a.Perm[v]] {
			want[a.Unknown[row]] = true
		}
	}
	members = append(members, border(a, f)...)
	for c := f.Child; c >= 0; c = a.Fronts[c].Sibling {
		for k, v := range border(a, &a.Fronts[c]) {
			if want[v] = true; members[a.InParent(&a.Fronts[c])[k]] != v {
				t.Fatalf("unknown %d of front %d has the wrong place in its parent", v, c)
			}
		}
	}
	maps.DeleteFunc(want, func(v int32, _ bool) bool { return v < f.First+f.Pivots })
	if got := border(a, f); !slices.Equal(got, slices.Sorted(maps.Keys(want))) {
		t.Fatalf("the front at %d has the border %v, want %v", f.First, got, slices.Sorted(maps.Keys(want)))
	}
}

func TestTasksRunOnceAndInOrder(t *testing.T) {
	a := gridWithChords(90, 0).analyse(t)
	if len(a.Tasks) < 4 {
		t.Fatalf("only %d tasks", len(a.Tasks))
	}
	for _, workers := range []int{1, 4} {
		visits := make([]atomic.Int32, len(a.Tasks))
		visit := func(task int) {
			visits[task].Add(1)
			for _, child := range a.Tasks[task].Children {
				if n := visits[child].Load(); n != 1 {
					t.Errorf("with %d workers, task %d finds its child %d visited %d times", workers, task, child, n)
				}
			}
		}
		a.Ascend(workers, func(_, task int, _ func() int) { visit(task) })
		a.Descend(workers, func(_, task int) { visit(task) })
		for task := range visits {
			if n := visits[task].Load(); n != 2 {
				t.Errorf("with %d workers, task %d is visited %d times", workers, task, n)
			}
		}
	}
}
