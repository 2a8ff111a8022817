package direct

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/internal/scalar"
	"github.com/ritzfem/ritz/solvers/internal/vec"
)

// A nullSpace holds the vectors with leftᵀ·A = 0 and A·right = 0.
type nullSpace[T solvers.Scalar] struct {
	left, right [][]T
	large       bool // there are too many to hold
}

// findNullSpace drops the pivots that are only rounding.
//
// Their size alone cannot tell: in a pure Neumann problem the last pivot
// gathers the rounding of the whole matrix, and exceeds true pivots of other
// problems. But each pivot is wᵀ·A·z, for a row w of L⁻¹ and a column z of U⁻¹.
// It is null if rounding the entries of A could account for that product.
func (f *Factors[T]) findNullSpace(ctx context.Context) error {
	const suspicious, testedSingly = 1e-5, 16
	e := &f.factors
	f.null, f.doubts = nullSpace[T]{}, nil
	var suspects []int
	singular := false
	for v := range e.inverse {
		size := e.inverseSize(v)
		if singular = singular || size == 0; size*suspicious > 1 && (!e.paired(v) || v < int(e.mate[v])) {
			suspects = append(suspects, v)
		}
	}
	if len(suspects) == 0 && !singular {
		return nil
	}
	work := f.borrow()
	defer f.spare.Store(work)
	if len(suspects) > 2 {
		suspects = e.screen(suspects, work)
	}
	w, z := make([]T, f.n), make([]T, f.n)
	doubtful := slices.Clone(suspects)
	genuine := func(v int) bool {
		if ctx.Err() != nil {
			return true
		}
		e.pivotVectors(v, w, z, work)
		pivot, rounding := f.pivotOf(w, z)
		if rounding <= doubtfulNoise*pivot {
			doubtful = slices.DeleteFunc(doubtful, func(row int) bool { return row == v })
		}
		return !(pivot <= rounding)
	}
	if len(suspects) <= testedSingly {
		suspects = slices.DeleteFunc(suspects, genuine)
	} else {
		suspects = suspects[:sort.Search(len(suspects), func(k int) bool { return genuine(suspects[k]) })]
	}
	if len(doubtful) > 0 {
		if f.doubts = (&doubts[T]{rows: doubtful}); len(suspects) > 0 {
			f.doubts.inverse, f.doubts.mate = slices.Clone(e.inverse), slices.Clone(e.mate)
		}
	}
	for _, v := range suspects {
		if mate := e.mate[v]; e.paired(v) {
			e.inverse[mate], e.mate[mate], e.mate[v] = 0, mate, int32(v)
		}
		e.inverse[v] = 0
	}
	f.keepNullVectors(work)
	return ctx.Err()
}

// inverseSize returns the size of the pivot's entry of D⁻¹ in row v.
func (e *factorisation[T]) inverseSize(v int) float64 {
	if e.paired(v) {
		return scalar.Abs1(e.coupling[v])
	}
	return scalar.Abs1(e.inverse[v])
}

// screen keeps the suspects that could be null, likeliest first. Substitution
// on a few random vectors estimates ‖w‖ and ‖z‖ for all pivots at once.
func (e *factorisation[T]) screen(suspects []int, work *vectors[T]) []int {
	const probes, margin = 2, 1e6
	rng := rand.New(rand.NewPCG(1, 1))
	norms := make([][2]float64, len(suspects))
	for probe := range probes * e.triangles() {
		for i := range e.inverse {
			work.x[i] = scalar.Of[T](rng.NormFloat64())
		}
		side := probe / probes
		e.forward(side == 1, work.x, work, nil)
		for k, v := range suspects {
			if side == 0 {
				norms[k][0] += scalar.Abs1(work.x[v]) / probes
			}
			if side == e.triangles()-1 {
				norms[k][1] += scalar.Abs1(work.x[e.mate[v]]) / probes
			}
		}
	}
	type candidate struct {
		row   int
		noise float64 // the rounding expected, over the pivot
	}
	var candidates []candidate
	for k, v := range suspects {
		if noise := epsilon * (1 + norms[k][0]) * (1 + norms[k][1]) * e.inverseSize(v); noise*margin > 1 {
			candidates = append(candidates, candidate{v, noise})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.noise, a.noise) })
	suspects = suspects[:0]
	for _, c := range candidates {
		suspects = append(suspects, c.row)
	}
	return suspects
}

