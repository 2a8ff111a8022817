package form

import (
	"fmt"
	"math"
	"slices"
)

// The chain rule gives 0·∞ where a norm vanishes, even for a function as smooth as
// |g|³ or |g|·g. There the derivative is the limit of what the rule gives nearby.
// To find it, each leaf that has been differentiated moves by a multiple of t, and the
// derivative is expanded as a series in t. If it has the same finite limit in all the
// directions tried, that is its value. If not, the derivative is infinite or does not exist.
//
// The rules mark where this can happen, with opSteep and opKink. Other expressions,
// such as sin(x)/x, get no such treatment. A selection keeps the branch that it takes
// at the point itself.

// steep marks a as part of a rule that may have no finite value where a is 0, or where it overflows.
func (g *Graph) steep(a Node) Node {
	if _, known := g.Value(a); known || g.exprs[a].op == opSteep {
		return a
	}
	return g.intern(expr{op: opSteep, args: [4]Node{a}})
}

// leafKind stands for the leaves of one field, variable or quantity, at any site.
type leafKind struct {
	op    Op
	index int32
}

// noteVaried records that a derivative has been taken with respect to the leaf e.
func (g *Graph) noteVaried(e expr) {
	if kind := (leafKind{e.op, e.index}); !g.varied[kind] && e.op != opTrial && e.op != opTest {
		if g.varied == nil {
			g.varied = map[leafKind]bool{}
		}
		g.varied[kind] = true
	}
}

// limiter finds limits at the point of an evaluator.
type limiter struct {
	*evaluator
	moves []bool // for each node, whether it changes with t

	// A node's series is current if its stamp equals pass.
	direction int
	pass      uint64
	passes    []uint64
	slots     []int32
	known     []series
	tables    map[expr]*taylor

	// The limits of the last nodes asked for depend on nothing but the values in trace.
	// Where a norm vanishes it mostly does so at many points alike.
	nodes  []Node
	limits []float64
	trace  []reading
}

type reading struct {
	node  Node
	value float64
}

// directions is the number of ways in which a point is approached: with all leaves
// rising, with mixed signs, and the opposites of these.
const directions = 4

// takeLimits replaces the values of the roots by their limits, where a rule has failed.
func (v *evaluator) takeLimits(roots []Node, out []float64) {
	if v.limiter == nil || len(v.limiter.moves) < len(v.graph.exprs) {
		v.limiter = newLimiter(v)
	}
	v.failing = v.failing[:0]
	fails := func(i int) bool { return v.graph.traits[roots[i]]&usesSteep != 0 && (v.atKink || !finite(out[i])) }
	for i, root := range roots {
		if fails(i) {
			v.failing = append(v.failing, root)
		}
	}
	limits := v.limiter.find(v.failing)
	for i := range roots {
		if !fails(i) {
			continue
		}
		if !math.IsNaN(limits[0]) {
			out[i] = limits[0]
		} else if !finite(out[i]) && v.atPole {
			v.fail(fmt.Errorf("the derivative is infinite or does not exist: %w", &DivisionError{v.here.X}))
		}
		limits = limits[1:]
	}
}

func newLimiter(v *evaluator) *limiter {
	g, size := v.graph, len(v.graph.exprs)
	l := &limiter{evaluator: v, moves: make([]bool, size), passes: make([]uint64, size), slots: make([]int32, size)}
	for n := 1; n < size; n++ {
		switch e := &g.exprs[n]; e.op {
		case opParam, opGeometry, opField:
			l.moves[n] = g.varied[leafKind{e.op, e.index}]
		case opCall, Less, LessEq, Equal, NotEqual, And, Or, Not, Floor, Ceil, Round, Rint, Trunc:
		default:
			isInteger := e.op == opPair && e.comp == integerPair
			l.moves[n] = !isInteger && slices.ContainsFunc(e.args[:], func(a Node) bool { return l.moves[a] })
		}
	}
	return l
}

