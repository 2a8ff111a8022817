package stdlib

import (
	"context"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/auglag"
	"github.com/ritzfem/ritz/optim/cobyla"
	"github.com/ritzfem/ritz/optim/crs"
	"github.com/ritzfem/ritz/optim/direct"
	"github.com/ritzfem/ritz/optim/isres"
	"github.com/ritzfem/ritz/optim/mlsl"
	"github.com/ritzfem/ritz/optim/mma"
	"github.com/ritzfem/ritz/optim/powell"
	"github.com/ritzfem/ritz/optim/praxis"
	"github.com/ritzfem/ritz/optim/quasinewton"
	"github.com/ritzfem/ritz/optim/simplex"
	"github.com/ritzfem/ritz/optim/slsqp"
	"github.com/ritzfem/ritz/optim/stogo"
)

// An nloptMethod is the method behind the builtin "nlopt" + name.
type nloptMethod struct {
	name, help string
	traits     nloptTraits
	build      func(nloptTuning) optimiser
}

// nloptTraits say which parameters a method needs or can use.
type nloptTraits uint

const (
	needsGradient nloptTraits = 1 << iota
	needsBox
	needsInner
	takesInequalities
	takesEqualities
	passesInequalities // to its inner method
	takesPopulation
	takesMemory
	takesSeed
)

func (m nloptMethod) has(t nloptTraits) bool { return m.traits&t != 0 }

// nloptTuning is what a call chooses besides the problem and when to stop.
type nloptTuning struct {
	seed               uint64
	population, memory int
	inner              optimiser
	innerSettings      optim.Settings
}

func nloptMethods() []nloptMethod {
	const (
		rectangles = needsBox | takesInequalities
		limited    = needsGradient | takesMemory
		stochastic = takesPopulation | takesSeed
		both       = takesInequalities | takesEqualities
		epsilon    = 1e-4 // of the papers on DIRECT
	)
	return []nloptMethod{
		{"DIRECT", "globally by dividing rectangles", rectangles, dividing(direct.Options{})},
		{"DIRECTL", "globally by locally biased DIRECT", rectangles, dividing(direct.Options{Local: true})},
		{"DIRECTLRand", "globally by locally biased DIRECT with random cuts", rectangles | takesSeed, dividing(direct.Options{Local: true, Random: true})},
		{"DIRECTNoScal", "globally by DIRECT on the unscaled box", rectangles, dividing(direct.Options{Unscaled: true})},
		{"DIRECTLNoScal", "globally by locally biased DIRECT on the unscaled box", rectangles, dividing(direct.Options{Local: true, Unscaled: true})},
		{
			"DIRECTLRandNoScal", "globally by locally biased DIRECT with random cuts on the unscaled box", rectangles | takesSeed,
			dividing(direct.Options{Local: true, Random: true, Unscaled: true}),
		},
		{"OrigDIRECT", "globally by DIRECT, refining only for gains over 0.01%", rectangles, dividing(direct.Options{Epsilon: epsilon})},
		{"OrigDIRECTL", "globally by locally biased DIRECT, refining only for gains over 0.01%", rectangles, dividing(direct.Options{Local: true, Epsilon: epsilon})},
		{"StoGO", "globally by branch and bound with local descents", needsBox | needsGradient, untuned(stogo.Minimize)},
		{"StoGORand", "globally by branch and bound with descents from random points", needsBox | needsGradient | stochastic, func(t nloptTuning) optimiser {
			return withOptions(stogo.Minimize, stogo.Options{Random: true, Seed: t.seed, Samples: t.population})
		}},
		{"CRS2", "globally by controlled random search with local mutation", needsBox | stochastic, func(t nloptTuning) optimiser {
			return withOptions(crs.Minimize, crs.Options{Seed: t.seed, Population: t.population})
		}},
		{"ISRES", "globally by an evolution strategy with stochastic ranking", needsBox | both | stochastic, func(t nloptTuning) optimiser {
			return withOptions(isres.Minimize, isres.Options{Seed: t.seed, Population: t.population})
		}},
		{"LBFGS", "by limited-memory BFGS", limited, remembering(quasinewton.LBFGS)},
		{"Var1", "by a shifted limited-memory variable metric of rank 1", limited, remembering(quasinewton.Var1)},
		{"Var2", "by a shifted limited-memory variable metric of rank 2", limited, remembering(quasinewton.Var2)},
		{"TNewton", "by truncated Newton steps", needsGradient, remembering(quasinewton.TNewton)},
		{"TNewtonRestart", "by truncated Newton steps with restarts", needsGradient, remembering(quasinewton.TNewtonRestart)},
		{"TNewtonPrecond", "by preconditioned truncated Newton steps", limited, remembering(quasinewton.TNewtonPrecond)},
		{"TNewtonPrecondRestart", "by preconditioned truncated Newton steps with restarts", limited, remembering(quasinewton.TNewtonPrecondRestart)},
		{"MMA", "by the method of moving asymptotes", needsGradient | takesInequalities, untuned(mma.Minimize)},
		{"SLSQP", "by sequential quadratic programming", needsGradient | both, untuned(slsqp.Minimize)},
		{"PRAXIS", "by Brent's principal-axis search", takesSeed, func(t nloptTuning) optimiser {
			return withOptions(praxis.Minimize, praxis.Options{Seed: t.seed})
		}},
		{"COBYLA", "by linear models in a trust region", both, untuned(cobyla.Minimize)},
		{"NEWUOA", "without bounds, by quadratic models in a trust region", 0, untuned(powell.NEWUOA)},
		{"NEWUOABound", "by NEWUOA with its steps kept within bounds", 0, untuned(powell.NEWUOABound)},
		{"BOBYQA", "by quadratic models in a trust region within bounds", 0, untuned(powell.BOBYQA)},
		{"NelderMead", "by the simplex search of Nelder and Mead", 0, untuned(simplex.NelderMead)},
		{"Sbplx", "by Rowan's simplex searches on subspaces", 0, untuned(simplex.Subplex)},
		{"MLSL", "globally by running subOpt from random starts", needsBox | needsInner | stochastic, multistart(false)},
		{"MLSLLDS", "globally by running subOpt from low-discrepancy starts", needsBox | needsInner | takesPopulation, multistart(true)},
		{"AUGLAG", "by running subOpt on augmented Lagrangians", needsInner | both, augmenting(false)},
		{"AUGLAGEQ", "by running subOpt, with the inequalities, on augmented Lagrangians of the equalities", needsInner | both | passesInequalities, augmenting(true)},
	}
}

