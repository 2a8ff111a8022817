package interp

import (
	"context"
	"slices"
	"sync"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/interp/active"
	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/lang"
	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/solvers"
)

type jacobian = solvers.Matrix[float64]

// sources lists the active values that a graph reads. Such a graph holds copies
// of all its fields, since a reverse sweep evaluates it after they have changed.
type sources struct {
	g         *form.Graph
	list      []*source
	fields    map[object]form.Field // by function
	numbers   *source               // the one of list that holds all the variables
	variables map[active.Real]form.Node
}

type source struct {
	form.Source
	of []active.Real
}

func newSources(g *form.Graph) *sources { return &sources{g: g, fields: map[object]form.Field{}} }

func newActiveLifter(f *frame) *lifter {
	g := form.NewGraph()
	return &lifter{g: g, f: f, sources: newSources(g)}
}

// variable lifts an active number that does not depend on the point.
func (l *lifter) variable(x active.Real) form.Node {
	if l.sources == nil || !x.Varies() {
		return l.g.Param(x.Value)
	}
	s := l.sources
	if s.numbers == nil {
		s.numbers, s.variables = new(source), map[active.Real]form.Node{}
		s.list = append(s.list, s.numbers)
	}
	n, ok := s.variables[x]
	if !ok {
		n = l.g.Variable(x.Value)
		s.variables[x], s.numbers.Variables, s.numbers.of = n, append(s.numbers.Variables, n), append(s.numbers.of, x)
	}
	return n
}

// addMesh notes that the graph is evaluated on m, or reads a field on it.
func (s *sources) addMesh(m *mesh.Mesh) {
	if of := motionOf(m).coordinates; of != nil && !slices.ContainsFunc(s.list, func(old *source) bool { return old.Mesh == m }) {
		s.list = append(s.list, &source{form.Source{Mesh: m}, of})
	}
}

// snapshot returns the graph's own copy of a plain function.
func (s *sources) snapshot(function object, field form.Field) form.Field {
	if _, ok := s.fields[function]; !ok {
		s.fields[function] = form.Field{Space: field.Space, Values: slices.Clone(field.Values)}
	}
	return s.fields[function]
}

func (l *lifter) activeField(pos lang.Pos, u *value.Field[active.Real], d fespace.Deriv) form.Node {
	if l.sources != nil {
		if field, ok := l.sources.fields[u.Function]; ok {
			return l.g.Field(field, u.Component, d)
		}
	}
	space, dofs, err := u.Dofs()
	l.f.check(pos, err)
	field := form.Field{Space: space, Values: active.Values(dofs.Values())}
	if s := l.sources; s != nil {
		s.fields[u.Function] = field
		if s.addMesh(space.Mesh()); active.Any(dofs.Values()) {
			s.list = append(s.list, &source{form.Source{Field: field}, slices.Clone(dofs.Values())})
		}
	}
	return l.g.Field(field, u.Component, d)
}

// located gives an error the position of the operation, for a sweep that meets it later.
func located(pos lang.Pos, err error) error {
	if _, ok := err.(*lang.Error); ok || err == nil { //nolint:errorlint // a wrapped one has lost its place
		return err
	}
	return lang.Errorf(pos, "%v", err)
}

// apply gives values the derivatives that derivative computes for each source. That
// waits until it is needed, unless the graph calls script code, which reads
// variables as they are now.
func (s *sources) apply(pos lang.Pos, values []float64, derivative func(form.Source) (*jacobian, error)) ([]active.Real, error) {
	inputs := make([]active.Input, len(s.list))
	for i, src := range s.list {
		compute := func() (*jacobian, error) {
			m, err := derivative(src.Source)
			return m, located(pos, err)
		}
		if s.g.HasCalls() {
			m, err := compute()
			compute = func() (*jacobian, error) { return m, err }
		}
		inputs[i] = active.Sparse(src.of, compute)
	}
	return active.Apply(values, inputs...)
}

// weighted is the Operator of an array of results. A reverse sweep needs only
// one combination of the rows of its matrix, which costs less than all of them.
type weighted struct {
	whole func() (active.Operator, error)
	row   func(bar []float64) (*jacobian, error)
}

func (w weighted) Push(out, dot []float64) error {
	op, err := w.whole()
	if op == nil || err != nil {
		return err
	}
	return op.Push(out, dot)
}

func (w weighted) Pull(out, bar []float64) error {
	m, err := w.row(bar)
	if m != nil && err == nil {
		m.MulVecTrans(out, 1, []float64{1}, 1)
	}
	return err
}

// applyWeighted is apply for a derivative that, given weights, returns only the sum of
// its rows with those weights.
func (s *sources) applyWeighted(pos lang.Pos, values []float64, derivative func(src form.Source, weights []float64) (*jacobian, error)) ([]active.Real, error) {
	if s.g.HasCalls() {
		return s.apply(pos, values, func(src form.Source) (*jacobian, error) { return derivative(src, nil) })
	}
	inputs := make([]active.Input, len(s.list))
	for i, src := range s.list {
		// The closures keep no list of active numbers, so that the record can drop it.
		what := src.Source
		rows := func(weights []float64) (*jacobian, error) {
			m, err := derivative(what, weights)
			return m, located(pos, err)
		}
		whole := active.Sparse(nil, func() (*jacobian, error) { return rows(nil) }).Derivative
		inputs[i] = active.Input{Of: src.of, Derivative: func() (active.Operator, error) { return weighted{sync.OnceValues(whole), rows}, nil }}
	}
	return active.Apply(values, inputs...)
}

