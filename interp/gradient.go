package interp

import (
	"slices"

	"github.com/ritzfem/ritz/interp/active"
	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/lang"
	"github.com/ritzfem/ritz/solvers"
)

// differentiated evaluates a script function of an active array at plain points.
// In reverse mode it keeps the record of its last evaluation, since an optimiser
// mostly asks for the derivatives where it has just asked for the value.
type differentiated struct {
	fn      *function
	forward bool
	pos     lang.Pos

	x      []float64
	tape   *active.Tape // of the evaluation at x
	warned bool
}

// differentiable returns the overload of e that takes an active array to an active
// number or array, or nil.
func (c *checker) differentiable(e *expr) *differentiated {
	array := c.lib.arrayOf(typeActive)
	for _, fn := range e.functions {
		if len(fn.params) == 1 && fn.params[0].typ == array && (fn.result == typeActive || fn.result == array) {
			return &differentiated{fn: fn, forward: fn.decl.Result.Name == "treal", pos: e.pos}
		}
	}
	return nil
}

// wrapper returns a function of a real array whose result compute gives, with
// call to run the script function.
func (c *checker) wrapper(d *differentiated, result *typ, compute func(f *frame, x []float64, call func([]active.Real) []active.Real) object) *expr {
	fn := &function{name: d.fn.name, outer: c.function, depth: c.function.level() + 1, result: result, effects: impure, derived: true}
	c.function = fn
	defer func() { c.function = fn.outer }()
	c.newVariable(result)
	point, seeded := c.newVariable(c.lib.arrayOf(typeReal)), c.newVariable(c.lib.arrayOf(typeActive))
	fn.params = []*variable{point}
	call := c.callFunction(d.pos, d.fn, []*expr{c.read(seeded, d.pos)}, true)
	if call.typ == typeActive {
		call = c.convert(list(d.pos, []*expr{call}), seeded.typ)
	}
	run := codeOf[*value.Array[active.Real]](call)
	fn.body = func(f *frame) flow {
		v := compute(f, f.cells[point.index].o.(*value.Array[float64]).Values(), func(x []active.Real) []active.Real {
			f.cells[seeded.index].o = value.ArrayOf(slices.Clone(x))
			return slices.Clone(run(f).Values())
		})
		f.cells[resultCell].r, _ = v.(float64)
		f.cells[resultCell].o = v
		return flowReturn
	}
	return &expr{typ: typeFunction, pos: d.pos, functions: []*function{fn}}
}

func (d *differentiated) forget() {
	if d.tape != nil {
		d.tape.Release()
	}
	d.x, d.tape = nil, nil
}

func (d *differentiated) record(f *frame, x []float64, call func([]active.Real) []active.Real) {
	d.forget()
	f.thread.run.solver.Reset()
	tape, err := active.Record(x, d.forward, call)
	f.check(d.pos, err)
	if d.x, d.tape = slices.Clone(x), tape; tape.Inherited() && !d.warned {
		d.warned = true
		f.thread.run.warn(d.pos, d.fn.name+" uses a value that an earlier evaluation left behind, which counts as a constant; "+
			"compute it again, or write GetVal(...) if that is meant")
	}
}

// values evaluates the function, and records it if derivatives may be asked for.
func (d *differentiated) values(f *frame, x []float64, call func([]active.Real) []active.Real, record bool) []float64 {
	if d.forward || !record {
		return active.Values(call(active.Constants(x)))
	}
	d.record(f, x, call)
	return d.tape.Values()
}

// derivatives returns the Jacobian, row after row.
func (d *differentiated) derivatives(f *frame, x []float64, call func([]active.Real) []active.Real) []float64 {
	defer d.forget()
	if d.tape == nil || !slices.Equal(d.x, x) {
		d.record(f, x, call)
	}
	rows, err := d.tape.Jacobian()
	f.check(d.pos, err)
	return rows
}

// valueFunction and derivativeFunction are the pair that an optimiser takes.
func (c *checker) valueFunction(d *differentiated, record bool) *expr {
	result := typeReal
	if d.fn.result != typeActive {
		result = c.lib.arrayOf(typeReal)
	}
	return c.wrapper(d, result, func(f *frame, x []float64, call func([]active.Real) []active.Real) object {
		values := d.values(f, x, call, record)
		if result == typeReal {
			return values[0]
		}
		return value.ArrayOf(values)
	})
}

func (c *checker) derivativeFunction(d *differentiated, result *typ) *expr {
	return c.wrapper(d, result, func(f *frame, x []float64, call func([]active.Real) []active.Real) object {
		entries, cols := d.derivatives(f, x, call), max(len(x), 1)
		switch {
		case result == typeMatrix:
			m, err := solvers.FromDense(len(entries)/cols, len(x), entries)
			f.check(d.pos, err)
			return value.SparseOf(m)
		case result.container == tableContainer:
			t, err := value.NewTable[float64](len(entries)/cols, len(x))
			f.check(d.pos, err)
			for k, v := range entries {
				*t.At(k/cols, k%cols) = v
			}
			return t
		}
		return value.ArrayOf(entries)
	})
}

func (c *checker) gradient(pos lang.Pos, args []argument) *expr {
	var d *differentiated
	if len(args) == 2 {
		d = c.differentiable(args[0].e)
	}
	if d == nil || d.fn.result != typeActive {
		fail(pos, "gradient takes a func areal(areal[int] &) or a func treal(treal[int] &), and a real[int]; not (%s)", describeAll(args))
	}
	return c.callFunction(pos, c.derivativeFunction(d, c.lib.arrayOf(typeReal)).functions[0], []*expr{args[1].e}, true)
}

// derivativeParameters names the parameter that takes the derivative of each that
// takes a function; that of the objective is under the empty name.
var derivativeParameters = map[string]string{"": "grad", "IConst": "gradIConst", "EConst": "gradEConst"}

// withDerivedFunctions checks the call of an optimiser with each active function
// replaced by its value and, wherever the optimiser can take it, its derivative.
// It returns nil if that does not help.
func (c *checker) withDerivedFunctions(name string, pos lang.Pos, args []argument) *expr {
	if !slices.ContainsFunc(args, func(a argument) bool { return c.differentiable(a.e) != nil }) {
		return nil
	}
	takesName := func(parameter string) bool {
		return parameter != "" && slices.ContainsFunc(c.lib.overloads[name], func(o *overload) bool {
			return slices.ContainsFunc(o.parameters(), func(p param) bool { return p.named && p.name == parameter })
		})
	}
	const paired, alone, onlyDerivative = 0, 1, 2
	for style := range 3 {
		var expanded []argument
		var steps []*expr
		for _, a := range args {
			d := c.differentiable(a.e)
			if d == nil {
				expanded = append(expanded, a)
				continue
			}
			// The function may have changed since this statement last ran.
			steps = append(steps, action(pos, func(*frame) { d.forget() }))
			result, byName := c.lib.arrayOf(typeReal), derivativeParameters[a.name]
			if !takesName(byName) {
				byName = ""
			}
			if d.fn.result != typeActive {
				result = map[bool]*typ{false: typeMatrix, true: c.lib.types["real[int,int]"]}[byName != ""]
			}
			if style != onlyDerivative {
				expanded = append(expanded, argument{a.name, a.pos, c.valueFunction(d, style == paired)})
			}
			if style != alone {
				expanded = append(expanded, argument{byName, a.pos, c.derivativeFunction(d, result)})
			}
		}
		if e := c.resolve(name, pos, expanded); e != nil {
			return sequence(pos, append(steps, e)...)
		}
	}
	return nil
}
