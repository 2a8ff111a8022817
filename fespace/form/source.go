package form

import (
	"fmt"
	"math"
	"slices"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/mesh"
)

// Source is something with respect to which a result is differentiated. Exactly
// one of its fields is set.
type Source struct {
	Variables []Node
	Field     Field
	// Mesh stands for the coordinates of its vertices, vertex after vertex. While
	// they move, the degrees of freedom of the fields on it keep their values.
	Mesh *mesh.Mesh
}

// Variable returns a number that is the same at every point, and that stays a
// node of its own so that it can be a [Source].
func (g *Graph) Variable(v float64) Node {
	return g.intern(expr{op: opParam, index: int32(len(g.exprs)), bits: math.Float64bits(v)})
}

// Function returns what writes n into any graph, with other nodes in the place of the
// variables. It returns nil if n depends on the point, or on any other variable.
func (g *Graph) Function(n Node, variables []Node) func(to *Graph, operands []Node) Node {
	if !g.holds(n) {
		return nil
	}
	nodes := g.reachable(n)
	for _, m := range nodes {
		if e := &g.exprs[m]; e.op.hasSite() || e.op == opParam && e.index != 0 && !slices.Contains(variables, m) {
			return nil
		}
	}
	return func(to *Graph, operands []Node) Node {
		image := make([]Node, n+1)
		for _, m := range nodes {
			e := g.exprs[m]
			for i, a := range e.args {
				e.args[i] = image[a]
			}
			if i := slices.Index(variables, m); i >= 0 {
				image[m] = operands[i]
			} else {
				image[m] = to.build(e)
			}
		}
		return image[n]
	}
}

// sited returns a leaf moved to a site.
func (g *Graph) sited(leaf, site Node) Node {
	e := g.exprs[leaf]
	if !e.op.hasSite() {
		return leaf
	}
	e.args[0] = site
	return g.intern(e)
}

// space returns the space in which the source varies, or nil for variables.
func (s Source) space() (*fespace.Space, error) {
	if s.Mesh == nil {
		return s.Field.Space, nil
	}
	elements := []fespace.Element{fespace.P1, fespace.P1, fespace.P1}
	return fespace.NewSpace(s.Mesh, elements[:s.Mesh.SpaceDim()])
}

// parts returns the sources that vary takes: each variable alone.
func (s Source) parts() []Source {
	if s.Variables == nil {
		return []Source{s}
	}
	parts := make([]Source, len(s.Variables))
	for j := range parts {
		parts[j].Variables = s.Variables[j : j+1]
	}
	return parts
}

// vary differentiates n, evaluated at points that are fixed in the cells of on.
// For a field or a mesh the result is linear in the unknown, which is the
// direction in which the source varies.
func (g *Graph) vary(n Node, s Source, on *mesh.Mesh) (Node, error) {
	g.exactOutside = true
	defer func() { g.exactOutside = false }()
	switch {
	case g.traits[n]&usesSerial != 0:
		return 0, fmt.Errorf("%w an expression with side effects", ErrNotDifferentiable)
	case s.Mesh != nil:
		return g.differentiate(n, motion{g, s.Mesh, on == s.Mesh}.direct)
	case s.Field.Space != nil:
		return g.Variation(n, s.Field, TrialFunction, 0)
	}
	var direct func(e expr) (Node, error)
	direct = func(e expr) (Node, error) {
		if e.op == opFoot {
			return 0, g.fixedVelocity(e, direct)
		}
		if e == g.exprs[s.Variables[0]] {
			return g.Const(1), nil
		}
		return 0, nil
	}
	return g.differentiate(n, direct)
}

// fixedVelocity fails if the velocity of a characteristic has a derivative.
func (g *Graph) fixedVelocity(foot expr, direct func(expr) (Node, error)) error {
	for _, component := range g.velocityOf(&foot) {
		if dn, err := g.differentiate(component, direct); err != nil || !g.isConst(dn, 0) {
			return fmt.Errorf("%w a characteristic with respect to its velocity", ErrNotDifferentiable)
		}
	}
	return nil
}
