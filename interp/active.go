package interp

import (
	"reflect"
	"slices"

	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/interp/active"
	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/lang"
)

// An active value carries derivatives. The t and the a spelling name one type:
// whether derivatives go forward or in reverse depends on where they come from.
var (
	typeActive           = &typ{name: "treal/areal", goType: reflect.TypeFor[active.Real](), rep: activeRep}
	typeActiveComplex    = objectType("tcomplex", func() active.Complex { return active.Complex{} })
	typeActiveField      = objectType[*value.Field[active.Real]]("treal/areal finite-element function", nil)
	typeActiveFieldArray = objectType[*value.FieldArray[active.Real]]("array of treal/areal finite-element functions", nil)
	typeActiveMatrix     = objectType("tmatrix", func() *active.Matrix { return &active.Matrix{Value: zeroMatrix(0, 0)} })
	typeActiveVarf       = objectType[*varf]("treal/areal varf", nil)
)

// activeSpellings are the other names of types. A mesh that moves is a mesh whose
// variable is marked.
var activeSpellings = map[string]*typ{
	"treal": typeActive, "areal": typeActive, "amatrix": typeActiveMatrix,
	"matrix<treal>": typeActiveMatrix, "matrix<areal>": typeActiveMatrix,
	"tmesh": typeMesh, "amesh": typeMesh, "tmesh3": typeVolume, "amesh3": typeVolume,
	"tmeshS": typeSurface, "ameshS": typeSurface, "tmeshL": typeCurve, "ameshL": typeCurve,
}

const lossHint = "; that would lose its derivatives, so write GetVal(...) if that is meant"

func (t *typ) activeScalar() bool { return t == typeActive || t == typeActiveComplex }

// isActive reports whether the value of e carries derivatives.
func isActive(e *expr) bool {
	switch e.typ {
	case typeActive, typeActiveComplex, typeActiveField, typeActiveFieldArray, typeActiveMatrix:
		return true
	case typeList:
		return slices.ContainsFunc(e.items, isActive)
	}
	return e.moving || e.typ.elem != nil && e.typ.elem.activeScalar()
}

// lossOf returns the hint for a message that refuses these operands, if it applies.
func lossOf(operands ...*expr) string {
	if slices.ContainsFunc(operands, isActive) {
		return lossHint
	}
	return ""
}

// activeCost is the cost of a conversion from or to an active number.
func activeCost(from, to *typ) int {
	switch {
	case to == typeActive && from.numeric() && from != typeComplex:
		return costActivation + widening[typeReal.rank] - widening[from.rank]
	case to == typeActiveComplex && (from.numeric() || from == typeActive):
		return 2 * costActivation
	case to == typeBool && from == typeActive:
		return costTruth
	case to == typeString && from.activeScalar():
		return costText
	}
	return noMatch
}

func (c *checker) convertActive(e *expr, to *typ) *expr {
	same := func(l *lifter) Symbolic { return l.lift(e) }
	var result *expr
	switch {
	case !to.activeScalar():
		return c.convert(valueOf(e), to)
	case to == typeActive:
		result = mapped(c.convert(e, typeReal), to, func(v float64) active.Real { return active.Real{Value: v} })
	case e.typ == typeActive:
		result = mapped(e, to, func(x active.Real) object { return active.Complex{Re: x} })
		same = func(l *lifter) Symbolic { return l.widened(e) }
	default:
		e = c.convert(e, typeComplex)
		result = mapped(e, to, func(z complex128) object {
			return active.Complex{Re: active.Real{Value: real(z)}, Im: active.Real{Value: imag(z)}}
		})
	}
	return result.lifted(same)
}