// find returns the limit of each node, or NaN if it has none.
func (l *limiter) find(nodes []Node) []float64 {
	changed := func(r reading) bool { return l.value(r.node) != r.value }
	if slices.Equal(nodes, l.nodes) && !slices.ContainsFunc(l.trace, changed) {
		return l.limits
	}
	l.nodes, l.limits, l.trace = append(l.nodes[:0], nodes...), resized(l.limits, len(nodes)), l.trace[:0]
	seen := make([]bool, len(nodes))
	for i := range l.limits {
		l.limits[i] = math.NaN()
	}
	for l.direction = 0; l.direction < directions; l.direction++ {
		l.pass, l.known = l.pass+1, l.known[:0]
		for i, n := range nodes {
			s := l.series(n)
			if !s.defined() {
				continue // the direction leaves the function's domain
			}
			const agreement = 1e-10
			limit, ok := s.limit()
			switch {
			case !ok, seen[i] && !(math.Abs(limit-l.limits[i]) <= agreement*math.Abs(limit)):
				l.limits[i] = math.NaN()
			case !seen[i]:
				l.limits[i] = limit
			}
			seen[i] = true
		}
	}
	return l.limits
}

// read returns the value of n at the point itself.
func (l *limiter) read(n Node) float64 {
	v := l.value(n)
	if l.direction == 0 {
		l.trace = append(l.trace, reading{n, v})
	}
	return v
}

func (l *limiter) series(n Node) series {
	if l.passes[n] != l.pass {
		s := l.expand(n)
		l.passes[n], l.slots[n], l.known = l.pass, int32(len(l.known)), append(l.known, s)
	}
	return l.known[l.slots[n]]
}

func (l *limiter) expand(n Node) series {
	if !l.moves[n] {
		return constantSeries(l.read(n))
	}
	e := l.graph.exprs[n]
	a, b := e.args[0], e.args[1]
	switch e.op {
	case opParam, opGeometry, opField:
		return l.leaf(n)
	case opSteep:
		return l.series(a)
	case Add:
		return l.series(a).plus(1, l.series(b))
	case Sub:
		return l.series(a).plus(-1, l.series(b))
	case Neg:
		return vanishing.plus(-1, l.series(a))
	case Mul:
		return l.series(a).times(l.series(b))
	case Div:
		if l.swamped(l.series(a), b, -1) {
			return vanishing
		}
		return l.series(a).times(l.series(b).power(-1))
	case Sqrt:
		return l.series(a).power(0.5)
	case Pow:
		return l.power(e)
	case Abs:
		return l.series(a).times(l.series(a).sign())
	case Sign, opKink:
		return l.series(a).sign()
	case Hypot:
		x, y := l.series(a), l.series(b)
		return x.times(x).plus(1, y.times(y)).power(0.5)
	case Select:
		return l.branch(l.read(a) != 0, b, e.args[2])
	case Min:
		return l.branch(l.read(a) <= l.read(b), a, b)
	case Max:
		return l.branch(l.read(b) <= l.read(a), a, b)
	case Log, Log10:
		if x := l.series(a); x.n > 0 && x.terms[0].c > 0 && math.Abs(x.order()) > sameExponent {
			return series{rest: logarithmic}
		}
	case Asin, Acos:
		if math.Abs(l.read(a)) == 1 {
			return l.inverseSine(e)
		}
	}
	return l.smooth(e)
}

// swamped reports whether factor·bᵖ is nil because b overflows, or nearly does, as in the tail of
// 1/(1 + exp(u)). Its derivatives are then nil too, though those of b may be infinite.
func (l *limiter) swamped(factor series, b Node, p float64) bool {
	const huge = 1e200
	size := math.Abs(l.read(b))
	if !(size > huge && p < 0) || l.atInfinity(b) {
		return false
	}
	v, ok := factor.limit()
	return ok && math.Abs(v)*math.Pow(size, p) < 1/math.Sqrt(huge)
}

