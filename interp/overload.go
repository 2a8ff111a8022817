package interp

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/ritzfem/ritz/lang"
)

// argument is a checked argument of a call; name is empty if it is positional.
type argument struct {
	name string
	pos  lang.Pos
	e    *expr
}

func positional(operands ...*expr) []argument {
	args := make([]argument, len(operands))
	for i, e := range operands {
		args[i] = argument{pos: e.pos, e: e}
	}
	return args
}

// param is a parameter of a builtin.
type param struct {
	name, help string
	aliases    []string
	goType     reflect.Type
	index      []int // of its field
	named      bool
	optional   bool
	variadic   bool
}

func structParams(t reflect.Type) []param {
	params := []param{}
	for _, field := range reflect.VisibleFields(t) {
		p := param{goType: field.Type, index: field.Index, help: field.Tag.Get("help")}
		if tag, ok := field.Tag.Lookup("named"); ok {
			p.aliases = strings.Split(tag, ",")
			p.name, p.named = p.aliases[0], true
		} else if tag, ok := field.Tag.Lookup("arg"); ok {
			name, flag, _ := strings.Cut(tag, ",")
			p.name, p.optional, p.variadic = name, flag == "optional", flag == "variadic"
		} else {
			continue
		}
		params = append(params, p)
	}
	return params
}

// callSite is a call of a builtin, with one operand for each parameter: nil if
// it was left out, and otherwise of the parameter's Go type.
type callSite struct {
	pos      lang.Pos
	params   []param
	operands []*expr
}

// bindStruct returns the node that fills the fields of an A from the operands.
//
//go:noinline
func bindStruct[A any](site callSite, defaults A) func(*frame) A {
	return func(f *frame) A {
		args := defaults
		site.fill(f, reflect.ValueOf(&args).Elem())
		return args
	}
}

func (site callSite) fill(f *frame, fields reflect.Value) {
	for i, e := range site.operands {
		if e != nil {
			fields.FieldByIndex(site.params[i].index).Set(e.code.reflected(f))
		}
	}
}

// mismatch is why arguments do not fit a list of parameters. A near one has the
// right positional arguments.
type mismatch struct {
	pos  lang.Pos
	msg  string
	near bool
}

// match pairs arguments with parameters and adds up the cost of converting them.
func (c *checker) match(name string, pos lang.Pos, params []param, args []argument) ([]*expr, int, *mismatch) {
	operands, total := make([]*expr, len(params)), 0
	var given []*expr
	for _, a := range args {
		if a.name == "" {
			given = append(given, a.e)
		}
	}
	for i, p := range params {
		switch {
		case p.named:
			continue
		case p.variadic:
			operands[i], given = list(pos, given), nil
		case len(given) > 0:
			operands[i], given = given[0], given[1:]
		case p.optional:
			continue
		default:
			return nil, 0, &mismatch{}
		}
		cost := c.lib.shapeOf(p.goType).cost(c, operands[i])
		if cost == noMatch {
			return nil, 0, &mismatch{}
		}
		total += cost
	}
	if len(given) > 0 {
		return nil, 0, &mismatch{}
	}
	for _, a := range args {
		if a.name == "" {
			continue
		}
		i := slices.IndexFunc(params, func(p param) bool { return slices.Contains(p.aliases, a.name) })
		if i < 0 {
			var names []string
			for _, p := range params {
				names = append(names, p.aliases...)
			}
			return nil, 0, &mismatch{a.pos, fmt.Sprintf("%s has no parameter %q%s", name, a.name, suggest(a.name, names)), true}
		}
		if operands[i] != nil {
			return nil, 0, &mismatch{a.pos, fmt.Sprintf("parameter %q of %s is given twice", a.name, name), true}
		}
		s := c.lib.shapeOf(params[i].goType)
		cost := s.cost(c, a.e)
		if cost == noMatch {
			return nil, 0, &mismatch{a.pos, fmt.Sprintf("parameter %q of %s takes %s, not %s", a.name, name, s, describe(a.e)), true}
		}
		operands[i], total = a.e, total+cost
	}
	return operands, total, nil
}

// bindSite converts matched operands to their parameters' types.
func (c *checker) bindSite(pos lang.Pos, params []param, operands []*expr) callSite {
	site := callSite{pos, params, make([]*expr, len(params))}
	for i, e := range operands {
		if e != nil {
			site.operands[i] = c.lib.shapeOf(params[i].goType).bind(c, e)
		}
	}
	return site
}

// bindArgs checks arguments against the fields of the struct A, as Define does.
func bindArgs[A any](c *checker, name string, pos lang.Pos, args []argument, defaults A) eval[A] {
	params := structParams(reflect.TypeFor[A]())
	operands, _, why := c.match(name, pos, params, args)
	if why != nil {
		if why.near {
			fail(why.pos, "%s", why.msg)
		}
		fail(pos, "%s cannot take (%s)", name, describeAll(args))
	}
	return bindStruct(c.bindSite(pos, params, operands), defaults)
}

