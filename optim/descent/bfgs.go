package descent

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
)

// BFGS minimises p from x0 by the quasi-Newton method of Broyden, Fletcher,
// Goldfarb and Shanno. It needs p.Func and p.Grad. The inverse Hessian is kept
// as the list of its updates, so k iterations take memory for 2k vectors.
func BFGS(ctx context.Context, p optim.Problem, x0 []float64, s optim.Settings, o Options) (optim.Result, error) {
	if p.Func == nil {
		return optim.Result{}, errors.New("BFGS needs the objective")
	}
	run, err := start(ctx, &p, x0, s)
	if err != nil {
		return optim.Result{}, err
	}
	l := &lineSearch{run: run, hasFunc: true, flatness: 0.1}
	return minimize(l, &bfgs{line: l}, s.GradTol, o)
}

type bfgs struct {
	euclidean
	line    *lineSearch
	updates []update
	scale   float64 // of the diagonal matrix that the updates start from
}

// An update is a step s, the change y of the gradient over it, and sᵀy.
type update struct {
	s, y      []float64
	curvature float64
}

// direction is the two-loop recursion, algorithm 7.4 of Nocedal and Wright.
func (b *bfgs) direction(d []float64, p *point) (float64, error) {
	floats.ScaleTo(d, -1, p.grad)
	if len(b.updates) == 0 {
		return b.line.firstStep(b.line.weigh(d)), nil
	}
	weights := make([]float64, len(b.updates))
	for i, u := range slices.Backward(b.updates) {
		weights[i] = floats.Dot(u.s, d) / u.curvature
		floats.AddScaled(d, -weights[i], u.y)
	}
	floats.Scale(b.scale, b.line.weigh(d))
	for i, u := range b.updates {
		floats.AddScaled(d, weights[i]-floats.Dot(u.y, d)/u.curvature, u.s)
	}
	return 1, nil
}

func (b *bfgs) learn(p, q *point, _ []float64, _ float64) {
	u := update{s: slices.Clone(q.x), y: slices.Clone(q.grad)}
	floats.Sub(u.s, p.x)
	floats.Sub(u.y, p.grad)
	if u.curvature = floats.Dot(u.s, u.y); u.curvature > 0 {
		b.updates, b.scale = append(b.updates, u), u.curvature/floats.Dot(u.y, b.line.weigh(slices.Clone(u.y)))
	}
}

func (b *bfgs) forget() bool {
	had := len(b.updates) > 0
	b.updates = nil
	return had
}