// valueOf returns an active number without its derivatives.
func valueOf(e *expr) *expr {
	var plain *expr
	switch e.typ {
	case typeActive:
		plain = mapped(e, typeReal, func(x active.Real) float64 { return x.Value })
	case typeActiveComplex:
		plain = mapped(e, typeComplex, func(z active.Complex) complex128 { return complex(z.Re.Value, z.Im.Value) })
	default:
		return e
	}
	return plain.lifted(func(l *lifter) Symbolic {
		sources, within := l.sources, l.withinGetVal
		l.sources, l.withinGetVal = nil, within || sources != nil
		defer func() { l.sources, l.withinGetVal = sources, within }()
		return l.lift(e)
	})
}

// standIn returns a plain number that lifts as e does, derivatives included, so
// that the rules for plain numbers serve active ones.
func standIn(e *expr) *expr {
	plain := placed(valueOf(e), e.pos)
	plain.effects, plain.constant, plain.field = e.effects&^sideEffects|usesActive, false, nil
	plain.lift = func(l *lifter) Symbolic {
		if e.effects&(usesPoint|usesArgument) == 0 {
			return l.hoist(e)
		}
		return l.lift(e)
	}
	return plain
}

// activate checks an operation on numbers of which some are active. Build checks
// it on plain ones, or returns nil; the graph then differentiates its rule.
func (c *checker) activate(pos lang.Pos, what string, operands []*expr, build func(plain []*expr) *expr) *expr {
	plain := make([]*expr, len(operands))
	for i, e := range operands {
		if e = c.scalarOf(e); e == nil || !e.typ.arithmetic() {
			return nil
		}
		if plain[i] = e; e.typ.activeScalar() || e.effects&sideEffects != 0 {
			plain[i] = standIn(e)
		}
	}
	result := build(plain)
	if result == nil {
		return nil
	}
	effects := result.effects&^usesActive | effectsOf(operands...)&sideEffects
	if result.typ != typeReal && result.typ != typeComplex {
		result.effects = effects
		return result
	}
	if result.lift == nil {
		fail(pos, "%s has no rule for derivatives; write GetVal(...) to do without them", what)
	}
	t := typeActive
	if result.typ == typeComplex {
		t = typeActiveComplex
	}
	e := throughGraph(t, pos, result.lift)
	e.effects = effects
	return e
}

// activeBinary checks an operation on numbers of which one is active.
func (c *checker) activeBinary(pos lang.Pos, op string, x, y *expr) *expr {
	if x.typ == typeString || y.typ == typeString {
		return c.scalarBinary(pos, op, valueOf(x), valueOf(y))
	}
	if op == "%" {
		fail(pos, "%% takes ints%s", lossHint)
	}
	e := c.activate(pos, op, []*expr{x, y}, func(plain []*expr) *expr { return c.scalarBinary(pos, op, plain[0], plain[1]) })
	graphOp := arithmeticOps[op]
	write := func(g *form.Graph, x []form.Node) form.Node { return g.Apply(graphOp, x...) }
	locate := func(err error) error { return located(pos, err) }
	rule := map[string]func(a, b float64) (v, da, db float64){
		"+": func(a, b float64) (v, da, db float64) { return a + b, 1, 1 },
		"-": func(a, b float64) (v, da, db float64) { return a - b, 1, -1 },
		"*": func(a, b float64) (v, da, db float64) { return a * b, b, a },
		"/": func(a, b float64) (v, da, db float64) { return quotient(pos, a, b), 1 / b, -a / b / b },
	}[op]
	if e != nil && e.typ == typeActive && rule != nil {
		// The commonest operations are spared a graph.
		a, b := codeOf[active.Real](c.convert(x, typeActive)), codeOf[active.Real](c.convert(y, typeActive))
		e.code = eval[active.Real](func(f *frame) active.Real {
			of := []active.Real{a(f), b(f)}
			v, da, db := rule(of[0].Value, of[1].Value)
			result, err := active.Operate(v, of, []float64{da, db}, write, locate)
			f.check(pos, err)
			return result
		})
	}
	return e
}