// atInfinity reports whether n is truly not finite, as log(0) is, and has not just overflowed.
func (l *limiter) atInfinity(n Node) bool {
	if finite(l.read(n)) {
		return false
	}
	switch e := l.graph.exprs[n]; e.op {
	case Exp, Sinh, Cosh, Neg, Abs, Sqrt, opSteep:
		return l.atInfinity(e.args[0])
	case Add, Sub, Mul, Div, Pow:
		pole := e.op == Div && l.read(e.args[1]) == 0 || e.op == Pow && l.read(e.args[0]) == 0
		return pole || l.atInfinity(e.args[0]) || l.atInfinity(e.args[1])
	}
	return true
}

// leaf moves a leaf at a speed that bears no simple relation to those of the others.
func (l *limiter) leaf(n Node) series {
	// The square of a smaller number is lost to underflow, so a norm takes it for 0.
	const tiny = 1e-150
	v := l.read(n)
	if math.Abs(v) < tiny {
		v = 0
	}
	hash := uint64(n) + uint64(l.direction/2)<<32
	for range 3 {
		hash = (hash ^ hash>>29) * 0x9e3779b97f4a7c15
	}
	speed := 0.5 + float64(hash>>11)/(1<<53)
	if l.direction >= 2 && hash&(1<<20) != 0 {
		speed = -speed
	}
	if l.direction%2 == 1 {
		speed = -speed
	}
	s := constantSeries(v)
	s.include(speed, 1)
	return s
}

func (l *limiter) branch(first bool, a, b Node) series {
	if first {
		return l.series(a)
	}
	return l.series(b)
}

func (l *limiter) power(e expr) series {
	base, exponent := l.series(e.args[0]), l.series(e.args[1])
	p, ok := exponent.limit()
	change := exponent.plus(-p, constantSeries(1))
	switch {
	case !ok:
		return unbounded
	case l.swamped(constantSeries(1), e.args[0], p):
		return vanishing
	case change.vanishes():
		return base.power(p)
	case math.Abs(base.order()) <= sameExponent:
		return l.smooth(e)
	}
	// base^change = 1 + O(change·log t)
	factor := series{rest: change.order() + logarithmic}
	factor.include(1, 0)
	return base.power(p).times(factor)
}

// inverseSine expands Asin or Acos at ±1, where acos(1 − δ) = √(2δ)·(1 + δ/12 + O(δ²)).
func (l *limiter) inverseSine(e expr) series {
	end := l.read(e.args[0])
	delta := constantSeries(1).plus(-end, l.series(e.args[0]))
	factor := series{rest: 2 * delta.order()}
	factor.include(1, 0)
	angle := delta.power(0.5).times(factor.plus(1.0/12, delta))
	if e.op == Acos {
		return constantSeries(math.Acos(end)).plus(end*math.Sqrt2, angle)
	}
	return constantSeries(math.Asin(end)).plus(-end*math.Sqrt2, angle)
}

// taylor holds an operation with its first and second derivatives, as a graph of its own.
type taylor struct {
	*Graph
	operands []Node
	value    Node
	first    []Node
	second   [][]Node
}

// newTaylor takes an Op, or a result of the complex opPair whose Op is in its comp.
func newTaylor(e expr, operands int) *taylor {
	t := &taylor{Graph: NewGraph()}
	var args [4]Node
	for i := range operands {
		args[i] = t.Variable(0)
	}
	t.operands = args[:operands]
	if e.op == opResult {
		z := t.complexOperation(Op(e.comp), complexNode{args[0], args[1]}, complexNode{args[2], args[3]})
		t.value = [2]Node{z.re, z.im}[e.index]
	} else {
		t.value = t.build(expr{op: e.op, args: args})
	}
	gradient := func(n Node) (slopes []Node) {
		for i := range operands {
			slope, _ := t.vary(n, Source{Variables: args[i : i+1]}, nil) // every such operation has a rule
			slopes = append(slopes, slope)
		}
		return slopes
	}
	t.first = gradient(t.value)
	for _, slope := range t.first {
		t.second = append(t.second, gradient(slope))
	}
	return t
}

