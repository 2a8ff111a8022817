package mesh

import "math"

// solveBarycentric returns the coordinates of p in a tetrahedron by Gaussian elimination.
// However small or thin the cell, they are those of a point within rounding error of p.
func (d *Data) solveBarycentric(c []int32, p *Point) (w [4]float64) {
	origin := d.point(c[0])
	var rows [3][4]float64
	for i, v := range c {
		q := d.point(v)
		if q == *p {
			w[i] = 1
			return w
		}
		for axis := 0; axis < 3 && i > 0; axis++ {
			rows[axis][i-1], rows[axis][3] = q[axis]-origin[axis], p[axis]-origin[axis]
		}
	}
	for i := range rows { // each axis has its own scale
		r := &rows[i]
		scale := 1 / max(math.Abs(r[0]), math.Abs(r[1]), math.Abs(r[2]))
		r[0], r[1], r[2], r[3] = scale*r[0], scale*r[1], scale*r[2], scale*r[3]
	}
	for k := range 2 {
		for i := k + 1; i < 3; i++ {
			if math.Abs(rows[i][k]) > math.Abs(rows[k][k]) {
				rows[i], rows[k] = rows[k], rows[i]
			}
		}
		for i := k + 1; i < 3; i++ {
			factor := rows[i][k] / rows[k][k]
			for j := k + 1; j < 4; j++ {
				rows[i][j] -= factor * rows[k][j]
			}
		}
	}
	w[3] = rows[2][3] / rows[2][2]
	w[2] = (rows[1][3] - rows[1][2]*w[3]) / rows[1][1]
	w[1] = (rows[0][3] - rows[0][2]*w[3] - rows[0][1]*w[2]) / rows[0][0]
	w[0] = 1 - w[1] - w[2] - w[3]
	return w
}

// almostInside returns the point nearest to p on the faces of the tetrahedra that p is
// barely beyond, and its squared distance, which is infinite if there is none.
func (m *Mesh) almostInside(p *Point) (loc Location, best float64) {
	const barely = 0.01 // in barycentric coordinates
	best = math.Inf(1)
	m.cellTree().visitContaining(p, func(k int32) bool {
		w := m.data.solveBarycentric(m.Cell(int(k)), p)
		switch least := min(w[0], w[1], w[2], w[3]); {
		case least >= 0:
			loc, best = Location{Cell: int(k), Bary: w}, 0
			return true
		case least > -barely:
			for side, weight := range w {
				if weight >= 0 {
					continue
				}
				if at, squared := m.data.closestOnSide(p, 4*int(k)+side); squared < best {
					loc, best = at, squared
				}
			}
		}
		return false
	})
	return loc, best
}
