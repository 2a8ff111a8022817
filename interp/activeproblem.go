package interp

import (
	"slices"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/interp/active"
	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/lang"
	"github.com/ritzfem/ritz/solvers"
)

// activeRightSide is the right side of a system with derivatives.
func (as activeAssembly) activeRightSide(s *linearSystem[float64], load []active.Real, test []*fespace.Space) []active.Real {
	b := as.impose(load, test, s.penalty.Or(-1))
	if len(s.entries) == 0 {
		return b
	}
	// The derivatives of the eliminated columns are part of the matrix's Action.
	columns, err := solvers.FromTriplets(len(b), len(b), s.rows, s.cols, s.entries)
	as.f.check(as.pos, err)
	return as.must(active.Combine(1, b, -1, as.must(active.Matrix{Value: columns}.MulVec(b, false))))
}

// activeProblem is a problem whose unknowns carry derivatives.
type activeProblem struct {
	problemSpec
	home *frame

	kept   *linearSystem[float64]
	matrix active.Matrix // that of kept
	spaces []*fespace.Space
	calls  bool // the derivatives of matrix run script code
}

func newActiveProblem(spec problemSpec) func(*frame) problem {
	return func(f *frame) problem { return (&activeProblem{problemSpec: spec, home: f}).solve }
}

func (p *activeProblem) solve(t *thread, pos lang.Pos) {
	f := p.home.on(t)
	call, args := &Call{f, pos}, p.settings(f)
	functions, trial, test := problemSpaces[active.Real](f, pos, p.problemSpec)
	call.CheckActiveSolver(args.withoutSym())
	as := newActiveAssembly(f, pos, p.form(f), nil)
	as.readFuncs(p.funcs)
	if as.nonlinear != nil {
		scatterDofs(functions, trial, p.solveNonlinear(call, functions, test, args))
		return
	}
	args.reportNewtonOptions(call)
	system, matrix, spaces := p.kept, p.matrix, slices.Concat(trial, test)
	fixed, penalty := as.boundaryValues(trial).dofs, args.penalty(f)
	kept := args.Init && slices.Equal(spaces, p.spaces) && slices.Equal(fixed, system.fixed) && penalty == system.penalty
	// The callbacks of a kept matrix would now give other values, so it is assembled again.
	if !kept || p.calls {
		as.addMeshes(spaces)
		system = as.system(trial, test, fixed, penalty, SolverArgs{})
		matrix = as.withDerivatives(system.matrix.Matrix(), trial, test, fixed, penalty.Or(-1))
		args.reportSym(call, matrix.Value)
		if kept && (!slices.Equal(matrix.Value.Values, p.matrix.Value.Values) || !slices.Equal(system.entries, p.kept.entries)) {
			fail(pos, "init= cannot keep a matrix with derivatives that has since changed, in a problem that calls script code at each point")
		}
		p.calls = matrix.Action != nil && as.g.HasCalls()
	}
	if p.reusable {
		p.kept, p.matrix, p.spaces = system, matrix, spaces
	}
	scatterDofs(functions, trial, as.must(call.Solve(matrix, as.activeRightSide(system, as.activeLoad(test, -1), test), false)))
}

// solveNonlinear runs Newton's method on the values, and then differentiates the
// equations at their solution.
func (p *activeProblem) solveNonlinear(call *Call, functions []*value.Function[active.Real], test []*fespace.Space, args problemArgs) []active.Real {
	f, pos := call.frame, call.pos
	plain := make([]*value.Function[float64], len(functions))
	for i, u := range functions {
		space, dofs, err := u.Dofs()
		f.check(pos, err)
		plain[i] = value.NewFunction[float64](u.Of)
		plain[i].Set(space, active.Values(dofs.Values()))
	}
	us := newUnknowns(f, pos, plain)
	us.identities = nil
	for _, u := range functions {
		us.identities = append(us.identities, u)
	}
	var x []active.Real
	us.sealed(func() {
		as := newActiveAssembly(f, pos, p.form(f), us)
		plainArgs := args
		plainArgs.SolverArgs = SolverArgs{Solver: directSolvers().general, Tgv: args.Tgv, Init: args.Init}
		runNewton(as.assembly, test, plainArgs)
		b := as.activeLoad(test, -1)
		for _, term := range as.activeMatrices {
			b = as.must(active.Combine(1, b, -term.factor, as.must(term.value.Action(us.x, false))))
		}
		system := as.system(us.spaces, test, as.boundaryValues(us.spaces).dofs, Optional[float64]{}, SolverArgs{})
		tangent := active.Matrix{Value: system.matrix.Matrix()}
		args.reportSym(call, tangent.Value)
		x = as.must(call.solve(tangent, as.activeRightSide(system, b, test), false, slices.Clone(us.x)))
	})
	return x
}