// at returns the value of one of the nodes of t, or NaN.
func (t *taylor) at(n Node) float64 {
	if t.scalar == nil {
		t.scalar = &evaluator{graph: t.Graph}
	}
	t.scalar.begin(&Point{})
	if v := t.scalar.value(n); t.scalar.err == nil {
		return v
	}
	return math.NaN()
}

// smooth expands an operation by Taylor's formula, which fails unless it is smooth at the point.
func (l *limiter) smooth(e expr) series {
	operands, key := e.args[:max(e.op.arity(), 0)], expr{op: e.op}
	if e.op == opResult {
		pair := l.graph.exprs[e.args[0]]
		operands, key.comp, key.index = pair.args[:], uint16(pair.index), e.index
	}
	var values [4]float64
	var changes [4]series
	order := math.Inf(1)
	for i, a := range operands {
		changes[i] = l.series(a)
	}
	for i, s := range changes[:len(operands)] {
		if !s.defined() {
			return undefined
		}
		var ok bool
		if values[i], ok = s.limit(); !ok {
			return unbounded
		}
		changes[i] = s.plus(-values[i], constantSeries(1))
		order = min(order, changes[i].order())
	}
	t := l.tables[key]
	if t == nil {
		if l.tables == nil {
			l.tables = map[expr]*taylor{}
		}
		t = newTaylor(key, len(operands))
		l.tables[key] = t
	}
	for i, x := range t.operands {
		t.exprs[x].bits = math.Float64bits(values[i])
	}
	sum, smooth := series{rest: 3 * order}, true
	add := func(coefficient Node, factor float64, change series) {
		if !change.vanishes() {
			c := t.at(coefficient)
			sum, smooth = sum.plus(factor*c, change), smooth && finite(c)
		}
	}
	add(t.value, 1, constantSeries(1))
	for i := range operands {
		add(t.first[i], 1, changes[i])
		for j := range operands {
			add(t.second[i][j], 0.5, changes[i].times(changes[j]))
		}
	}
	if !smooth {
		return unbounded
	}
	return sum
}

// limited returns a node that the tape computes like n, and then mends where a rule has failed.
func (g *Graph) limited(n Node) Node {
	if g.traits[n]&usesSteep == 0 {
		return n
	}
	return g.intern(expr{op: opLimit, index: int32(n), args: [4]Node{n}})
}

// emitLimit emits an opLimit. What has no limit stays as it is, to be explained.
func (c *compiler) emitLimit(n Node, e expr) {
	a, k := c.registers[e.args[0]], len(c.limits)
	c.limits = append(c.limits, Node(e.index))
	c.release(n)
	dst := c.allocate(n, a.varying)
	c.step(func(m *machine) {
		for q := range m.rows(dst) {
			row := m.row(dst, q)
			if dst != a {
				copy(row, m.row(a, q))
			}
			for lane, v := range row {
				if !finite(v) {
					row[lane] = m.limitsAt(lane, q)[k]
				}
			}
		}
	})
}

// limitsAt returns the values of all the limits of the program at one point of the batch.
func (m *machine) limitsAt(lane, q int) []float64 {
	if len(m.limitStarts) == 0 {
		m.limitStarts, m.limitValues = resized(m.limitStarts, m.width*m.points), m.limitValues[:0]
		for i := range m.limitStarts {
			m.limitStarts[i] = -1
		}
	}
	start := &m.limitStarts[lane*m.points+q]
	if *start < 0 {
		*start = len(m.limitValues)
		m.limitValues = append(m.limitValues, make([]float64, len(m.limits))...)
		p := m.point(0, lane, q)
		if m.pointEvaluator().run(&p, nil, m.limits, m.limitValues[*start:]) != nil {
			m.doubt(lane)
		}
	}
	return m.limitValues[*start:]
}