func untuned[O any](method func(context.Context, optim.Problem, []float64, optim.Settings, O) (optim.Result, error)) func(nloptTuning) optimiser {
	var defaults O
	return func(nloptTuning) optimiser { return withOptions(method, defaults) }
}

func remembering(method func(context.Context, optim.Problem, []float64, optim.Settings, quasinewton.Options) (optim.Result, error)) func(nloptTuning) optimiser {
	return func(t nloptTuning) optimiser { return withOptions(method, quasinewton.Options{Memory: t.memory}) }
}

func dividing(o direct.Options) func(nloptTuning) optimiser {
	return func(t nloptTuning) optimiser {
		o.Seed = t.seed
		return withOptions(direct.Minimize, o)
	}
}

func multistart(lowDiscrepancy bool) func(nloptTuning) optimiser {
	return func(t nloptTuning) optimiser {
		return withOptions(mlsl.Minimize, mlsl.Options{
			Local: t.inner, LocalSettings: t.innerSettings, Samples: t.population, LowDiscrepancy: lowDiscrepancy, Seed: t.seed,
		})
	}
}

func augmenting(equalitiesOnly bool) func(nloptTuning) optimiser {
	return func(t nloptTuning) optimiser {
		return func(ctx context.Context, p optim.Problem, x []float64, s optim.Settings) (optim.Result, error) {
			t.innerSettings.Progress = s.Progress // one inner run may be most of the work
			return auglag.Minimize(ctx, p, x, s, auglag.Options{Inner: t.inner, InnerSettings: t.innerSettings, EqualitiesOnly: equalitiesOnly})
		}
	}
}
