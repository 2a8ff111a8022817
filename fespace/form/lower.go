package form

import (
	"slices"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/mesh"
)

// lowering rewrites a graph in terms of what the tape can do on one mesh.
//
// During a pass the points on the reference cell are known beforehand. Fields
// of that mesh then become tabulated reference derivatives, and the affine map
// of the cell becomes ordinary nodes, so that it is computed once per cell, in
// vectors, and only as far as needed. All other fields are located point by point.
type lowering struct {
	*Graph
	mesh   *mesh.Mesh
	pass   *pass // nil if the points are arbitrary
	frames [2]*frame
	tables smallMap[tableKey, *table]
}

// frame is the affine map of the cell on one side.
type frame struct {
	measure Node
	// gradient[r][a] is the derivative of reference coordinate r along axis a.
	gradient [3][3]Node
}

// side returns the side of a site whose points are tabulated, or elsewhere.
func (l *lowering) side(site Node) side {
	if l.pass == nil {
		return elsewhere
	}
	return l.sideOf(site)
}

func (l *lowering) lower(roots []Node) []Node {
	return l.rewrite(roots, func(e expr) Node {
		switch e.op {
		case opSteep:
			return e.args[0]
		case Pow:
			return l.power(e.args[0], e.args[1])
		case opField:
			return l.field(e)
		case opFoot:
			m := l.meshOf(e.args[0])
			if m == nil && e.bits == 0 {
				l.fail("%w", errFreeStart)
				return e.args[0]
			}
			if m == nil {
				m = l.meshes[e.bits-1]
			}
			e.args[0] = l.located(e.args[0], m)
		case opGeometry:
			if Quantity(e.index) == Z && e.args[0] == 0 && l.mesh.SpaceDim() == 2 {
				return l.Const(0)
			}
		}
		return l.build(e)
	})
}

// meshOf returns the mesh that holds the points of a site, or nil if they are free.
func (l *lowering) meshOf(site Node) *mesh.Mesh {
	switch e := &l.exprs[site]; {
	case site == 0:
		return l.mesh
	case e.op == opAt:
		return nil
	case e.op == opLocate:
		return l.meshes[e.index]
	default:
		return l.meshOf(e.args[0])
	}
}

// located returns a site at the same points as the given one, for which the
// tape holds locations in m.
func (l *lowering) located(site Node, m *mesh.Mesh) Node {
	e := expr{op: opLocate, index: l.meshIndex(m), args: [4]Node{site}}
	if l.meshOf(site) != m {
		for axis := range 3 {
			e.args[1+axis] = l.build(expr{op: opGeometry, index: int32(X) + int32(axis), args: [4]Node{site}})
		}
	} else if l.exprs[site].op == opFoot || site == 0 && l.pass == nil {
		return site
	}
	return l.intern(e)
}

func (l *lowering) field(e expr) Node {
	m := l.fields[e.index].Space.Mesh()
	if m != l.mesh || l.side(e.args[0]) == elsewhere {
		e.args[0] = l.located(e.args[0], m)
		return l.intern(e)
	}
	var sum Node
	for _, t := range l.pullBack(e.args[0], e.deriv) {
		e.op, e.deriv = opShapeField, t.deriv
		sum = l.plus(sum, l.mul(t.factor, l.intern(e)))
	}
	return l.orZero(sum)
}

// referenceTerm is a factor times a derivative on the reference cell.
type referenceTerm struct {
	deriv  fespace.Deriv
	factor Node
}

// pullBack writes a derivative in space, at a tabulated site, as a sum of
// derivatives on the reference cell.
func (l *lowering) pullBack(site Node, d fespace.Deriv) []referenceTerm {
	terms := []referenceTerm{{fespace.Value, l.Const(1)}}
	a, b := d.Axes()
	for _, axis := range [2]int{a, b} {
		if axis < 0 {
			continue
		}
		if axis >= l.mesh.SpaceDim() {
			return nil
		}
		var next []referenceTerm
		for _, t := range terms {
			for r := range l.mesh.Dim() {
				deriv, _ := t.deriv.Along(r)
				i := slices.IndexFunc(next, func(t referenceTerm) bool { return t.deriv == deriv })
				if i < 0 {
					i, next = len(next), append(next, referenceTerm{deriv: deriv})
				}
				next[i].factor = l.plus(next[i].factor, l.mul(t.factor, l.frame(site).gradient[r][axis]))
			}
		}
		terms = next
	}
	return terms
}

