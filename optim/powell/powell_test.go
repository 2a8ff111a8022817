package powell

import (
	"math"
	"testing"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/testproblem"
)

func TestEveryNumberOfPoints(t *testing.T) {
	p := testproblem.Case{Objective: "sq(x1-1) + 3*sq(x2-x1) + sq(x3+x2) + 9*sq(x4-x1-x3)"}.Problem()
	for points := 5; points <= 16; points++ {
		res, err := NEWUOA(t.Context(), p, make([]float64, 4), optim.Settings{Target: new(1e-14)}, Options{Points: points, Step: []float64{1, 1, 1, 1}})
		switch {
		case points == 5 || points == 16:
			if err == nil {
				t.Errorf("%d points were accepted", points)
			}
		case err != nil || res.Status != optim.TargetReached:
			t.Errorf("%d points: %v, %+v", points, err, res)
		case points == 15 && res.FuncEvals > 18:
			t.Errorf("15 points determine the quadratic, but it took %d evaluations", res.FuncEvals)
		}
	}
}

func TestNEWUOARefusesBounds(t *testing.T) {
	p := testproblem.Case{Objective: "x1*x1", Lower: []float64{math.Inf(-1)}}.Problem()
	if _, err := NEWUOA(t.Context(), p, []float64{1}, optim.Settings{}, Options{}); err != nil {
		t.Error(err)
	}
	p.Lower[0] = 0
	if _, err := NEWUOA(t.Context(), p, []float64{1}, optim.Settings{}, Options{}); err == nil {
		t.Error("a bound was accepted")
	}
}
