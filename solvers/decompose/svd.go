package decompose

import "gonum.org/v1/gonum/mat"

// SVD returns square orthogonal U and V, and the singular values σ in falling
// order, such that A = U diag(σ) Vᵀ. It uses the Golub–Kahan QR iteration.
func SVD(a Matrix[float64]) (u Matrix[float64], sigma []float64, v Matrix[float64], err error) {
	if err := a.check(); err != nil {
		return u, nil, v, err
	}
	if len(a.Data) == 0 {
		return identity[float64](a.Rows), nil, identity[float64](a.Cols), nil
	}
	return singular(a, mat.SVDFull)
}

func singular(a Matrix[float64], kind mat.SVDKind) (u Matrix[float64], sigma []float64, v Matrix[float64], err error) {
	var svd mat.SVD
	if !svd.Factorize(toGonum(a), kind) {
		return u, nil, v, ErrNoConvergence
	}
	var left, right mat.Dense
	svd.UTo(&left)
	svd.VTo(&right)
	return fromGonum(&left), svd.Values(nil), fromGonum(&right), nil
}

// LeastSquares returns the X of least norm among those that minimise ‖AX − B‖.
// Singular values of A that are within rounding error of zero count as zero, unless that
// is only because its columns, or the rows of a wide matrix, have different units.
func LeastSquares(a, b Matrix[float64]) (Matrix[float64], error) {
	if err := checkSystem(a, b); err != nil {
		return Matrix[float64]{}, err
	}
	if len(a.Data) == 0 {
		return zeros[float64](a.Cols, b.Cols), nil
	}
	// If the rank is full, these scalings do not change the solution.
	var rows, cols []float64
	if a.Rows >= a.Cols {
		cols = rowScales(a.adjoint())
	} else {
		rows = rowScales(a)
	}
	x, rank, err := pseudoinverseTimes(a.scaled(rows, cols), b.scaled(rows, nil))
	if err == nil && rank == min(a.Rows, a.Cols) {
		return x.scaled(cols, nil), nil
	}
	x, _, err = pseudoinverseTimes(a, b)
	return x, err
}

func pseudoinverseTimes(a, b Matrix[float64]) (x Matrix[float64], rank int, err error) {
	u, sigma, v, err := singular(a, mat.SVDThin)
	if err != nil {
		return Matrix[float64]{}, 0, err
	}
	y := u.adjoint().times(b)
	for i, s := range sigma {
		if s > float64(max(a.Rows, a.Cols))*epsilon*sigma[0] {
			scale(y.row(i), 1/s)
			rank++
		} else {
			clear(y.row(i))
		}
	}
	return v.times(y), rank, nil
}
