package saddle

import (
	"math"
	"slices"
	"testing"
)

func rolesOf(a [][]float64) []Role {
	m := Matrix[float64]{RowPtr: []int32{0}}
	for i, row := range a {
		for j, v := range row {
			m.ColIdx, m.Values = append(m.ColIdx, int32(j)), append(m.Values, v)
		}
		m.RowPtr, m.Diagonal = append(m.RowPtr, int32(len(m.Values))), append(m.Diagonal, row[i])
	}
	m.Across = func(i int, k int32) float64 { return a[m.ColIdx[k]][i] }
	return m.Roles()
}

func TestRolesIgnoreUnits(t *testing.T) {
	want := []Role{Elliptic, Elliptic, Elliptic, Constraint, Constraint}
	for _, penalty := range []float64{0, 1e-10} {
		for exponent := -30.0; exponent <= 30; exponent += 10 {
			nu := math.Pow(10, exponent)
			c := -penalty / nu
			got := rolesOf([][]float64{
				{2 * nu, -nu, 0, 1, 0},
				{-nu, 2 * nu, -nu, -1, 1},
				{0, -nu, 2 * nu, 0, -1},
				{1, -1, 0, 2 * c, c},
				{0, 1, -1, c, 2 * c},
			})
			if !slices.Equal(got, want) {
				t.Errorf("with viscosity %g and penalty %g the roles are %v", nu, penalty, got)
			}
		}
	}
}

func TestTiesWithoutAnEllipticSideDecideNothing(t *testing.T) {
	if got := rolesOf([][]float64{{1e-9, 1, 0}, {-1, 1e-9, 1}, {0, -1, 1e-9}}); slices.Max(got) != Unknown {
		t.Errorf("the roles in a transport equation are %v", got)
	}
}
