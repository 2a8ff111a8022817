package interp

import (
	"maps"
	"slices"

	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/lang"
)

// inliner differentiates through a script function by running its body on
// symbolic values. Each statement is checked again with the function's variables
// standing for what they now hold. Loops are unrolled, and the two sides of a
// branch on the point are both run and then merged.
type inliner struct {
	*lifter
	c      *checker
	result *typ
	// returned is true where the function has returned value; zero for nowhere.
	returned form.Node
	value    Symbolic
	path     form.Node // true where the statement being run is reached; zero for everywhere
	done     bool      // the path being run has returned
	loopPath form.Node // path at the start of the innermost loop
	jump     string    // "break" or "continue", until that loop is reached
	steps    int
}

// maxInlinedSteps bounds the statements run in one call, and maxInlinedDepth the calls in calls.
const (
	maxInlinedSteps = 100_000
	maxInlinedDepth = 100
)

// inline lifts the call of fn. It fails if fn does more than compute a number.
func (l *lifter) inline(c *checker, site *functionCall, args []*expr) Symbolic {
	fn := site.fn
	if l.inlined++; l.inlined > maxInlinedDepth {
		fail(site.pos, "%s cannot be differentiated: its calls nest too deeply", fn.name)
	}
	body := &scope{parent: fn.scope, hideFrom: fn.order + 1, names: map[string]*symbol{}}
	for i, p := range fn.decl.Params {
		body.names[p.Name.Name] = &symbol{value: l.frozen(args[i])}
	}
	in := inliner{lifter: l, c: &checker{lib: c.lib, scope: body, function: fn.outer}, result: fn.result}
	caller := l.f
	defer func() { l.f, l.inlined = caller, l.inlined-1 }()
	if fn.outer != nil {
		l.f = caller.up(site.levels).on(caller.thread)
	}
	if in.run(fn.decl.Body); !in.done {
		fail(site.pos, "%s can end without returning a value", fn.name)
	}
	return in.value
}

// frozen returns an expression that keeps the present value of e, whatever happens
// to the variables that e reads.
func (l *lifter) frozen(e *expr) *expr {
	switch {
	case e.effects&sideEffects != 0:
		fail(e.pos, "an expression with side effects cannot be differentiated through")
	case e.typ == typeList:
		return mapList(e, l.frozen)
	case e.effects == 0:
		var code evaluator
		if l.now(func() { code = e.typ.rep.fold(e.code, l.f) }) {
			return &expr{typ: e.typ, pos: e.pos, code: code, constant: e.typ.scalar() && e.typ != typeActive}
		}
		// It fails, but only at the points that come here.
		e = placed(e, e.pos)
		e.effects, e.lift = usesOwnPoint, nil
	}
	if !e.typ.arithmetic() {
		fail(e.pos, "a value of type %s that depends on the point cannot be differentiated through", e.typ)
	}
	// Whether it will meet a branch cut is not yet known.
	lift, displaced := l.lift, l.displaced
	if e.typ == typeComplex || e.typ == typeActiveComplex {
		lift = l.withSignedZeros
	}
	z := lift(e)
	// Like the cell, the value stays with the current point in f(a, b).
	return &expr{typ: e.typ, pos: e.pos, effects: e.effects | usesCell, code: e.typ.rep.within(e.code, l.f), lift: func(user *lifter) Symbolic {
		if user.g != l.g || user.displaced != displaced {
			fail(e.pos, "a variable that holds this value is a number, not a formula of the point; "+
				"its use in an integral, dx, jump, convect or f(a, b) cannot be differentiated through")
		}
		return z
	}}
}

// frozen is that of the lifter, for the points that have not yet returned.
func (in *inliner) frozen(e *expr) (kept *expr) {
	if in.returned == 0 {
		return in.lifter.frozen(e)
	}
	in.under(in.g.Apply(form.Not, in.returned), func() Symbolic {
		kept = in.lifter.frozen(e)
		return Symbolic{}
	})
	return kept
}

func (in *inliner) unsupported(node lang.Node) {
	fail(node.Position(), "this statement cannot be differentiated through; a function of the unknown may use "+
		"scalar variables, if, return, and loops whose course does not depend on the point")
}

func (in *inliner) run(node lang.Stmt) {
	if in.done || in.jump != "" || node == nil {
		return
	}
	if in.steps++; in.steps > maxInlinedSteps {
		fail(node.Position(), "this loop is too long to be differentiated through")
	}
	switch s := node.(type) {
	case *lang.Block:
		in.c.inScope(&scope{parent: in.c.scope}, func() {
			for _, inner := range s.Stmts {
				in.run(inner)
			}
		})
	case *lang.Decl:
		in.declare(s)
	case *lang.LineFunc:
		in.c.declareLineFunc(s)
	case *lang.ExprStmt:
		in.assign(s.X)
	case *lang.If:
		in.branch(s)
	case *lang.For:
		in.c.inScope(&scope{parent: in.c.scope}, func() { in.loop(s) })
	case *lang.Jump:
		switch {
		case s.Keyword == "return":
			in.give(in.lift(in.frozen(in.c.convert(in.c.expr(s.Value), in.result))))
		case in.path == in.loopPath:
			in.jump = s.Keyword
		default:
			in.unsupported(s)
		}
	default:
		in.unsupported(s)
	}
}