// resolve checks a call of the cheapest builtin called name that accepts args.
// It returns nil if there is none, unless only a named argument is at fault.
func (c *checker) resolve(name string, pos lang.Pos, args []argument) *expr {
	var best *overload
	var bestOperands []*expr
	var near *mismatch
	bestCost := 0
	for _, o := range c.lib.overloads[name] {
		if isAssignment(name) && c.convertsFirst(o, args) {
			continue
		}
		operands, cost, why := c.match(name, pos, o.parameters(), args)
		switch {
		case why == nil && (best == nil || cost < bestCost):
			best, bestOperands, bestCost = o, operands, cost
		case why != nil && why.near && near == nil && !hasDerivatives(c, args):
			near = why
		}
	}
	if best == nil {
		if near != nil {
			fail(near.pos, "%s", near.msg)
		}
		return nil
	}
	return c.invoke(best, pos, bestOperands)
}

// hasDerivatives reports whether a named argument is active, or an active function.
func hasDerivatives(c *checker, args []argument) bool {
	return slices.ContainsFunc(args, func(a argument) bool { return a.name != "" && (isActive(a.e) || c.differentiable(a.e) != nil) })
}

// convertsFirst reports whether o would get a converted copy of the first argument.
func (c *checker) convertsFirst(o *overload, args []argument) bool {
	s, ok := c.lib.shapeOf(o.parameters()[0].goType).(valueShape)
	return ok && s.typ != args[0].e.typ
}

func (c *checker) invoke(o *overload, pos lang.Pos, operands []*expr) *expr {
	site := c.bindSite(pos, o.parameters(), operands)
	e := &expr{typ: c.lib.typeOf(o.result), pos: pos, code: o.compile(site), effects: o.effects | effectsOf(site.operands...)}
	if len(operands) > 0 && operands[0] != nil {
		if o.mutates || isAssignment(o.name) {
			e.effects |= c.writes(operands[0])
		}
		if !e.typ.scalar() && (o.name == "()" || o.name == "[]" || strings.HasPrefix(o.name, ".")) {
			e.root = operands[0].root // it may be a view
		}
	}
	if e.typ.isMesh() {
		e = meshResult(e, append(operands, nil)[0])
	}
	if o.rule != nil {
		e.lift = func(l *lifter) Symbolic {
			args := make([]Symbolic, len(site.operands))
			for i, a := range site.operands {
				if o.hasCut {
					args[i] = l.withSignedZeros(a)
				} else {
					args[i] = l.lift(a)
				}
				if a.typ == typeComplex {
					args[i].Im = l.imag(args[i])
				}
			}
			return o.rule(l.g, args)
		}
	} else if e.effects&usesArgument != 0 {
		fail(pos, "%s cannot be applied to the unknown or the test function of a form", strings.TrimPrefix(o.name, "."))
	}
	if o.kind != kindConversion && slices.ContainsFunc(operands, func(e *expr) bool { return e != nil && e.moving }) {
		return c.afterMoving(o.name, e)
	}
	for _, conversion := range c.lib.conversions[o.result] {
		if conversion.forces {
			forced := c.invoke(conversion, pos, []*expr{e})
			forced.deferred = e
			return forced
		}
	}
	return e
}

// isAssignment reports whether a builtin's name is that of an assignment or a setter.
func isAssignment(name string) bool {
	return strings.HasSuffix(name, "=") && !slices.Contains([]string{"==", "!=", "<=", ">="}, name)
}

// maxFormsShown keeps the message about a failed call readable.
const maxFormsShown = 8

// failCall reports that no builtin called name accepts args.
func (c *checker) failCall(name string, pos lang.Pos, args []argument) {
	msg := fmt.Sprintf("%s cannot take (%s)", name, describeAll(args))
	if operands, _ := unnamed(args); lossOf(operands...) != "" {
		fail(pos, "%s%s", msg, lossHint)
	}
	for i, o := range c.lib.overloads[name] {
		if i == 0 {
			msg += "; it accepts"
		}
		if i == maxFormsShown {
			msg += "\n    ..."
			break
		}
		_, usage := c.lib.notation(o)
		msg += "\n    " + usage
	}
	fail(pos, "%s", msg)
}

// describe names the type of e in a script's terms.
func describe(e *expr) string {
	const maxItems = 6
	switch {
	case e.typ == typeFunction:
		return e.functions[0].String()
	case e.typ != typeList:
		return e.typ.name
	case len(e.items) > maxItems:
		return "[" + describeAll(positional(e.items[:maxItems]...)) + ", ...]"
	}
	return "[" + describeAll(positional(e.items...)) + "]"
}

func describeAll(args []argument) string {
	var parts []string
	for _, a := range args {
		if a.name == "" {
			parts = append(parts, describe(a.e))
		}
	}
	return strings.Join(parts, ", ")
}
