package interp

import (
	"fmt"

	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/lang"
)

// Domain is the value of int2d(Th, ...) and its like. Followed by an expression
// in parentheses, it integrates it.
type Domain struct {
	form.Domain
	Level Optional[Formula] // becomes the domain's LevelSet
}

var typeDomain = objectType[Domain]("integral without its integrand", nil)

type integral struct {
	domain, integrand *expr
}

func (in *integral) active() bool { return in.domain.moving || in.integrand.typ.activeScalar() }

func (l *lifter) integral(in *integral) (form.Domain, Symbolic) {
	dom := codeOf[Domain](in.domain)(l.f)
	if l.onMesh(in.domain.pos, dom.Mesh); dom.Level.Set {
		level := lifter{g: l.g, f: dom.Level.Value.frame, unknowns: l.unknowns, sources: l.sources}
		dom.LevelSet = level.lift(dom.Level.Value.e).Re
	}
	l.f.checkDomain(in.domain.pos, dom.Domain)
	if dom.Rule == nil {
		run, dim := l.f.thread.run, dom.Mesh.Dim()
		dom.OnLowRule = func(low form.LowRule) {
			run.warnOnce(in.domain.pos, fmt.Sprintf("%v; add %s to this integral", low, betterRule(low, dim)))
		}
	}
	return dom.Domain, l.lift(in.integrand)
}

// betterRule returns the option that mends a low rule on a mesh of dimension dim.
func betterRule(low form.LowRule, dim int) string {
	switch {
	case !low.Split:
		return fmt.Sprintf("qforder=%d", low.Degree+1)
	case dim == 3:
		return "qfV=tripleQF(qfV5)"
	case low.Degree > 5:
		return "qft=tripleQF(qf7pT)"
	}
	return "qft=tripleQF(qf5pT)"
}

// integrate checks domain(integrand): a number, or a term of a form if the
// integrand holds the unknown or the test function.
func (c *checker) integrate(pos lang.Pos, domain *expr, args []argument) *expr {
	if len(args) != 1 || args[0].name != "" {
		fail(pos, "an integral takes one integrand, as in int2d(Th)(f)")
	}
	in := &integral{domain, c.numeric("an integral", args[0].e)}
	effects := domain.effects | in.integrand.effects&^usesPoint
	if effects&usesArgument != 0 {
		return termsOf(pos, effects, term{pos: pos, integral: in})
	}
	if in.active() {
		t := typeActive
		if in.integrand.typ == typeComplex || in.integrand.typ == typeActiveComplex {
			t = typeActiveComplex
		}
		return &expr{typ: t, pos: pos, code: activeIntegral(t, pos, in), effects: effects, integral: in}
	}
	e := fromParts(in.integrand.typ, pos, func(f *frame) (re, im float64) {
		l := newLifter(form.NewGraph(), f)
		dom, z := l.integral(in)
		nodes := z.parts()
		sums, err := form.Integrate(f.thread.run.ctx, l.g, dom, nodes...)
		f.check(pos, err)
		return sums[0], append(sums, 0)[1]
	})
	e.effects, e.integral = effects, in
	return e
}