func (in *inliner) give(z Symbolic) {
	here := in.path
	if here == 0 {
		here = in.g.Const(1)
	}
	if in.returned == 0 {
		in.value, in.returned = z, here
	} else {
		in.value, in.returned = in.selected(in.returned, in.value, z), in.g.Apply(form.Or, in.returned, here)
	}
	in.done = true
}

func (in *inliner) declare(s *lang.Decl) {
	t := in.c.declaredType(s.Type)
	for _, item := range s.Items {
		if !t.arithmetic() || item.Called {
			in.unsupported(s)
		}
		e := literal(typeBool, item.Pos, false)
		if item.Init != nil {
			e = in.c.expr(item.Init)
		}
		in.c.declare(item.Names[0], &symbol{value: in.frozen(in.c.convert(e, t))})
	}
}

func (in *inliner) assign(node lang.Expr) {
	var target lang.Expr
	op, source := "", literal(typeInt, node.Position(), 1)
	switch n := node.(type) {
	case *lang.Binary:
		if n.Op == "," {
			in.assign(n.X)
			in.assign(n.Y)
			return
		}
		if isAssignment(n.Op) {
			target, op, source = n.X, n.Op[:len(n.Op)-1], in.c.expr(n.Y)
		}
	case *lang.Unary:
		if n.Op == "++" || n.Op == "--" {
			target, op = n.X, n.Op[:1]
		}
	case *lang.Postfix:
		if n.Op != "'" {
			target, op = n.X, n.Op[:1]
		}
	}
	name, ok := target.(*lang.Ident)
	if !ok || in.c.lookup(name.Name) == nil || in.c.lookup(name.Name).value == nil {
		in.unsupported(node)
	}
	sym := in.c.lookup(name.Name)
	if source = in.c.convert(source, sym.value.typ); op != "" {
		source = in.c.convert(in.c.binary(node.Position(), op, sym.value, source), sym.value.typ)
	}
	sym.value = in.frozen(source)
}

func (in *inliner) condition(node lang.Expr) *expr {
	return in.frozen(in.c.convert(in.c.expr(node), typeBool))
}

func (in *inliner) loop(s *lang.For) {
	outer := in.loopPath
	in.loopPath = in.path
	defer func() { in.loopPath = outer }()
	for in.run(s.Init); !in.done; {
		if s.Cond != nil {
			if cond := in.condition(s.Cond); !cond.constant {
				in.unsupported(s)
			} else if !codeOf[bool](cond)(nil) {
				return
			}
		}
		in.run(&lang.Block{Pos: s.Pos, Stmts: []lang.Stmt{s.Body}})
		jump := in.jump
		if in.jump = ""; jump == "break" {
			return
		}
		if s.Post != nil && !in.done {
			in.assign(s.Post)
		}
	}
}

func (in *inliner) branch(s *lang.If) {
	cond := in.condition(s.Cond)
	side := func(body lang.Stmt) { in.run(&lang.Block{Pos: s.Pos, Stmts: []lang.Stmt{body}}) }
	if cond.constant {
		if codeOf[bool](cond)(nil) {
			side(s.Then)
		} else {
			side(s.Else)
		}
		return
	}
	var variables []*symbol
	for sc := in.c.scope; sc != nil; sc = sc.parent {
		for _, name := range slices.Sorted(maps.Keys(sc.names)) {
			if sc.names[name].value != nil {
				variables = append(variables, sc.names[name])
			}
		}
		if sc.hideFrom > 0 {
			break
		}
	}
	// explore runs one side, and returns what the variables hold after it; nil if it returns.
	explore := func(test form.Node, body lang.Stmt) []*expr {
		values, path := make([]*expr, len(variables)), in.path
		for i, v := range variables {
			values[i] = v.value
		}
		if in.path = test; path != 0 {
			in.path = in.g.Apply(form.And, path, test)
		}
		in.under(test, func() Symbolic { side(body); return Symbolic{} })
		for i, v := range variables {
			values[i], v.value = v.value, values[i]
		}
		if in.path = path; in.done {
			in.done, values = false, nil
		}
		return values
	}
	test := in.lift(cond).Re
	yes, no := explore(test, s.Then), explore(in.g.Apply(form.Not, test), s.Else)
	in.done = yes == nil && no == nil
	for i, v := range variables {
		switch {
		case in.done:
		case yes == nil:
			v.value = no[i]
		case no == nil || yes[i] == no[i]:
			v.value = yes[i]
		default:
			v.value = in.frozen(in.c.conditional(s.Pos, cond, yes[i], no[i]))
		}
	}
}