// pivotVectors sets w and z for the pivot in row v, in the numbering and the
// units of the matrix.
func (e *factorisation[T]) pivotVectors(v int, w, z []T, work *vectors[T]) {
	s := e.system
	clear(work.x)
	work.x[v] = 1
	e.backward(lower, work.x, work, nil, nil)
	for k, i := range s.Perm {
		w[i] = work.x[k] * scalar.Of[T](s.rowScale[i])
	}
	if e.symmetry == general || e.paired(v) {
		clear(work.x)
		work.x[e.mate[v]] = 1
		e.backward(upper, work.x, work, nil, nil)
	}
	for k, i := range s.Perm {
		z[i] = e.mirrored(work.x[k]) * scalar.Of[T](s.colScale[i])
	}
}

// pivotOf returns the modulus of wᵀ·A·z, and the rounding of its terms. The
// scaled diagonal counts for something even where it is zero, as elimination
// fills it with rounded numbers.
func (s *system[T]) pivotOf(w, z []T) (pivot, rounding float64) {
	var product T
	var magnitude float64
	for i, wi := range w {
		if wi == 0 {
			continue
		}
		var sum T
		size := scalar.Abs1(z[i]) / s.colScale[i] / s.rowScale[i] / 4
		cols, row := s.row(i)
		for k, j := range cols {
			term := row[k] * z[j]
			sum, size = sum+term, size+scalar.Abs1(term)
		}
		product, magnitude = product+wi*sum, magnitude+scalar.Abs1(wi)*size
	}
	return scalar.Abs1(product), epsilon * magnitude
}

func (f *Factors[T]) keepNullVectors(work *vectors[T]) {
	const kept = 12
	e := &f.factors
	var pivots []int
	for v := range e.inverse {
		if e.inverseSize(v) == 0 && (int(e.mate[v]) != v || !f.isolated(int(f.Perm[v]))) {
			if pivots = append(pivots, v); len(pivots) > kept {
				f.null.large = true
				return
			}
		}
	}
	for _, v := range pivots {
		w, z := make([]T, f.n), make([]T, f.n)
		e.pivotVectors(v, w, z, work)
		dropNoise(w, f.rowScale)
		dropNoise(z, f.colScale)
		f.null.left, f.null.right = append(f.null.left, w), append(f.null.right, z)
	}
}

// dropNoise clears the entries of a null vector that are only rounding once scaled. In the
// units of another field they could outweigh the true ones.
func dropNoise[T solvers.Scalar](v []T, scale []float64) {
	const noise = 1e-11
	largest := 0.0
	for i, entry := range v {
		largest = max(largest, scalar.Abs1(entry)/scale[i])
	}
	for i, entry := range v {
		if scalar.Abs1(entry)/scale[i] < noise*largest {
			v[i] = 0
		}
	}
}

// isolated reports whether row and column i are zero.
func (s *system[T]) isolated(i int) bool {
	for k := s.rowPtr[i]; k < s.rowPtr[i+1]; k++ {
		if s.values[k] != 0 || s.across(k) != 0 {
			return false
		}
	}
	return true
}

// orthonormalise returns an orthonormal basis for the vectors with their masked
// entries set to zero.
func orthonormalise[T solvers.Scalar](vectors [][]T, mask []bool) (basis [][]T) {
	for _, v := range vectors {
		v = slices.Clone(v)
		for i, masked := range mask {
			if masked {
				v[i] = 0
			}
		}
		projectOut(v, basis)
		if largest := argMax(v); largest >= 0 {
			divideBy(v, scalar.Abs1(v[largest]))
			divideBy(v, math.Sqrt(scalar.Re(vec.Dot(v, v))))
			basis = append(basis, v)
		}
	}
	return basis
}

func divideBy[T solvers.Scalar](v []T, d float64) {
	parts := scalar.Floats(v)
	for i := range parts {
		parts[i] /= d
	}
}

// projectOut removes from x its components along an orthonormal basis, by
// Gram–Schmidt done twice.
func projectOut[T solvers.Scalar](x []T, basis [][]T) {
	for range 2 {
		for _, q := range basis {
			c := vec.Dot(q, x)
			for i, qi := range q {
				x[i] -= c * qi
			}
		}
	}
}
