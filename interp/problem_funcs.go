package interp

import (
	"fmt"
	"slices"

	"github.com/ritzfem/ritz/lang"
)

// unknownFunc is a use, in a problem, of a line func that reads one of its unknowns.
type unknownFunc struct {
	pos           lang.Pos
	name, unknown string
}

// noteVariable records that the line func being declared, if any, reads v.
func (c *checker) noteVariable(v *variable) {
	if c.lineReads != nil && valueType(v.typ) != nil && !slices.Contains(*c.lineReads, v) {
		*c.lineReads = append(*c.lineReads, v)
	}
}

// noteLineFunc records a use of a line func, in another one or in a problem.
func (c *checker) noteLineFunc(name *lang.Ident, line *lineFunc) {
	for _, v := range line.reads {
		c.noteVariable(v)
		if c.form == nil || line.checked.effects&usesPoint == 0 {
			continue
		}
		if k := slices.Index(c.form.shadowed, v); k >= 0 {
			c.form.funcs = append(c.form.funcs, unknownFunc{name.Pos, name.Name, c.form.unknowns[k].Name})
		}
	}
}

// readFuncs decides what the line funcs of the unknown mean in a problem that is linear
// apart from them. FreeFem gives them the old value of the unknown, so a form that it
// accepts keeps that meaning. In any other form they are differentiated, as macros are.
func (as *assembly[T]) readFuncs(funcs []unknownFunc) {
	if len(funcs) == 0 || as.nonlinear != nil {
		return
	}
	first := funcs[0]
	if as.mixed || len(as.bilinear[0])+len(as.bilinear[1])+len(as.matrices) == 0 {
		as.nonlinear = lang.Errorf(first.pos, "the func %s depends on the unknown %s", first.name, first.unknown)
		return
	}
	as.f.thread.run.warnOnce(first.pos, fmt.Sprintf("the func %s is frozen at the value that the unknown %s has before the solve, as in FreeFem; "+
		"make %s a macro to solve the nonlinear problem", first.name, first.unknown, first.name))
}