// vector returns zeros with the derivatives of the vector of the linear forms.
func (s *sources) vector(ctx context.Context, pos lang.Pos, terms []form.Term, test []*fespace.Space) ([]active.Real, error) {
	g, zeros := s.g, make([]float64, countDofs(test))
	if len(terms) == 0 {
		return active.Constants(zeros), nil
	}
	return s.applyWeighted(pos, zeros, func(src form.Source, weights []float64) (*jacobian, error) {
		if weights == nil {
			return form.VectorJacobian(ctx, g, terms, test, src)
		}
		return form.WeightedJacobian(ctx, g, terms, test, weights, src)
	})
}

// activeFieldAtPoint evaluates a derivative of u at the current point. On a still mesh
// it reads only the degrees of freedom of one cell.
func activeFieldAtPoint(pos lang.Pos, function *expr, d fespace.Deriv) eval[active.Real] {
	of := codeOf[*value.Field[active.Real]](function)
	return func(f *frame) active.Real {
		u := of(f)
		space, dofs, err := u.Dofs()
		if f.check(pos, err); motionOf(space.Mesh()).coordinates != nil {
			return activeAtPoint(typeActive, pos, func(l *lifter) Symbolic { return l.field(pos, u, d) }).(eval[active.Real])(f)
		}
		indices, weights := f.thread.probe.Basis(&f.thread.point, space, u.Component, d)
		terms, v := make([]active.Real, len(weights)), 0.
		for k, w := range weights {
			terms[k] = *dofs.At(int(indices[k]))
			v += w * terms[k].Value
		}
		x, err := active.Scalar(v, terms, slices.Clone(weights)...)
		f.check(pos, err)
		return x
	}
}

// scalar is apply for the value v of n at one point, which it ties only to what it depends on.
func (s *sources) scalar(f *frame, pos lang.Pos, n form.Node, v float64, at *form.Point) active.Real {
	if s.numbers != nil {
		if rule := s.g.Function(n, s.numbers.Variables); rule != nil {
			return s.ofNumbers(f, pos, n, v, rule)
		}
	}
	var of []active.Real
	var weights []float64
	for _, src := range s.list {
		m, err := form.PointJacobian(s.g, n, at, src.Source)
		if f.check(pos, err); m != nil {
			cols, entries := m.Row(0)
			for k, j := range cols {
				of, weights = append(of, src.of[j]), append(weights, entries[k])
			}
		}
	}
	x, err := active.Scalar(v, of, weights...)
	f.check(pos, err)
	return x
}

// ofNumbers is scalar for a node that depends on nothing but numbers.
func (s *sources) ofNumbers(f *frame, pos lang.Pos, n form.Node, v float64, rule active.Rule) active.Real {
	derivatives := make([]float64, len(s.numbers.of))
	if m, err := form.PointJacobian(s.g, n, &form.Point{}, s.numbers.Source); err != nil {
		derivatives = nil // Operate tries again, with what the numbers are made of
	} else if m != nil {
		cols, entries := m.Row(0)
		for k, j := range cols {
			derivatives[j] = entries[k]
		}
	}
	x, err := active.Operate(v, s.numbers.of, derivatives, rule, func(err error) error { return located(pos, err) })
	f.check(pos, err)
	return x
}

// activeIntegral returns the node that computes an integral with its derivatives.
func activeIntegral(t *typ, pos lang.Pos, in *integral) evaluator {
	return activeParts(t, func(f *frame) (parts [2]active.Real) {
		l, ctx := newActiveLifter(f), f.thread.run.ctx
		dom, z := l.integral(in)
		for k, n := range z.parts() {
			sums, err := form.Integrate(ctx, l.g, dom, n)
			f.check(pos, err)
			out, err := l.sources.apply(pos, sums, func(s form.Source) (*jacobian, error) {
				return form.IntegralJacobian(ctx, l.g, []form.Term{{Domain: dom, Integrand: n}}, s)
			})
			f.check(pos, err)
			parts[k] = out[0]
		}
		return parts
	})
}

// activeInterpolant returns the degrees of freedom of the interpolant of sources.
func activeInterpolant(f *frame, pos lang.Pos, space *fespace.Space, formulas []*expr) []active.Real {
	l, ctx := newActiveLifter(f), f.thread.run.ctx
	l.sources.addMesh(space.Mesh())
	nodes, values := make([]form.Node, len(formulas)), make([]float64, space.NumDofs())
	for i, e := range formulas {
		nodes[i] = l.lift(e).Re
	}
	f.check(pos, form.Interpolate(ctx, l.g, space, nodes, values))
	g := l.g
	dofs, err := l.sources.applyWeighted(pos, values, func(s form.Source, weights []float64) (*jacobian, error) {
		return form.InterpolationJacobian(ctx, g, space, nil, nodes, weights, s)
	})
	f.check(pos, err)
	return dofs
}
