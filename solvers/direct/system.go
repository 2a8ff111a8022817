package direct

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/internal/memory"
	"github.com/ritzfem/ritz/solvers/internal/mirror"
	"github.com/ritzfem/ritz/solvers/internal/par"
	"github.com/ritzfem/ritz/solvers/internal/scalar"
	"github.com/ritzfem/ritz/solvers/internal/symbolic"
)

// A structure is all that follows from a pattern. Its rows are those of the
// pattern plus its transpose.
type structure struct {
	*symbolic.Analysis
	given          *solvers.Pattern
	n              int
	rowPtr, colIdx []int32
	whole          *solvers.Pattern
	place          []int32 // the position of each given entry, or nil if it is the same
}

type structureKey struct{}

func structureOf(ctx context.Context, given *solvers.Pattern) (*structure, error) {
	return solvers.Cached(given, structureKey{}, func() (*structure, error) {
		s := &structure{given: given, whole: given, n: given.Rows()}
		var err error
		if s.rowPtr, s.colIdx = given.CSR(); !s.pattern().All(nil) {
			transpose, _ := given.Transposed()
			if s.whole, err = given.Union(transpose); err != nil {
				return nil, err
			}
			s.rowPtr, s.colIdx = s.whole.CSR()
			s.place = s.locate(given)
		}
		s.Analysis, err = symbolic.Analyse(ctx, s.rowPtr, s.colIdx, given.Points)
		return s, err
	})
}

func (s *structure) pattern() mirror.Pattern {
	return mirror.Pattern{RowPtr: s.rowPtr, ColIdx: s.colIdx}
}

func (s *structure) locate(given *solvers.Pattern) []int32 {
	rowPtr, colIdx := given.CSR()
	place := make([]int32, len(colIdx))
	for i, at := range s.rowPtr[:s.n] {
		for k := rowPtr[i]; k < rowPtr[i+1]; k++ {
			for s.colIdx[at] != colIdx[k] {
				at++
			}
			place[k] = at
		}
	}
	return place
}

// forRows calls do on ranges of rows, in parallel if there are many entries.
func (s *structure) forRows(do func(lo, hi int)) { par.Ranges(s.n, s.rowsPerTask(), do) }

func (s *structure) rowsPerTask() int {
	const entriesPerTask = 1 << 16
	return s.n/max(1, len(s.colIdx)/entriesPerTask) + 1
}

// A system is the matrix being solved. The factors are those of
// diag(rowScale)·A·diag(colScale).
type system[T solvers.Scalar] struct {
	*structure
	values             []T
	diagonal           []T
	largest            []float64 // in each row
	penalty            []bool    // the diagonal alone decides the row
	rowScale, colScale []float64 // the same slice unless the method is LU
	// mirror is the position of the transpose of each entry. Only LU needs it.
	mirror []int32
}

// across returns the entry across the diagonal from entry k, unless the matrix
// is symmetric or Hermitian: then it is entry k, which has the same modulus.
func (s *system[T]) across(k int32) T {
	if s.mirror != nil {
		k = s.mirror[k]
	}
	return s.values[k]
}

func (s *system[T]) row(i int) ([]int32, []T) {
	lo, hi := s.rowPtr[i], s.rowPtr[i+1]
	return s.colIdx[lo:hi], s.values[lo:hi]
}

// holds reports whether the values last loaded are these.
func (s *system[T]) holds(values []T) bool {
	if s.place == nil {
		return slices.Equal(s.values, values)
	}
	return slices.EqualFunc(s.place, values, func(at int32, v T) bool { return s.values[at] == v })
}

func notFinite[T solvers.Scalar](v T) bool { return v-v != 0 }

// load copies the values of the given pattern and surveys the rows.
func (s *system[T]) load(values []T) error {
	const dominance = 1e10
	if s.values == nil {
		s.values, s.diagonal = memory.Allocate[T](len(s.colIdx)), memory.Allocate[T](s.n)
		s.largest, s.penalty = memory.Allocate[float64](s.n), make([]bool, s.n)
		if s.place != nil {
			clear(s.values)
		}
		s.rowScale = memory.Allocate[float64](s.n)
	}
	for k, at := range s.place {
		s.values[at] = values[k]
	}
	var suspect atomic.Bool
	s.forRows(func(lo, hi int) {
		if s.place == nil {
			copy(s.values[s.rowPtr[lo]:s.rowPtr[hi]], values[s.rowPtr[lo]:])
		}
		for i := lo; i < hi; i++ {
			var diagonal T
			var others float64
			var largest uint64 // the bits of magnitudes sort as they do, NaN last
			cols, row := s.row(i)
			for k, v := range row {
				size := scalar.Abs1(v)
				if largest = max(largest, math.Float64bits(size)); int(cols[k]) == i {
					diagonal = v
				} else {
					others += size
				}
			}
			s.diagonal[i], s.largest[i] = diagonal, math.Float64frombits(largest)
			s.penalty[i] = scalar.Abs1(diagonal) > dominance*others
			if notFinite(s.largest[i]) {
				suspect.Store(true)
			}
		}
	})
	if suspect.Load() {
		i := slices.IndexFunc(s.largest, notFinite)
		cols, row := s.row(i)
		if k := slices.IndexFunc(row, notFinite); k >= 0 {
			return &NonFiniteError{i, int(cols[k])}
		}
		return ErrOverflow
	}
	return nil
}

// A symmetry says how a matrix relates to its transpose. A real symmetric
// matrix is hermitian.
type symmetry uint8

const (
	general symmetry = iota
	symmetric
	hermitian
)

// symmetry compares mirror entries, within tol of the smaller of their rows.
func (s *system[T]) symmetry(tol float64) symmetry {
	switch {
	case s.mirrors(tol, true):
		return hermitian
	case scalar.IsComplex[T]() && s.mirrors(tol, false):
		return symmetric
	}
	return general
}

func (s *system[T]) mirrors(tol float64, conjugate bool) bool {
	return s.pattern().All(func(i, first int, across []int32) bool {
		for k, v := range s.values[first:][:len(across)] {
			image := s.values[across[k]]
			if conjugate {
				image = scalar.Conj(image)
			}
			if v != image && s.differs(i, int(s.colIdx[first+k]), scalar.Abs1(v-image), tol) {
				return false
			}
		}
		return true
	})
}

// differs reports whether the difference between the entries (i, j) and (j, i) is more than
// rounding. The largest entries of a row may belong to a field with other units, so a
// difference that is comparable with the diagonals counts too.
func (s *system[T]) differs(i, j int, difference, tol float64) bool {
	if difference > tol*min(s.largest[i], s.largest[j]) {
		return true
	}
	di, dj := scalar.Abs1(s.diagonal[i]), scalar.Abs1(s.diagonal[j])
	const alike, margin = 1e3, 1e9
	return di < alike*dj && dj < alike*di && difference > margin*tol*max(di, dj)
}
