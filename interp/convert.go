package interp

import (
	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/internal/arith"
	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/lang"
)

// The costs of implicit conversions, by which overloads are chosen.
const (
	noMatch = -1

	costField       = 1 // an FE function to its value at the current point
	costAnyMesh     = 2
	costList        = 1
	costForce       = 1 // a deferred result to its value
	costArrayAsList = 3
	costDeclared    = 20
	costActivation  = 15
	costFormula     = 25
	costListAsArray = 40 // so that [[1, 2], [3, 4], [5, 6]] is never three arrays
	costSplice      = 30 // an array inside a list
	costTruncation  = 100
	costTruth       = 150
	costText        = 1000
)

// widening is the cost of reaching each rank of number from bool.
var widening = [...]int{1: 0, 2: 1, 3: 3, 4: 13}

func worse(a, b int) int {
	if a == noMatch || b == noMatch {
		return noMatch
	}
	return max(a, b)
}

func plus(a, b int) int {
	if a == noMatch || b == noMatch {
		return noMatch
	}
	return a + b
}

func scalarCost(from, to *typ) int {
	switch {
	case from == to:
		return 0
	case from.activeScalar() || to.activeScalar():
		return activeCost(from, to)
	case !from.numeric():
		return noMatch
	case to == typeString:
		return costText
	case from.rank < to.rank:
		return widening[to.rank] - widening[from.rank]
	case to == typeBool && from != typeComplex:
		return costTruth
	case to == typeInt && from == typeReal:
		return costTruncation
	}
	return noMatch
}

// cost says how readily e converts to the type to.
func (c *checker) cost(e *expr, to *typ) int {
	switch from := e.typ; {
	case e.deferred != nil && e.deferred.typ == to:
		return 0
	case e.deferred != nil && from == to:
		return costForce
	case from == to:
		return 0
	case (from.scalar() || from.activeScalar()) && (to.scalar() || to.activeScalar()):
		return scalarCost(from, to)
	case valueType(from) != nil:
		if to.scalar() || to.activeScalar() {
			return plus(costField, scalarCost(valueType(from), to))
		}
	case from.isMesh() && to.isMesh():
		return meshCost(from, to)
	case from == typeList:
		return c.listCost(e, to)
	case rangeRank(from) > 0 && rangeRank(from) < rangeRank(to):
		return widening[rangeRank(to)] - widening[rangeRank(from)]
	}
	_, cost := c.declaredConversion(e.typ, to)
	return cost
}

// declaredConversion finds a Conversion to the type to, or to a number that
// converts to it.
func (c *checker) declaredConversion(from, to *typ) (*overload, int) {
	var best *overload
	cost := noMatch
	if from.container != notContainer && c.lib.goTypes[from.goType] != from {
		return nil, noMatch
	}
	for _, o := range c.lib.conversions[from.goType] {
		if k := scalarCost(c.lib.typeOf(o.result), to); k != noMatch && (best == nil || costDeclared+k < cost) {
			best, cost = o, costDeclared+k
		}
	}
	return best, cost
}

// convert converts e implicitly, or fails.
func (c *checker) convert(e *expr, to *typ) *expr {
	if to == typeReal || to == typeComplex || to.activeScalar() {
		c.usedAsReal(e)
	}
	switch from := e.typ; {
	case from == to:
		return e
	case e.deferred != nil && e.deferred.typ == to:
		return e.deferred
	case c.cost(e, to) == noMatch:
		fail(e.pos, "cannot use %s as %s%s", describe(e), to, lossOf(e))
	case from.activeScalar() && (to.scalar() || to.activeScalar()), from.numeric() && to.activeScalar():
		return c.convertActive(e, to)
	case from.scalar() && to.scalar():
		return convertScalar(e, to)
	case valueType(from) != nil && (to.scalar() || to.activeScalar()):
		return c.convert(c.fieldValue(e), to)
	case from.isMesh() && to.isMesh():
		return convertMesh(e, to)
	case from == typeList:
		return c.convertList(e, to)
	case rangeRank(from) > 0 && rangeRank(to) > 0:
		return c.rangeOf(e.pos, e.items, rangeRank(to))
	}
	o, _ := c.declaredConversion(e.typ, to)
	return c.convert(c.invoke(o, e.pos, []*expr{e}), to)
}

