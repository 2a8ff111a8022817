package interp

import (
	"slices"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/interp/active"
	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/lang"
)

var (
	typeSpace             = objectType("fespace", func() *value.Space { return nil })
	typeField             = objectType[*value.Field[float64]]("finite-element function", nil)
	typeComplexField      = objectType[*value.Field[complex128]]("complex finite-element function", nil)
	typeFieldArray        = objectType[*value.FieldArray[float64]]("array of finite-element functions", nil)
	typeComplexFieldArray = objectType[*value.FieldArray[complex128]]("array of complex finite-element functions", nil)
)

// valueType is the type of the values of a finite-element function, and nil for
// other types.
func valueType(t *typ) *typ {
	switch t {
	case typeField:
		return typeReal
	case typeComplexField:
		return typeComplex
	case typeActiveField:
		return typeActive
	}
	return nil
}

// fieldRef is a derivative of a finite-element function.
type fieldRef struct {
	function *expr
	deriv    fespace.Deriv
}

// fieldValue returns the value of a finite-element function at the current point.
func (c *checker) fieldValue(function *expr) *expr {
	return (&fieldRef{function, fespace.Value}).value(function.pos)
}

func (ref *fieldRef) value(pos lang.Pos) *expr {
	e := &expr{typ: valueType(ref.function.typ), pos: pos, effects: ref.function.effects | usesOwnPoint, field: ref}
	if root := ref.function.root; root == nil || root.meshType != typeMesh {
		e.effects |= usesHeight
	}
	d := ref.deriv
	switch e.typ {
	case typeActive:
		e.code = activeFieldAtPoint(pos, ref.function, d)
	case typeReal:
		of := codeOf[*value.Field[float64]](ref.function)
		e.code = eval[float64](func(f *frame) float64 {
			u := of(f)
			if u.Unused() {
				return 0
			}
			return f.thread.probe.Field(&f.thread.point, realField(f, pos, u.Function), u.Component, d)
		})
	default:
		of := codeOf[*value.Field[complex128]](ref.function)
		e.code = eval[complex128](func(f *frame) complex128 {
			u := of(f)
			if u.Unused() {
				return 0
			}
			space, dofs, err := u.Dofs()
			f.check(pos, err)
			return f.thread.probe.ComplexField(&f.thread.point, space, dofs.Values(), u.Component, d)
		})
	}
	e.lift = func(l *lifter) Symbolic {
		var u object
		if ref.function.effects != 0 || !l.now(func() { u = codeOf[object](ref.function)(l.f) }) {
			return l.callBack(e)
		}
		return l.field(pos, u, d)
	}
	return e
}

func realField(f *frame, pos lang.Pos, u *value.Function[float64]) form.Field {
	space, dofs, err := u.Dofs()
	f.check(pos, err)
	return form.Field{Space: space, Values: dofs.Values()}
}

func (l *lifter) field(pos lang.Pos, function object, d fespace.Deriv) Symbolic {
	if u, ok := function.(*value.Field[active.Real]); ok {
		if field, ok := l.unknowns.fieldOf(u.Function); ok {
			return Symbolic{Re: l.g.Field(field, u.Component, d)}
		}
		return Symbolic{Re: l.activeField(pos, u, d)}
	}
	if u, ok := function.(*value.Field[float64]); ok {
		if field, ok := l.unknowns.fieldOf(u.Function); ok {
			return Symbolic{Re: l.g.Field(field, u.Component, d)}
		}
		if u.Unused() {
			return Symbolic{Re: l.g.Param(0)}
		}
		field := realField(l.f, pos, u.Function)
		if l.sources != nil {
			field = l.sources.snapshot(u.Function, field)
			l.sources.addMesh(field.Space.Mesh())
		} else if l.withinGetVal {
			field.Values = slices.Clone(field.Values)
		}
		return Symbolic{Re: l.g.Field(field, u.Component, d)}
	}
	u := function.(*value.Field[complex128])
	if u.Unused() {
		return l.complexNumber(0, false)
	}
	space, dofs, err := u.Dofs()
	l.f.check(pos, err)
	parts, ok := l.parts[u.Function]
	if !ok {
		parts = [2][]float64{make([]float64, dofs.Len()), make([]float64, dofs.Len())}
		for i, z := range dofs.Values() {
			parts[0][i], parts[1][i] = real(z), imag(z)
		}
		if l.parts == nil {
			l.parts = map[object][2][]float64{}
		}
		l.parts[u.Function] = parts
	}
	part := func(k int) form.Node { return l.g.Field(form.Field{Space: space, Values: parts[k]}, u.Component, d) }
	return Symbolic{part(0), part(1)}
}

