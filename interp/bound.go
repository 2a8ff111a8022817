package interp

import (
	"slices"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/lang"
)

// bound is u >= formula, at every degree of freedom or on some boundaries.
type bound struct {
	component int
	relation  relation
	limit     *expr
}

// bound returns nil if neither side of n is just an unknown.
func (c *checker) bound(n *lang.Binary) *bound {
	if k := c.unknownNamed(n.X); k >= 0 {
		return &bound{k, relation(n.Op), c.convert(c.expr(n.Y), typeReal)}
	}
	if k := c.unknownNamed(n.Y); k >= 0 {
		mirrored := map[string]relation{"==": "==", "<=": ">=", ">=": "<="}[n.Op]
		return &bound{k, mirrored, c.convert(c.expr(n.X), typeReal)}
	}
	return nil
}

// boundaryBound is on(labels, u >= formula). Equalities may give several components, as
// some elements can only fix them together.
type boundaryBound struct {
	pos      lang.Pos
	relation relation
	limits   []*expr // by component, nil for one that is free
	labels   eval[[]int]
}

// boundaryBounds checks on(labels, u >= formula, ...).
func (c *checker) boundaryBounds(call *lang.Call) []constraint {
	var labels []*expr
	var bounds []*bound
	for _, a := range call.Args {
		n, ok := comparison(a.Value)
		if a.Name != "" {
			n, ok = &lang.Binary{Pos: a.Pos, Op: "==", X: &lang.Ident{Pos: a.Pos, Name: a.Name}, Y: a.Value}, true
		}
		if !ok {
			labels = append(labels, components(c.expr(a.Value))...)
		} else if bounds = append(bounds, c.bound(n)); bounds[len(bounds)-1] == nil {
			fail(a.Pos, "one side of this comparison must be an unknown")
		}
	}
	if len(labels) == 0 || len(bounds) == 0 {
		fail(call.Pos, "on takes labels and then bounds, as in on(1, u >= 0)")
	}
	labelList, _ := c.labelList(call.Pos, labels)
	var constraints []constraint
	var equalities *boundaryBound
	for _, b := range bounds {
		group := equalities
		if b.relation != "==" || group == nil || group.limits[b.component] != nil {
			group = &boundaryBound{call.Pos, b.relation, make([]*expr, len(c.form.unknowns)), labelList}
			constraints = append(constraints, group)
		}
		if b.relation == "==" {
			equalities = group
		}
		group.limits[b.component] = b.limit
	}
	return constraints
}

// narrow bounds one unknown by a value.
func (p *posing) narrow(dof int, r relation, v float64) {
	lower, upper := r.interval(v)
	p.Lower[dof], p.Upper[dof] = max(p.Lower[dof], lower), min(p.Upper[dof], upper)
}

func (b *boundaryBound) pose(p *posing) {
	p.eachBoundaryDof(b.pos, b.labels, b.limits, func(dof int, v float64) { p.narrow(dof, b.relation, v) })
}

// limit lifts the formula that bounds or fixes a component of the unknowns.
func (p *posing) limit(k int, e *expr) form.Node {
	field, component := p.us.component(k)
	n := p.lift(e).Re
	if n != p.g.Field(field, component, fespace.Value) && p.g.DependsOn(n, p.us.fields...) {
		fail(e.pos, "a bound or a fixed value cannot depend on an unknown; compare arrays instead, as in u[] - v[] >= 0")
	}
	return n
}

// eachBoundaryDof visits the degrees of freedom on the labelled boundaries, with those of
// the interpolant of values. These are by component of the unknowns, and nil for a free one.
func (p *posing) eachBoundaryDof(pos lang.Pos, labels eval[[]int], values []*expr, visit func(dof int, v float64)) {
	first, offset := 0, 0
	for _, space := range p.us.spaces {
		nodes := make([]form.Node, space.Components())
		for c := range nodes {
			if k := first + c; k < len(values) && values[k] != nil {
				nodes[c] = p.limit(k, values[k])
			}
		}
		if slices.Max(nodes) != 0 {
			list := labels(p.f)
			p.f.checkLabels(pos, space.Mesh(), facetLabels, list)
			dofs, fixed, err := form.Dirichlet(p.ctx, p.g, space, list, nodes)
			p.f.check(pos, err)
			for i, dof := range dofs {
				visit(offset+int(dof), fixed[i])
			}
		}
		first, offset = first+space.Components(), offset+space.NumDofs()
	}
}

func (b *bound) pose(p *posing) {
	field, component := p.us.component(b.component)
	space, offset := field.Space, p.us.offset(field)
	block := space.Blocks()[space.BlockOf(component)]
	if block.Components != 1 {
		fail(b.limit.pos, "the degrees of freedom of %s are not values of one component, so they cannot be bounded", block.Element)
	}
	nodes := slices.Repeat([]form.Node{p.g.Const(0)}, space.Components())
	nodes[component] = p.limit(b.component, b.limit)
	values := make([]float64, space.NumDofs())
	p.f.check(b.limit.pos, form.Interpolate(p.ctx, p.g, space, nodes, values))
	for cell := range space.Mesh().NumCells() {
		for _, dof := range space.CellDofs(cell)[block.Offset:][:block.Size] {
			p.narrow(offset+int(dof), b.relation, values[dof])
		}
	}
}
