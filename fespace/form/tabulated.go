package form

import (
	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/fespace/form/internal/kernel"
)

// This file emits the leaves whose points are the same in all cells of a batch.
// Each gathers a panel of numbers per cell, and multiplies it by a table.

// The panels that belong to no field.
const (
	vertexPanel = -1 - iota
	normalPanel
)

// panelKey names a component of a field on one side.
type panelKey struct {
	field int32
	comp  int
	side  side
}

// panel returns the rows that gather fills, emitting it on first use.
func (c *compiler) panel(key panelKey, rows int, gather func(m *machine, cells []int32, panel []float64)) []int32 {
	if rows, ok := c.panels.get(key); ok {
		return rows
	}
	first := c.reserve(rows)
	c.step(func(m *machine) { gather(m, m.cells[key.side], m.arena[first:]) })
	return c.panels.put(key, c.offsets(first, rows))
}

// vertices returns the rows that hold one coordinate of the cells' vertices.
func (c *compiler) vertices(s side, axis int) []int32 {
	key, corners := panelKey{vertexPanel, axis, s}, c.mesh.Dim()+1
	if rows, ok := c.panels.get(key); ok {
		return rows
	}
	return c.panel(key, corners, func(m *machine, cells []int32, panel []float64) {
		data := m.mesh.Data()
		for v := range corners {
			gather(panel[v*m.width:], cells, data.Cells[v:], corners, data.Coords[axis:], data.SpaceDim)
		}
	})
}

// normals returns the rows that hold the components of the facets' normals.
func (c *compiler) normals() []int32 {
	return c.panel(panelKey{field: normalPanel}, 3, func(m *machine, cells []int32, panel []float64) {
		side := m.pass.groups[m.group].side
		for lane, cell := range cells {
			n := sideNormal(m.mesh, int(cell), side)
			panel[lane], panel[m.width+lane], panel[2*m.width+lane] = n[0], n[1], n[2]
		}
	})
}

// gather sets dst[i] = values[valueStride·index[indexStride·cells[i]]].
func gather(dst []float64, cells, index []int32, indexStride int, values []float64, valueStride int) {
	dst = dst[:len(cells)]
	for i, cell := range cells {
		dst[i] = values[valueStride*int(index[indexStride*int(cell)])]
	}
}

func (c *compiler) emitShapeField(n Node, e expr) {
	f, s, width := c.fields[e.index], c.side(e.args[0]), c.width
	index := f.Space.BlockOf(int(e.comp))
	block := &f.Space.Blocks()[index]
	size := block.Shape.Len()
	inputs := c.panel(panelKey{e.index, int(e.comp), s}, size, func(m *machine, cells []int32, panel []float64) {
		if !block.Transformed {
			for j := range size {
				gather(panel[j*width:], cells, f.Space.Dofs()[block.Offset+j:], f.Space.DofsPerCell(), f.Values, 1)
			}
			return
		}
		evaluator := m.probe.evaluator(f.Space)
		for lane, cell := range cells {
			transform := evaluator.Transform(int(cell), index)[(int(e.comp)-block.First)*block.Size*size:]
			dofs := f.Space.CellDofs(int(cell))[block.Offset:][:block.Size]
			for j := range size {
				var coefficient float64
				for i, dof := range dofs {
					coefficient += f.Values[dof] * transform[i*size+j]
				}
				panel[j*width+lane] = coefficient
			}
		}
	})
	t := c.table(tableKey{block.Shape, e.deriv, s})
	dst := c.allocate(n, !t.constant)
	c.emitProduct(dst, t.values, inputs)
	c.emitUniform(dst, block.Shape, e.deriv, inputs)
}

// emitProduct emits dst = table × inputs, with the table of the batch's group.
func (c *compiler) emitProduct(dst register, tables [][]float64, inputs []int32) {
	products := make([]kernel.Product, len(tables))
	for i, table := range tables {
		products[i] = kernel.Product{Table: table, Rows: c.rows(dst), Inputs: inputs, Stride: c.width}
	}
	c.step(func(m *machine) { m.multiply(&products[m.group], m.arena[dst.offset:]) })
}

func (c *compiler) emitGeometry(n Node, e expr) {
	quantity, site := Quantity(e.index), e.args[0]
	switch s := c.side(site); {
	case s == elsewhere:
		c.emitScatteredGeometry(n, e)
	case quantity <= Z:
		c.emitCoordinate(n, int(quantity))
	case quantity <= NormalZ && c.pass.labelling < bySide:
		c.registers[n], c.lastUse[n] = c.constant(0), 0
	case quantity <= NormalZ:
		c.registers[n], c.lastUse[n] = register{offset: c.normals()[quantity-NormalX]}, 0
	default:
		dst := c.allocate(n, false)
		c.step(func(m *machine) { m.stopQuantity(m.row(dst, 0), s, quantity) })
	}
}

func (c *compiler) emitCoordinate(n Node, axis int) {
	if axis >= c.mesh.SpaceDim() {
		c.registers[n], c.lastUse[n] = c.constant(0), 0
		return
	}
	inputs := c.vertices(here, axis)
	tables := make([][]float64, len(c.pass.points))
	for i, points := range c.pass.points {
		tables[i] = flattened(points, len(inputs))
	}
	c.emitProduct(c.allocate(n, true), tables, inputs)
}

func flattened(points []fespace.Bary, corners int) []float64 {
	table := make([]float64, 0, len(points)*corners)
	for _, l := range points {
		table = append(table, l[:corners]...)
	}
	return table
}

// stopQuantity computes a quantity that is constant at each stop of the batch.
func (m *machine) stopQuantity(dst []float64, s side, quantity Quantity) {
	g := &m.pass.groups[m.group]
	side := g.side
	if s == opposite && g.otherSide >= 0 {
		side = g.otherSide
	}
	for lane := range dst {
		if quantity == Label {
			dst[lane] = float64(m.pass.label(int(m.stops[lane])))
		} else {
			dst[lane] = cellQuantity(m.mesh, int(m.cells[s][lane]), side, quantity)
		}
	}
}
