// Package saddle tells the constraint rows of a saddle-point matrix from the others. It
// compares only aᵢⱼ·aⱼᵢ with aᵢᵢ·aⱼⱼ, so no scaling of rows or columns changes its answer.
// The sizes of entries alone would: in some units a viscosity is tiny beside the pressure's entries.
package saddle

import "github.com/ritzfem/ritz/solvers/internal/scalar"

// Role says what a row is.
type Role uint8

// The roles.
const (
	// Unknown is a row of which the couplings say nothing.
	Unknown Role = iota
	// Elliptic is a row whose diagonal gives its scale, as its neighbours' diagonals do theirs.
	Elliptic
	// Constraint is a row that takes its scale from elliptic ones, as that of a pressure does.
	Constraint
)

// Two rows are tied if aᵢⱼ·aⱼᵢ exceeds aᵢᵢ·aⱼⱼ by the factor Tied. Below that, and
// down to the factor neighbourly, they are neighbours.
const Tied, neighbourly = 1e4, 1e-6

// Matrix is a square matrix in compressed rows.
type Matrix[T scalar.Number] struct {
	RowPtr, ColIdx   []int32
	Values, Diagonal []T
	// Across returns the mirror image of entry k, which lies in row i.
	Across func(i int, k int32) T
}

// coupling returns |aᵢⱼ·aⱼᵢ| and |aᵢᵢ·aⱼⱼ| for entry k.
func (m Matrix[T]) coupling(i int, k int32) (product, diagonals float64) {
	j := m.ColIdx[k]
	if int(j) == i || m.Values[k] == 0 {
		return 0, 0
	}
	return scalar.Abs1(m.Values[k]) * scalar.Abs1(m.Across(i, k)), scalar.Abs1(m.Diagonal[i]) * scalar.Abs1(m.Diagonal[j])
}

// Roles classifies the rows. Ties split a saddle-point system into two sides, of which the
// constraints are the one with fewer rows that have neighbours.
func (m Matrix[T]) Roles() []Role {
	roles, side := make([]Role, len(m.Diagonal)), make([]int8, len(m.Diagonal))
	var group []int32
	for first := range roles {
		if side[first] != 0 {
			continue
		}
		side[first], group = 1, append(group[:0], int32(first))
		twoSided := true
		var elliptic [3]int // by side, which is 1 or 2
		for next := 0; next < len(group); next++ {
			i := int(group[next])
			for k := m.RowPtr[i]; k < m.RowPtr[i+1]; k++ {
				switch product, diagonals := m.coupling(i, k); {
				case product > Tied*diagonals:
					j := m.ColIdx[k]
					if side[j] == 0 {
						side[j], group = 3-side[i], append(group, j)
					}
					twoSided = twoSided && side[j] != side[i]
				case product > neighbourly*diagonals:
					roles[i] = Elliptic
				}
			}
			if roles[i] == Elliptic {
				elliptic[side[i]]++
			}
		}
		if len(group) > 1 {
			assign(roles, group, side, elliptic, twoSided)
		}
	}
	return roles
}

// assign settles the roles in a group of tied rows.
func assign(roles []Role, group []int32, side []int8, elliptic [3]int, twoSided bool) {
	constraints := int8(1)
	if elliptic[2] < elliptic[1] {
		constraints = 2
	}
	decided := twoSided && 5*elliptic[3-constraints] > 6*elliptic[constraints]
	for _, i := range group {
		if !decided {
			roles[i] = Unknown
		} else if side[i] == constraints {
			roles[i] = Constraint
		}
	}
}
