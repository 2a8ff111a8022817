package interp

import (
	"slices"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/mpi"
)

// boundaryValues are the degrees of freedom that conditions fix, each once and in
// rising order, with their values.
type boundaryValues[T solvers.Scalar] struct {
	dofs   []int
	values []T
}

func valuesFrom[T solvers.Scalar](valueOf map[int]T) boundaryValues[T] {
	b := boundaryValues[T]{make([]int, 0, len(valueOf)), make([]T, len(valueOf))}
	for dof := range valueOf {
		b.dofs = append(b.dofs, dof)
	}
	slices.Sort(b.dofs)
	for k, dof := range b.dofs {
		b.values[k] = valueOf[dof]
	}
	return b
}

// boundaryValues evaluates the conditions. Of two for one degree of freedom the later counts.
func (as *assembly[T]) boundaryValues(spaces []*fespace.Space) boundaryValues[T] {
	valueOf := map[int]T{}
	as.eachFixed(spaces, true, func(dof int, v T) { valueOf[dof] = v })
	return valuesFrom(valueOf)
}

// storeIn sets the fixed entries of x.
func (b boundaryValues[T]) storeIn(x []T) {
	for k, dof := range b.dofs {
		x[dof] = b.values[k]
	}
}

// sharedBy returns the values that any rank of comm fixes among n degrees of freedom,
// which every part of a summed system must eliminate. Ranks that differ are averaged.
func (b boundaryValues[T]) sharedBy(call *Call, comm *mpi.Comm, n int) boundaryValues[T] {
	all, err := comm.AllGather(call.Context(), mpi.Message{Parts: [][]byte{mpi.Bytes(b.dofs), mpi.Bytes(b.values)}})
	call.frame.check(call.pos, err)
	mean, count := map[int]T{}, map[int]T{}
	for _, m := range all {
		values := mpi.Values[T](m.Parts[1])
		for k, dof := range mpi.Values[int](m.Parts[0]) {
			if dof < n { // the solver reports parts of different sizes
				count[dof]++
				mean[dof] += (values[k] - mean[dof]) / count[dof]
			}
		}
	}
	return valuesFrom(mean)
}

// An elimination has taken fixed degrees of freedom out of a matrix, whose rows and
// columns for them are those of the identity. That keeps its symmetry and its
// pattern, and holds whatever the size of its entries.
type elimination[T solvers.Scalar] struct {
	fixed []int
	// The entries that the fixed columns had in the free rows.
	rows, cols []int
	entries    []T
}

// eliminate takes the fixed degrees of freedom out of m, which it may change.
func eliminate[T solvers.Scalar](m *solvers.Matrix[T], fixed []int) (*solvers.Matrix[T], elimination[T], error) {
	e := elimination[T]{fixed: fixed}
	if len(fixed) == 0 {
		return m, e, nil
	}
	isFixed := make([]bool, m.Rows())
	for _, i := range fixed {
		isFixed[i] = true
	}
	for i := range isFixed {
		cols, values := m.Row(i)
		if isFixed[i] {
			clear(values)
			continue
		}
		for k, j := range cols {
			if isFixed[j] && values[k] != 0 {
				e.rows, e.cols, e.entries = append(e.rows, i), append(e.cols, int(j)), append(e.entries, values[k])
				values[k] = 0
			}
		}
	}
	m, err := setDiagonal(m, fixed, 1)
	return m, e, err
}

// lift turns b, whose fixed entries hold their values, into the right side of the
// eliminated system.
func (e elimination[T]) lift(b []T) {
	for k, i := range e.rows {
		b[i] -= e.entries[k] * b[e.cols[k]]
	}
}