// numeric returns the number that e stands for, or fails.
func (c *checker) numeric(what string, e *expr) *expr {
	n := c.scalarOf(e)
	if n == nil || !n.typ.arithmetic() {
		fail(e.pos, "%s needs a number or a finite-element function, not %s", what, describe(e))
	}
	return n
}

// derivative checks dx(e) and its like, along the given axes.
func (c *checker) derivative(pos lang.Pos, e *expr, axes ...int) *expr {
	if ref := e.field; ref != nil {
		d := ref.deriv
		for _, axis := range axes {
			var ok bool
			if d, ok = d.Along(axis); !ok {
				fail(pos, "a finite-element function has derivatives up to the second only")
			}
		}
		return (&fieldRef{ref.function, d}).value(pos)
	}
	return throughGraph(e.typ, pos, func(l *lifter) Symbolic {
		return l.around(e, func(n form.Node) form.Node {
			for _, axis := range axes {
				var err error
				n, err = l.g.Partial(n, axis)
				l.f.check(pos, err)
			}
			return n
		})
	}, e)
}

// pointwise declares an operator on a scalar expression of the point, which
// applies to each item of a list.
func pointwise(name, help string, build func(c *checker, pos lang.Pos, e *expr) *expr) Builtin {
	return defineIntrinsic(name, name+"(formula)", help, func(c *checker, pos lang.Pos, args []argument) *expr {
		if len(args) != 1 || args[0].name != "" {
			fail(pos, "%s takes one argument", name)
		}
		return mapList(args[0].e, func(e *expr) *expr { return build(c, pos, c.numeric(name, e)) })
	})
}

func fieldBuiltins() []Builtin {
	var builtins []Builtin
	for _, along := range []string{"x", "y", "z", "xx", "xy", "xz", "yx", "yy", "yz", "zx", "zy", "zz"} {
		var axes []int
		for _, axis := range along {
			axes = append(axes, int(axis-'x'))
		}
		builtins = append(builtins, pointwise("d"+along, "The partial derivative in "+along+".",
			func(c *checker, pos lang.Pos, e *expr) *expr { return c.derivative(pos, e, axes...) }))
	}
	across := func(name, help string, op func(*form.Graph, form.Node) form.Node) Builtin {
		return pointwise(name, help, func(_ *checker, pos lang.Pos, e *expr) *expr {
			return throughGraph(e.typ, pos, func(l *lifter) Symbolic {
				return l.elsewhere(e, func(n form.Node) form.Node { return op(l.g, n) })
			}, e)
		})
	}
	const convectHelp = "The value of f where the characteristic of the velocity through the current point is after the time dt."
	return append(builtins,
		across("jump", "The value across the current edge minus the value on this side.", (*form.Graph).Jump),
		across("mean", "The mean of the values on the two sides of the current edge.", (*form.Graph).Mean),
		across("average", "The same as mean.", (*form.Graph).Mean),
		across("otherside", "The value across the current edge; 0 on the boundary.", (*form.Graph).OtherSide),
		defineIntrinsic("convect", "convect([a, b], dt, f)", convectHelp, (*checker).convect),
	)
}

func (c *checker) convect(pos lang.Pos, args []argument) *expr {
	operands, ok := unnamed(args)
	if !ok || len(operands) != 3 || operands[0].typ != typeList || len(operands[0].items) < 2 || len(operands[0].items) > 3 {
		fail(pos, "convect takes a velocity [a, b], a time and a formula, not (%s)", describeAll(args))
	}
	if isActive(operands[0]) || isActive(operands[1]) {
		fail(pos, "convect has no rule for the derivatives of its velocity or its time; write GetVal(...) to do without them")
	}
	components := make([]*expr, len(operands[0].items))
	for i, e := range operands[0].items {
		components[i] = c.convert(e, typeReal)
	}
	velocity := list(operands[0].pos, components)
	dt, carried := c.convert(operands[1], typeReal), c.numeric("convect", operands[2])
	return throughGraph(carried.typ, pos, func(l *lifter) Symbolic {
		time := l.lift(dt).Re
		return l.elsewhere(carried, func(n form.Node) form.Node {
			nodes := make([]form.Node, len(velocity.items))
			for i, e := range velocity.items {
				nodes[i] = l.lift(e).Re
			}
			return l.g.Convect(nodes, time, n)
		})
	}, velocity, dt, carried)
}