// activeAtPoint returns the node that evaluates an active number at the current
// point through a graph.
func activeAtPoint(t *typ, pos lang.Pos, lift func(*lifter) Symbolic) evaluator {
	return activeParts(t, func(f *frame) (parts [2]active.Real) {
		l := newActiveLifter(f)
		z, point := lift(l), f.thread.point
		for k, n := range z.parts() {
			v, err := l.g.EvalAt(n, &point)
			f.check(pos, err)
			parts[k] = l.sources.scalar(f, pos, n, v, &point)
		}
		return parts
	})
}

func activeParts(t *typ, parts func(*frame) [2]active.Real) evaluator {
	if t == typeActive {
		return eval[active.Real](func(f *frame) active.Real { return parts(f)[0] })
	}
	return eval[object](func(f *frame) object {
		z := parts(f)
		return active.Complex{Re: z[0], Im: z[1]}
	})
}

// activeCall checks the call of a builtin that has no overload for its active
// arguments. It returns nil if they are not the reason.
func (c *checker) activeCall(name string, pos lang.Pos, args []argument) *expr {
	operands, positionalOnly := unnamed(args)
	if slices.ContainsFunc(args, func(a argument) bool { return a.e.typ == typeFunction }) {
		return c.withDerivedFunctions(name, pos, args)
	}
	if !slices.ContainsFunc(args, func(a argument) bool { return isActive(a.e) }) {
		return nil
	}
	if positionalOnly {
		if e := c.activate(pos, name, operands, func(plain []*expr) *expr { return c.resolve(name, pos, positional(plain...)) }); e != nil {
			return e
		}
	}
	plain := slices.Clone(args)
	for i := range plain {
		plain[i].e = c.withoutDerivatives(plain[i].e)
	}
	// Output needs no derivatives, and neither does the choice of a mesh.
	if e := c.resolve(name, pos, plain); e != nil && e.typ != typeVoid && !e.typ.canMove() {
		fail(pos, "%s has no rule for derivatives; write GetVal(...) to do without them", name)
	} else if e != nil && e.typ.canMove() {
		return c.derivedMesh(name, pos, args, plain)
	} else if e != nil {
		return e
	}
	return nil
}

// withoutDerivatives checks GetVal(e), except that it leaves a mesh as it is.
func (c *checker) withoutDerivatives(e *expr) *expr {
	switch {
	case !isActive(e):
		return e
	case e.typ == typeList:
		return mapList(e, c.withoutDerivatives)
	case e.typ.activeScalar():
		return valueOf(e)
	case e.moving:
		e = placed(e, e.pos)
		e.moving = false
		return c.withoutDerivatives(e)
	}
	plain := c.resolve("GetVal", e.pos, positional(e))
	if plain == nil {
		fail(e.pos, "GetVal cannot take %s", describe(e))
	}
	return plain
}

func activeBuiltins() []Builtin {
	builtins := []Builtin{
		defineIntrinsic("GetVal", "GetVal(active value)", "A number, an array, a function, a matrix or a mesh without its derivatives.",
			func(c *checker, pos lang.Pos, args []argument) *expr {
				if len(args) != 1 || args[0].name != "" {
					fail(pos, "GetVal takes one argument")
				}
				if e := args[0].e; e.moving && e.typ.isMesh() {
					return stillMesh(e)
				}
				return c.withoutDerivatives(args[0].e)
			}),
		defineIntrinsic("gradient", "gradient(func areal(areal[int]), real[int])",
			"The gradient of a function at a point: in reverse for a func areal, forward for a func treal.", (*checker).gradient),
	}
	for _, name := range []string{"x", "y", "z", "N", "label", "P0", "P1", "P2", "P1b", "P1nc", "P1dc", "P2dc", "square", "cube", "plot", "buildmesh", "movemesh"} {
		builtins = append(builtins, Builtin{name: "t" + name, usage: "t" + name, help: "The same as " + name + ".", kind: kindValue,
			install: func(lib *library) { lib.synonyms["t"+name] = name }})
	}
	return builtins
}
