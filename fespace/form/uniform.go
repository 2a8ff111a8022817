package form

import "github.com/ritzfem/ritz/fespace"

// emitUniform corrects dst, a derivative of a sum over a shape, on the cells where all
// coefficients are equal. The sum is then that constant, which rounding would miss.
func (c *compiler) emitUniform(dst register, shape *fespace.Shape, d fespace.Deriv, coefficients []int32) {
	if !shape.SumsToOne() || shape.Len() == 1 {
		return
	}
	c.step(func(m *machine) {
		first, second := m.arena[coefficients[0]:][:m.lanes], m.arena[coefficients[1]:][:m.lanes]
	lanes:
		for lane, value := range first {
			if value != second[lane] || value == 0 {
				continue
			}
			for _, row := range coefficients[2:] {
				if m.arena[int(row)+lane] != value {
					continue lanes
				}
			}
			if d != fespace.Value {
				value = 0
			}
			for q := range m.rows(dst) {
				*m.at(dst, lane, q) = value
			}
		}
	})
}

// uniform reports whether f has the same value at all the nodes of a cell.
func (f *nodal) uniform(nodes []int32) bool {
	first := f.values[int(nodes[0])*f.valueStride]
	for _, j := range nodes[1 : f.corners+len(f.edges)] {
		if f.values[int(j)*f.valueStride] != first {
			return false
		}
	}
	return true
}