// measure returns the measure of the cell or the facet that a quadrature visits.
func (l *lowering) measure() Node {
	if l.pass.labelling >= bySide {
		return l.Geometry(FacetMeasure)
	}
	return l.frame(0).measure
}

// frame builds the map at a tabulated site, by the formulas of baryGradients.
func (l *lowering) frame(site Node) *frame {
	s := l.side(site)
	if l.frames[s] != nil {
		return l.frames[s]
	}
	dim, spaceDim, zero := l.mesh.Dim(), l.mesh.SpaceDim(), l.Const(0)
	vertex := func(v, axis int) Node {
		return l.intern(expr{op: opVertex, index: int32(v), comp: uint16(axis), args: [4]Node{site}})
	}
	edge := [3][3]Node{{zero, zero, zero}, {zero, zero, zero}, {zero, zero, l.Const(1)}}
	for r := range dim {
		for axis := range spaceDim {
			edge[r][axis] = l.sub(vertex(r+1, axis), vertex(0, axis))
		}
	}
	if dim == 2 && spaceDim == 3 {
		edge[2] = l.cross(edge[0], edge[1])
	}
	dual := edge // scaled by volume
	if dim > 1 {
		for r := range dim {
			dual[r] = l.cross(edge[(r+1)%3], edge[(r+2)%3])
		}
	}
	volume := l.dot(edge[0], dual[0])
	f, inverse := &frame{measure: volume}, l.div(l.Const(1), volume)
	if dim < spaceDim {
		f.measure = l.unary(Sqrt, volume)
	}
	f.measure = l.div(f.measure, l.Const([4]float64{1, 1, 2, 6}[dim]))
	for r := range dim {
		for axis := range spaceDim {
			f.gradient[r][axis] = l.mul(inverse, dual[r][axis])
		}
	}
	l.frames[s] = f
	return f
}

func (g *Graph) dot(a, b [3]Node) Node {
	return g.add(g.add(g.mul(a[0], b[0]), g.mul(a[1], b[1])), g.mul(a[2], b[2]))
}

func (g *Graph) cross(a, b [3]Node) (c [3]Node) {
	for i := range c {
		j, k := (i+1)%3, (i+2)%3
		c[i] = g.sub(g.mul(a[j], b[k]), g.mul(a[k], b[j]))
	}
	return c
}

// A table holds one reference derivative of the shape functions at the points
// of a pass.
type table struct {
	size   int         // the number of functions
	values [][]float64 // for each group, point by point
	// constant says that within each group all points give the same values.
	constant bool
}

type tableKey struct {
	shape *fespace.Shape // nil stands for the single function 1
	deriv fespace.Deriv
	side  side
}

func (l *lowering) table(key tableKey) *table {
	if t, ok := l.tables.get(key); ok {
		return t
	}
	t := &table{size: 1, constant: true, values: make([][]float64, len(l.pass.groups))}
	if key.shape != nil {
		t.size = key.shape.Len()
	}
	for i, points := range l.pass.points {
		t.values[i] = make([]float64, len(points)*t.size)
		for q, point := range points {
			row := t.values[i][q*t.size:][:t.size]
			if key.side == opposite {
				point = l.pass.groups[i].mirror.apply(point)
			}
			if row[0] = 1; key.shape != nil {
				key.shape.Eval(point, key.deriv, row)
			}
			t.constant = t.constant && slices.Equal(row, t.values[i][:t.size])
		}
	}
	return l.tables.put(key, t)
}
