package reduced

import "gonum.org/v1/gonum/floats"

// metric is H, the positive definite estimate of the inverse of the reduced Hessian.
type metric struct {
	// rows holds H for the controls divided by their units.
	rows    [][]float64
	units   []float64
	updated bool
}

// reset makes H a multiple of the identity of order n.
func (h *metric) reset(n int, scale float64) {
	h.rows, h.updated = make([][]float64, n), false
	for i := range h.rows {
		h.rows[i] = make([]float64, n)
		h.rows[i][i] = scale
	}
}

func (h *metric) scale(factor float64) {
	for _, row := range h.rows {
		floats.Scale(factor, row)
	}
}

func (h *metric) inUnits(v []float64) []float64 {
	return floats.MulTo(make([]float64, len(v)), v, h.units)
}

func (h *metric) times(v []float64) []float64 { return h.inUnits(h.scaledTimes(h.inUnits(v))) }

func (h *metric) scaledTimes(v []float64) []float64 {
	product := make([]float64, len(v))
	for i, row := range h.rows {
		product[i] = floats.Dot(row, v)
	}
	return product
}

// update makes H·gamma = sigma by the BFGS formula, unless that would leave H
// indefinite. The first update also sets the scale of H, after Shanno and Phua.
func (h *metric) update(gamma, sigma []float64) (done bool) {
	gamma, sigma = h.inUnits(gamma), floats.DivTo(make([]float64, len(sigma)), sigma, h.units)
	curvature := floats.Dot(gamma, sigma)
	if !(curvature > epsilon*floats.Norm(gamma, 2)*floats.Norm(sigma, 2)) {
		return false
	}
	if !h.updated {
		h.reset(len(sigma), curvature/floats.Dot(gamma, gamma))
		h.updated = true
	}
	w := h.scaledTimes(gamma)
	weight := 1 + floats.Dot(gamma, w)/curvature
	for i, row := range h.rows {
		floats.AddScaled(row, (weight*sigma[i]-w[i])/curvature, sigma)
		floats.AddScaled(row, -sigma[i]/curvature, w)
	}
	return true
}