// scalarOf returns the scalar that e stands for in arithmetic, or nil.
func (c *checker) scalarOf(e *expr) *expr {
	switch {
	case e.typ.scalar() || e.typ.activeScalar():
		return e
	case valueType(e.typ) != nil:
		return c.fieldValue(e)
	}
	for _, t := range []*typ{typeInt, typeReal, typeComplex} {
		if _, cost := c.declaredConversion(e.typ, t); cost == costDeclared {
			return c.convert(e, t)
		}
	}
	return nil
}

func mapped[A, B any](e *expr, to *typ, fn func(A) B) *expr {
	a := codeOf[A](e)
	return derived(to, e.pos, eval[B](func(f *frame) B { return fn(a(f)) }), e)
}

func convertScalar(e *expr, to *typ) *expr {
	same := func(l *lifter) Symbolic { return l.lift(e) }
	switch from := e.typ; {
	case from == to:
		return e
	case to == typeString:
		return text(e)
	case from == typeBool:
		return convertScalar(mapped(e, typeInt, oneIf).lifted(same), to)
	case to == typeBool && from == typeInt:
		return mapped(e, to, func(i int) bool { return i != 0 }).lifted(liftTruth(e))
	case to == typeBool:
		return mapped(e, to, func(r float64) bool { return r != 0 }).lifted(liftTruth(e))
	case to == typeInt:
		return mapped(e, to, func(r float64) int { return truncate(r, e.pos) }).lifted(func(l *lifter) Symbolic {
			return Symbolic{Re: l.g.Integer(form.Trunc, l.lift(e).Re)}
		})
	case from == typeInt:
		i := codeOf[int](e)
		wide := derived(typeReal, e.pos, eval[float64](func(f *frame) float64 { return float64(i(f)) }), e)
		return convertScalar(wide.lifted(same), to)
	}
	return mapped(e, to, func(r float64) complex128 { return complex(r, 0) }).lifted(func(l *lifter) Symbolic { return l.widened(e) })
}

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}

func truncate(r float64, pos lang.Pos) int {
	i, err := arith.Truncate(r)
	if err != nil {
		fail(pos, "%v", err)
	}
	return i
}

func text(e *expr) *expr {
	switch e.typ {
	case typeBool:
		return mapped(e, typeString, value.Text[bool])
	case typeInt:
		return mapped(e, typeString, value.Text[int])
	case typeReal:
		return mapped(e, typeString, value.Text[float64])
	}
	return mapped(e, typeString, value.Text[complex128])
}

// rangeRank is the rank of the parts of a range type, and 0 for other types.
func rangeRank(t *typ) int {
	switch t {
	case typeIntRange:
		return typeInt.rank
	case typeRealRange:
		return typeReal.rank
	case typeComplexRange:
		return typeComplex.rank
	}
	return 0
}

// rangeOf makes a range whose parts have the given rank.
func (c *checker) rangeOf(pos lang.Pos, parts []*expr, rank int) *expr {
	switch rank {
	case typeComplex.rank:
		return typedRange[complex128](c, pos, parts, typeComplex, typeComplexRange)
	case typeReal.rank:
		return typedRange[float64](c, pos, parts, typeReal, typeRealRange)
	}
	return typedRange[int](c, pos, parts, typeInt, typeIntRange)
}

func typedRange[T value.Number](c *checker, pos lang.Pos, parts []*expr, part, t *typ) *expr {
	codes := make([]eval[T], len(parts))
	for i, p := range parts {
		codes[i] = codeOf[T](c.convert(p, part))
	}
	e := derived(t, pos, eval[object](func(f *frame) object {
		r := value.Range[T]{Parts: make([]T, len(codes))}
		for i, code := range codes {
			r.Parts[i] = code(f)
		}
		return r
	}), parts...)
	e.items = parts
	return e
}
