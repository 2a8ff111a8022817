package direct

import (
	"math"
	"testing"

	"github.com/ritzfem/ritz/solvers"
)

// springs is a chain between two walls, whose middle third is stiffer by a contrast. Its
// product takes the stretch of each spring first, and so is accurate.
type springs []float64

func newSprings(n int, contrast float64) springs {
	k := make(springs, n+1)
	for i := range k {
		if k[i] = 1 + math.Sin(float64(i))/3; i > n/3 && i < 2*n/3 {
			k[i] *= contrast
		}
	}
	return k
}

func (k springs) matrix() *solvers.Matrix[float64] {
	var b builder[float64]
	for i := range len(k) - 1 {
		b.unknown(float64(i), 0, 0)
		if b.add(i, i, k[i]+k[i+1]); i > 0 {
			b.addBoth(i-1, i, -k[i])
		}
	}
	return b.matrix()
}

func (k springs) product(y, x []float64) error {
	for i := range x {
		left, right := x[i], -x[i]
		if i > 0 {
			left -= x[i-1]
		}
		if i+1 < len(x) {
			right += x[i+1]
		}
		y[i] = k[i]*left - k[i+1]*right
	}
	return nil
}

// pulled returns the right side and the solution when the far wall moves by 1.
func (k springs) pulled() (b, x []float64) {
	n, compliance := len(k)-1, 0.0
	b, x = make([]float64, n), make([]float64, n)
	for i := range x {
		compliance += 1 / k[i]
		x[i] = compliance
	}
	for i := range x {
		x[i] /= compliance + 1/k[n]
	}
	b[n-1] = k[n]
	return b, x
}

func TestEstimatedErrorFollowsTheTrueOne(t *testing.T) {
	for _, method := range []Method{Auto, LU} {
		for _, contrast := range []float64{1, 1e9, 1e10, 1e11} {
			k := newSprings(90, contrast)
			b, want := k.pulled()
			x := make([]float64, len(b))
			estimate, err := must(Factor(t.Context(), k.matrix(), Options{Method: method})).SolveChecked(t.Context(), x, b, false, nil)
			if err != nil || (estimate == 0) != (contrast == 1) || !(estimate <= 1e-12*contrast) {
				t.Errorf("%v at a contrast of %g: estimated %g, %v", method, contrast, estimate, err)
			}
			checkNear(t, x, want, 1e-13+2*estimate)
		}
	}
}

func TestAccurateProductRemovesTheRounding(t *testing.T) {
	for _, method := range []Method{Auto, LU} {
		for _, contrast := range []float64{1e10, 1e13, 1e16} {
			k := newSprings(90, contrast)
			b, want := k.pulled()
			x := make([]float64, len(b))
			estimate, err := must(Factor(t.Context(), k.matrix(), Options{Method: method})).SolveChecked(t.Context(), x, b, false, k.product)
			if err != nil || !(estimate <= 1e-7) {
				t.Errorf("%v at a contrast of %g: estimated %g, %v", method, contrast, estimate, err)
			}
			checkNear(t, x, want, 1e-7)
		}
	}
}

func TestAccurateProductKeepsAFreeChainSingular(t *testing.T) {
	k := newSprings(90, 1)
	k[0], k[90] = 0, 0
	f := must(Factor(t.Context(), k.matrix(), Options{}))
	b, x := make([]float64, 90), make([]float64, 90)
	b[0] = 1
	if _, err := f.SolveChecked(t.Context(), x, b, false, k.product); err == nil {
		t.Error("a net force on a free chain has an equilibrium")
	}
	b[89] = -1
	if estimate, err := f.SolveChecked(t.Context(), x, b, false, k.product); err != nil || estimate != 0 {
		t.Errorf("balanced forces: estimated %g, %v", estimate, err)
	}
}
